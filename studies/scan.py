"""Size, power and timing of the jump scan."""

from collections.abc import Iterator

import numpy as np

import hfboot as hf
from studies.common import cell, coarsen, table
from studies.frictions import run
from studies.jump_designs import FRICTIONS, LEGEND, SHARE, Design, seen, shows_at

LEVELS = (0.05, 0.01, 0.001)


def row(name: str, design: Design, friction: dict[str, float]) -> list[object]:
    null = run(hf.JumpScan(), seen(design.returns, friction))
    sizes = [f"{100 * null.reject(level)[null.status == 'ok'].mean():.{1 + (level < 0.05)}f}" for level in LEVELS]
    jumped, place = design.first(len(design.returns) // 2).with_jumps(SHARE[design.returns.shape[1]])
    jumped = seen(jumped, friction)
    found = run(hf.JumpScan(), jumped)
    return [name, *sizes, cell(found.reject()), cell((found.jump_index == shows_at(jumped, place))[found.reject()])]


def rows(days: int, n: int) -> Iterator[list[object]]:
    design = Design.two_factor(days, n, seed=101)
    for name, friction in {**FRICTIONS, "25% stale, tick 1": {"stale": 0.25, "tick": 1}}.items():
        yield row(name, design, friction)
    diurnal = Design.two_factor(days, n, seed=102, diurnal=True)
    yield row("Diurnal, with no periodicity", diurnal, {})
    yield row("The same, 10% stale, tick 0.5", diurnal, FRICTIONS["10% stale, tick 0.5"])
    random = np.random.default_rng(103)
    yield row("Constant volatility", Design(random.standard_normal((days, n)), np.full(days, n)), {})
    since = (np.arange(n) - random.integers(n // 5, 4 * n // 5, size=(days, 1))) / n
    burst = 1 + 2 * (since >= 0) * np.exp(-10 * since)
    yield row("Volatility triples at once", Design(design.returns * burst, design.variance * (burst**2).mean(1)), {})


def discoveries(days: int) -> Iterator[list[object]]:
    design = Design.two_factor(days, 78, seed=104)
    count = days // 50
    returns = np.vstack([design.first(count).with_jumps(1)[0], design.returns[count:]])
    for name in ("Clean", "10% stale, tick 0.5"):
        rejected = run(hf.JumpScan(), seen(returns, FRICTIONS[name])).reject(fdr=True)
        yield [name, f"{days:,}", count, rejected[:count].sum(), rejected[count:].sum()]


def short_histories(days: int) -> Iterator[list[object]]:
    for n in SHARE:
        samples = Design.two_factor(max(1, days // 250) * 350, n, seed=105, diurnal=True).returns.reshape(-1, 350, n)
        for name, length in (("Clean", 20), ("Clean", 30), ("10% stale, tick 0.5", 30), ("Clean", 250)):
            sizes = []
            for estimator in ("shrunk", "published"):
                own = [seen(sample, FRICTIONS[name]) for sample in samples]
                fits = [hf.Periodicity.fit(sample[:length], estimator=estimator) for sample in own]
                for kind in (hf.JumpTest, hf.JumpScan):
                    results = (run(kind(periodicity=fit), each[250:]) for fit, each in zip(fits, own, strict=True))
                    sizes.append(cell(np.concatenate([result.reject() for result in results])))
            yield [n, name, length, *sizes]


def slow_moves(days: int) -> Iterator[list[object]]:
    design = Design.two_factor(days, 390, seed=106)
    random = np.random.default_rng(107)
    total = random.choice([-1, 1], days) * np.sqrt(0.3 * design.variance)
    for length in (1, 2, 3, 5, 10):
        since = np.arange(390) - random.integers(391 - length, size=(days, 1))
        returns = design.returns + ((since >= 0) & (since < length)) * total[:, None] / length
        yield [length, *(cell(run(hf.JumpScan(), coarsen(returns, n)).reject()) for n in (390, 130, 78, 39))]


def page(days: int) -> Iterator[str]:
    days = max(100, days)
    yield "# Size and power of the jump scan"
    yield (
        f"Percentages of two-factor days, unless a row says otherwise. {LEGEND} The time is right if the likeliest "
        "jump of a rejected day is the first move at or after the true one. Power is at 5%, on half of the days. "
        "The scan's constants were chosen on other seeds."
    )
    for n, count in ((78, 4 * days), (390, 2 * days)):
        errors = ", ".join(f"{100 * (level * (1 - level) / count) ** 0.5:.2f}" for level in LEVELS)
        yield f"## {n} returns a day"
        yield f"On {count:,} days, so the three sizes have standard errors of {errors}."
        yield table(["Days", "Size at 5%", "At 1%", "At 0.1%", "Power", "Right time"], rows(count, n))
    yield "## False discovery control"
    yield "At a rate of 5%, on days of 78 returns. Each jump's square is the day's whole integrated variance."
    yield table(["Prices", "Days", "With a jump", "Found", "False"], discoveries(days))
    yield "## A move that is spread over several returns"
    yield (
        f"The share of {max(100, days // 5):,} days that are flagged at 5%. Each has a move whose square is 30% of its "
        "variance, in equal parts over some of its 390 minutes."
    )
    header = ["Minutes", *(f"Sampled every {step} min" for step in (1, 3, 5, 10))]
    yield table(header, slow_moves(max(100, days // 5)))
    yield "## A periodicity from a short history"
    yield (
        f"False rejections at 5% with the diurnal pattern, over {max(1, days // 250)} histories and 100 later days "
        "each. `JumpTest` has 199 replicates."
    )
    kinds = [f"{test}, {estimator}" for estimator in ("default", "published") for test in ("`JumpTest`", "scan")]
    yield table(["n", "Prices", "Days fitted", *kinds], short_histories(days))
