"""The coverage of the jump beta and the continuous beta."""

from collections.abc import Iterator

import numpy as np

import hfboot as hf
from studies.common import Array, table

JUMP_BETA = 1.5
CONTINUOUS_BETA = 1.0
# Days, returns a day, the chance of a jump on a day, its spread in ordinary returns, and that of its own beta.
DESIGNS = [
    (60, 78, 0.3, 10, 0.0),
    (250, 78, 0.2, 10, 0.0),
    (250, 78, 0.2, 5, 0.0),
    (250, 78, 0.2, 10, 0.5),
    (60, 390, 0.5, 10, 0.0),
    (500, 78, 0.5, 6, 0.0),
]


def sample(
    rng: np.random.Generator, days: int, n: int, chance: float, size: float, spread: float
) -> tuple[Array, Array]:
    """Return an asset and its market. The asset has jumps of its own as often as the market."""
    volatility = np.exp(rng.normal(0, 0.4, (days, 1)) + rng.normal(0, (0.75 / n) ** 0.5, (days, n)).cumsum(axis=1))
    moves = rng.standard_normal((2, days, n))
    jumps = rng.normal(0, size, (2, days, n)) * (rng.random((2, days, n)) < chance / n)
    y = CONTINUOUS_BETA * moves[0] + rng.normal(JUMP_BETA, spread, (days, n)) * jumps[0] + moves[1] + jumps[1]
    return 0.001 * volatility * y, 0.001 * volatility * (moves[0] + jumps[0])


def row(samples: int, design: tuple[int, int, float, float, float]) -> list[object]:
    rng = np.random.default_rng(163)
    found = []
    while len(found) < samples:
        try:
            found.append(hf.JumpBeta().run(*sample(rng, *design), rng=rng))
        except hf.InputError:  # too few jumps
            continue
    covered = [each.low <= JUMP_BETA <= each.high for each in found]
    calm = [each.continuous_low <= CONTINUOUS_BETA <= each.continuous_high for each in found]
    return [
        *design,
        f"{np.median([each.n_jumps for each in found]):.0f}",
        f"{np.median([each.estimate for each in found]):.3f}",
        f"{np.median([each.high - each.low for each in found]):.2f}",
        f"{100 * np.mean(covered):.1f}",
        f"{np.median([each.continuous for each in found]):.3f}",
        f"{100 * np.mean(calm):.1f}",
    ]


def page(days: int) -> Iterator[str]:
    samples = max(2, days // 20)
    yield "# Jump betas"
    yield (
        f"Medians and coverage of 95% intervals over {samples:,} samples with enough jumps, so a coverage has a "
        f"standard error of {(5 * 95 / samples) ** 0.5:.1f}. The jump beta is {JUMP_BETA} and the continuous beta "
        f"{CONTINUOUS_BETA:g}. Volatility moves within and between days, and the asset has jumps of its own. Jumps are "
        "normal, with the given size in ordinary returns, so many are too small to find."
    )
    design = ["Days", "n", "Jumps a day", "Size", "Spread of the beta between jumps"]
    found = ["Jumps found", "Jump beta", "Width", "Covered", "Continuous beta", "Covered"]
    yield table(design + found, [row(samples, each) for each in DESIGNS])
