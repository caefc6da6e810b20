"""Time a day in a batch, on each instruction set, beside NumPy and other libraries."""

import warnings
from collections.abc import Iterator
from functools import partial
from itertools import product

from scipy import stats

import hfboot as hf
from benchmarks.baselines import random
from benchmarks.cases import CASES, FEW, OTHERS, RESAMPLES, Case
from benchmarks.rivals import RIVALS
from benchmarks.timing import ISA_NAMES, against, duration, on, race
from hfboot._engine.config import AVAILABLE_ISAS
from studies.common import table

ISAS = AVAILABLE_ISAS[::-1]
LENGTHS = (390, 78, 23_400)
TARGET_SHARE = {"avx512": 1, "avx2": 0.5}


def times_a_day(name: str, case: Case, n: int) -> dict[str, float]:
    counts = {isa: max(1, (3_000 if isa == "baseline" else 60_000) // n) for isa in ISAS}
    days = case.days(max(counts.values()), n)
    first, long = tuple(asset[0] for asset in days), n > 5000
    jobs = {"one day": partial(case.procedure.run, *first, rng=1)}
    if case.baseline:
        jobs["NumPy"] = case.fastest_plain(first)
    if n == 390:
        jobs |= {rival: partial(job, *first) for rival, (job, _) in RIVALS.get(name, {}).items()}
    for isa, count in counts.items():
        jobs[isa] = on(isa, partial(case.procedure.run, *(asset[:count] for asset in days), rng=1))
    shares = {"NumPy": FEW / RESAMPLES} if long else {}
    times = race(jobs, 15 if n == 390 and case.baseline else 2)
    return {job: time / counts.get(job, 1) / shares.get(job, 1) for job, time in times.items()}


def stable_variates(size: int = 10**6) -> str:
    rows = []
    for index, skewness in ((1.7, 0.0), (1.0, 0.5), (0.6, -1.0)):
        jobs = {isa: on(isa, partial(hf.simulate.stable, index, size, skewness=skewness, rng=1)) for isa in ISAS}
        times = race(
            {**jobs, "SciPy": partial(stats.levy_stable.rvs, index, skewness, size=size, random_state=random)}, 3
        )
        rows.append([index, skewness, duration(times["SciPy"] / size), *cells(times, "SciPy", 50, size)])
    return table(["Index", "Skewness", "`levy_stable.rvs`", *(ISA_NAMES[isa] for isa in ISAS)], rows)


def others() -> str:
    rows = []
    for (name, case), n in product(OTHERS.items(), sorted(LENGTHS)):
        times = times_a_day(name, case, n)
        rows.append([name, f"{n:,}", *(duration(times[job]) for job in (*ISAS, "one day"))])
    return table(["Procedure", "Returns", *(ISA_NAMES[isa] for isa in ISAS), "One day alone"], rows)


def frictions() -> str:
    days = hf.simulate.with_frictions(
        hf.simulate.two_factor(500, 390, steps=390, rng=1).returns, stale=0.1, tick=0.5, rng=1
    )
    methods = {"Threshold": hf.ThresholdBootstrap(), "Friction": hf.FrictionBootstrap()}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hf.HfbootWarning)
        times = race({name: partial(hf.JumpTest(method=method).run, days, rng=1) for name, method in methods.items()})
    return (
        f"On days with stale prices and a tick, `FrictionBootstrap` takes {duration(times['Friction'] / len(days))}, "
        f"which is {times['Friction'] / times['Threshold']:.2f} times `ThresholdBootstrap` (target: at most 2)."
    )


def cells(times: dict[str, float], rival: str, target: float | None, count: int = 1) -> list[str]:
    targets = {isa: target * share for isa, share in TARGET_SHARE.items() if target}
    return [f"{duration(times[isa] / count)}, {against(times[rival] / times[isa], targets.get(isa))}" for isa in ISAS]


def page() -> Iterator[str]:
    yield "# Throughput"
    yield (
        "Time a day within a batch, on one thread, with 999 replicates: the best of several rounds in which the rivals "
        "take turns. NumPy runs the same algorithm and shortcuts, in float64 with SFC64, in its fastest chunk size. "
        "The Gaussianity test uses the Kolmogorov-Smirnov distance. See also [overheads](overheads.md), "
        "[the kernels' floors](kernels.md) and [spillover](spillover.md)."
    )
    measured = {n: {name: times_a_day(name, case, n) for name, case in CASES.items()} for n in LENGTHS}
    for n, cases in measured.items():
        yield f"## {n:,} returns a day"
        if n > 5000:
            yield f"NumPy's times are scaled up from {FEW} replicates."
        yield table(
            ["Procedure", "NumPy", *(ISA_NAMES[isa] for isa in ISAS), "One day alone"],
            (
                [
                    name,
                    duration(times["NumPy"]),
                    *cells(times, "NumPy", CASES[name].target if n == 390 else None),
                    duration(times["one day"]),
                ]
                for name, times in cases.items()
            ),
        )
    yield "## Other procedures and methods"
    yield others()
    yield "## Frictions"
    yield frictions()
    yield "## Other libraries"
    yield (
        "At 390 returns. They cannot all do the same job: SciPy's Monte Carlo test does not centre the replicates, and "
        "the two bootstraps draw returns independently and do not studentize."
    )
    yield table(
        ["Procedure", "Rival", "Its time", f"hfboot with {ISA_NAMES[ISAS[0]]} is faster by"],
        (
            [name, rival, duration(times[rival]), against(times[rival] / times[ISAS[0]], target)]
            for name, times in measured[390].items()
            for rival, (_, target) in RIVALS.get(name, {}).items()
        ),
    )
    yield "## Stable variates"
    yield "Time a variate, among a million, beside SciPy."
    yield stable_variates()
