"""Size and power of the spillover test over 1,000 days."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

import hfboot as hf
from hfboot._base.errors import collecting_warnings
from hfboot._base.pool import usable_cores
from studies.common import Array, cell, table

DAYS = 1001
JUMPS: dict[str, tuple[str, dict[str, Any]]] = {
    "P.1": ("independent Poisson, 0.1 a day", {"jump_intensity": 0.1}),
    "P.5": ("0.5 a day", {}),
    "P2": ("2 a day", {"jump_intensity": 2}),
    "H": ("each excites itself", {"jump_intensity": 0.25, "excitation": 0.5}),
    "Hslow": ("the same, strongly and slowly", {"jump_intensity": 0.1, "excitation": 0.8, "decay": 0.2}),
    "Mk": ("both jump more after a jump of the target, so the null holds", {"jump_intensity": 0}),
    "noA": ("none in the target", {"jump_intensity": (0, 0.5)}),
    "noB": ("none in the source", {"jump_intensity": (0.5, 0)}),
    "none": ("none in either", {"jump_intensity": 0}),
    "C30": ("30% are common", {"cojump_share": 0.3}),
    "C60": ("60% are common", {"cojump_share": 0.6}),
    "C30/.1": ("30% of 0.1 a day are common", {"cojump_share": 0.3, "jump_intensity": 0.1}),
    "X": ("the source excites the target", {"jump_intensity": (0.125, 0.25), "excitation": [[0.25, 0.5], [0, 0.5]]}),
}
DATA: dict[str, tuple[str, dict[str, Any]]] = {
    "true": ("the exact jump variation", {"n": 1}),
    "390": ("that many returns a day", {"n": 390}),
    "78": ("likewise", {"n": 78}),
    "390n": ("with noise of 0.03 and a window of 10", {"n": 390, "noise": 0.03}),
    "390cv": ("80% common volatility", {"n": 390, "common_volatility": 0.8}),
    "390r5": ("and a correlation of 0.5", {"n": 390, "common_volatility": 0.8, "correlation": 0.5}),
    "390r8": ("or of 0.8", {"n": 390, "common_volatility": 0.8, "correlation": 0.8}),
    "78r8": ("the same at 78", {"n": 78, "common_volatility": 0.8, "correlation": 0.8}),
    "390d": (
        "390r5 with the diurnal pattern",
        {"n": 390, "common_volatility": 0.8, "correlation": 0.5, "diurnal": True},
    ),
    "390w": (
        "390r5 with a log variance that moves by 1 within the day",
        {"n": 390, "common_volatility": 0.8, "correlation": 0.5, "intraday_volatility": 1},
    ),
}
FRICTIONS: dict[str, tuple[str, dict[str, Any]]] = {
    "390s": ("390r5 with 10% stale prices", {"stale": 0.1}),
    "390t": ("with a tick of half the typical return", {"tick": 0.5}),
    "390st": ("with both", {"stale": 0.1, "tick": 0.5}),
}
DATA |= {code: (meaning, DATA["390r5"][1]) for code, (meaning, _) in FRICTIONS.items()}
INDEPENDENT = ["P.1", "P.5", "P2", "H", "Hslow"]
NULLS = [
    *((jumps, "true") for jumps in [*INDEPENDENT, "Mk"]),
    *((jumps, data) for data in ("390", "78") for jumps in [*INDEPENDENT, "noA", "noB", "none"]),
    *((jumps, data) for data in ("390n", "390cv", "390r5", "390r8", "390d", "390w") for jumps in ("none", "P.5")),
    ("P.1", "390cv"),
    ("none", "78r8"),
    *((jumps, data) for data in FRICTIONS for jumps in ("none", "P.5")),
]
LIMITS = [("Mk", "390"), ("Mk", "78")]
ALTERNATIVES = [(jumps, data) for data in ("true", "390", "78") for jumps in ("C30", "C60", "C30/.1", "X")]
ALTERNATIVES += [("C30", data) for data in ("390r5", *FRICTIONS)]


def markov_jumps(random: np.random.Generator, n: int) -> tuple[Array, Array]:
    counts = np.zeros((2, DAYS), dtype=np.int64)
    rate = 0.25
    for day in range(DAYS):
        counts[:, day] = random.poisson(rate, 2)
        rate = 1.0 if counts[0, day] else 0.25
    day = np.arange(2 * DAYS).repeat(counts.ravel())
    size = random.normal(0, 0.5**0.5, len(day))
    jumps = np.bincount(day * n + random.integers(n, size=len(day)), size, 2 * DAYS * n)
    return jumps.reshape(2, DAYS, n), np.bincount(day, size**2, 2 * DAYS).reshape(2, DAYS)


def sample(jumps: str, data: str, seed: list[int]) -> list[Array]:
    random = np.random.default_rng(seed)
    pair = hf.simulate.two_assets(DAYS, **JUMPS[jumps][1], **DATA[data][1], rng=random)
    assets = [asset.jump_variation if data == "true" else asset.returns for asset in (pair.target, pair.source)]
    if jumps == "Mk":
        as_returns, as_variation = markov_jumps(random, DATA[data][1]["n"])
        added = as_variation if data == "true" else as_returns
        assets = [asset + own for asset, own in zip(assets, added, strict=True)]
    if data in FRICTIONS:
        assets = [hf.simulate.with_frictions(asset, **FRICTIONS[data][1], rng=random) for asset in assets]
    return assets


def trial(jumps: str, data: str, seed: list[int]) -> tuple[bool, bool]:
    assets = sample(jumps, data, seed)

    def rejects(n_resamples: int, **options: Any) -> bool:
        test = hf.SpilloverTest(window=10 if data == "390n" else 1, **options)
        with collecting_warnings():
            return test.run(*assets, n_resamples=n_resamples, rng=seed).reject()

    # The default rejects when both of its schemes do, so the second is seldom needed.
    default = all(rejects(99, method=hf.Permutation(scheme=scheme)) for scheme in ("shift", "local"))
    return default, rejects(199, method=hf.MoonBootstrap(), noise_floor=None)


def panel(designs: list[tuple[str, str]], samples: int, seed: int) -> str:
    rows = []
    with ThreadPoolExecutor(usable_cores()) as pool:
        for row, design in enumerate(designs):
            futures = [pool.submit(trial, *design, [seed, row, each]) for each in range(samples)]
            rows.append([*design, *map(cell, np.transpose([future.result() for future in futures]))])
    return table(["Jumps", "Data", "Default", "The paper's test"], rows)


def page(days: int) -> Iterator[str]:
    nulls = max(1, days // 25)
    alternatives = max(1, days // 50)
    yield "# Size and power of the spillover test"
    yield (
        "Rejections at 5% over 1,000 days of `two_assets`, with 99 permutations a scheme or 199 moon replicates. The "
        f"paper has no simulations. Each size rests on {nulls} samples, so its standard error is about "
        f"{(5 * 95 / nulls) ** 0.5:.1f}, and each power on {alternatives}."
    )
    for title, codes in (("Jumps", JUMPS), ("Data", DATA)):
        yield f"**{title}.** " + "; ".join(f"{code}: {meaning}" for code, (meaning, _) in codes.items()) + "."
    yield "## Size"
    yield panel(NULLS, nulls, 1)
    yield "## A known limit"
    yield "The estimate of the target's past misses small jumps, which the source then reveals."
    yield panel(LIMITS, alternatives, 2)
    yield "## Power"
    yield panel(ALTERNATIVES, alternatives, 3)
