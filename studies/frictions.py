"""The defaults under stale prices, a tick grid and the diurnal pattern."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

import hfboot as hf
from hfboot.simulate import SimulatedDays, with_frictions
from studies.common import Array, Cell, cell, covered, table

# A negative chance stands for one that peaks at that value at midday.
FRICTIONS = {
    "None": (0, 0),
    "10% stale": (0.1, 0),
    "25% stale": (0.25, 0),
    "Tick 0.25": (0, 0.25),
    "Tick 0.5": (0, 0.5),
    "Tick 1": (0, 1),
    "10% stale, tick 0.5": (0.1, 0.5),
    "Stale at midday": (-0.3, 0),
    "Stale at midday, tick 0.5": (-0.3, 0.5),
}
DEFAULTS = (hf.JumpTest, hf.GaussianityTest, hf.ActivityTest)


def seen(returns: Array, friction: str, seed: int = 2) -> Array:
    stale, tick = FRICTIONS[friction]
    midday = np.exp(-((np.linspace(-0.5, 0.5, returns.shape[1]) / 0.2) ** 2))
    return with_frictions(returns, stale=stale if stale >= 0 else -stale * midday, tick=tick, rng=seed)


def run(procedure: Any, *returns: Array) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hf.HfbootWarning)
        return procedure.run(*returns, n_resamples=199, rng=1, workers=-1)


def rejected(test: Any, returns: Array) -> Cell:
    result = run(test, returns)
    return cell(result.reject()[result.status == "ok"])


def with_a_jump(days: SimulatedDays) -> Array:
    count, n = days.returns.shape
    place = np.random.default_rng(3).integers(n, size=(count, 1))
    return days.returns + np.sqrt(0.3 * days.integrated_variance)[:, None] * (np.arange(n) == place)


def tests(days: SimulatedDays) -> str:
    published = [hf.JumpTest(method=hf.ThresholdBootstrap()), hf.GaussianityTest(method=hf.Asymptotic())]
    published.append(hf.ActivityTest(method=hf.LocalStableBootstrap()))
    stable = hf.simulate.locally_stable(
        len(days.returns) // 4, days.returns.shape[1], index=1.5, steps=390, rng=4
    ).returns
    rows = []
    for friction in FRICTIONS:
        returns = seen(days.returns, friction)
        few = returns[: len(returns) // 4]
        sizes = [
            f"{rejected(kind(), returns)} / {rejected(old, few)}" for kind, old in zip(DEFAULTS, published, strict=True)
        ]
        power = [run(hf.JumpTest(), seen(with_a_jump(days), friction)).reject()]
        power += [run(kind(), seen(stable, friction)).reject() for kind in DEFAULTS[1:]]
        flat = run(hf.JumpTest(), few).status == "flat run"
        rows.append([friction, cell((returns == 0).ravel()), cell(flat), *sizes, *map(cell, power)])
    names = ["jump", "Gaussianity", "activity"]
    return table(
        ["Friction", "Zeros", "Flat runs", *(f"{what}: {name}" for what in ("Size", "Power") for name in names)], rows
    )


def intervals(days: SimulatedDays) -> str:
    count = len(days.returns) // 4
    rows = []
    for friction in FRICTIONS:
        returns = seen(days.returns[:count], friction)
        results = [
            (run(hf.ActivityInterval(), returns), 2),
            (run(hf.ActivityInterval(method=hf.LocalStableBootstrap()), returns), 2),
        ]
        rows.append([friction, *(cell(covered(result, truth)[result.status == "ok"]) for result, truth in results)])
    return table(["Friction", "Default", "As published"], rows)


def periodic(count: int) -> str:
    rows = []
    returns = hf.simulate.two_factor(count + 500, 390, diurnal=True, rng=7).returns
    for friction in ("None", "10% stale", "Tick 0.5", "10% stale, tick 0.5"):
        past, later = np.split(seen(returns, friction), [500])
        fitted = [None, *(hf.Periodicity.fit(past[:length]) for length in (30, 100, 500))]
        sizes = [rejected(hf.JumpTest(periodicity=each), later) for each in fitted]
        groups = np.array_split(later, max(1, count // 220))
        own = np.concatenate([run(hf.JumpTest(periodicity=hf.Periodicity.fit(each)), each).reject() for each in groups])
        rows.append(
            [friction, *sizes, cell(own), *(rejected(kind(periodicity=fitted[-1]), later) for kind in DEFAULTS[1:])]
        )
    lengths = ["no periodicity", "30 days", "100 days", "500 days", "the same 220 days"]
    return table(["Friction", *(f"Jump, {length}" for length in lengths), "Gaussianity, 500", "Activity, 500"], rows)


def page(days: int) -> Iterator[str]:
    days = max(100, days * 2 // 5)
    yield "# Stale prices, ticks and periodicity"
    yield (
        f"Percentages of {days:,} two-factor days with 199 replicates, at the 5% level; one near 5 has a standard "
        f"error of {(5 * 95 / days) ** 0.5:.1f}. A tick is a multiple of the day's root mean square return, and "
        "staleness at midday peaks at 30%. A size is the default's, then the same test's with no remedy; sizes leave "
        "out days with a status. The jump's square is 30% of the integrated variance, and the other tests face a "
        "stable process of index 1.5. Their power, the sizes with no remedy, and the coverages rest on a quarter of "
        "the days."
    )
    for n in (390, 78):
        simulated = hf.simulate.two_factor(days, n, rng=1)
        yield f"## Tests on {n} returns"
        yield tests(simulated)
    yield "## Coverage of the activity index's 95% interval on 390 returns"
    yield intervals(hf.simulate.two_factor(days, 390, rng=1))
    yield "## Size with the diurnal pattern too"
    yield "On 390 returns, with a periodicity fitted on that many earlier days, or as in the report on the tested ones."
    yield periodic(days)
