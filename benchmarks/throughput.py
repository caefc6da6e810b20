"""Time a day in a batch, on each instruction set, beside NumPy and other libraries."""

from collections.abc import Iterator
from functools import partial
from itertools import product

from scipy import stats

import hfboot as hf
from benchmarks.baselines import random
from benchmarks.cases import CASES, FEW, OTHERS, RESAMPLES, Case
from benchmarks.rivals import RIVALS
from benchmarks.timing import ISA_NAMES, duration, faster, on, race
from hfboot._engine.config import AVAILABLE_ISAS
from studies.common import table

ISAS = AVAILABLE_ISAS[::-1]
LENGTHS = (390, 78, 23_400)


def times_a_day(name: str, case: Case, n: int) -> dict[str, float]:
    counts = {isa: max(1, (3_000 if isa == "baseline" else 60_000) // n) for isa in ISAS}
    days = case.days(max(counts.values()), n)
    first = tuple(asset[0] for asset in days)
    long = n > 5000
    jobs = {"one day": partial(case.procedure.run, *first, rng=1)}
    if case.baseline:
        jobs["NumPy"] = case.fastest_plain(first)
    if n == 390:
        jobs |= {rival: partial(job, *first) for rival, job in RIVALS.get(name, {}).items()}
    for isa, count in counts.items():
        jobs[isa] = on(
            isa, partial(case.procedure.run, *(asset[:count] for asset in days), rng=1, independent_days=True)
        )
    shares = {"NumPy": FEW / RESAMPLES} if long else {}
    times = race(jobs, 7 if n == 390 and case.baseline else 2)
    return {job: time / counts.get(job, 1) / shares.get(job, 1) for job, time in times.items()}


def stable_variates(size: int = 10**6) -> str:
    rows = []
    for index, skewness in ((1.7, 0.0), (1.0, 0.5), (0.6, -1.0)):
        jobs = {isa: on(isa, partial(hf.simulate.stable, index, size, skewness=skewness, rng=1)) for isa in ISAS}
        times = race(
            {**jobs, "SciPy": partial(stats.levy_stable.rvs, index, skewness, size=size, random_state=random)}, 3
        )
        rows.append([index, skewness, duration(times["SciPy"] / size), *cells(times, "SciPy", size)])
    return table(["Index", "Skewness", "`levy_stable.rvs`", *(ISA_NAMES[isa] for isa in ISAS)], rows)


def others() -> str:
    rows = []
    for (name, case), n in product(OTHERS.items(), sorted(LENGTHS)):
        times = times_a_day(name, case, n)
        rows.append([name, f"{n:,}", *(duration(times[job]) for job in (*ISAS, "one day"))])
    return table(["Procedure", "Returns", *(ISA_NAMES[isa] for isa in ISAS), "One day alone"], rows)


def cells(taken: dict[str, float], rival: str, count: int = 1) -> list[str]:
    return [f"{duration(taken[isa] / count)}, {faster(taken[rival] / taken[isa])}" for isa in ISAS]


def page() -> Iterator[str]:
    yield "# Throughput with each day's own draws"
    yield (
        "Time a clean day within a batch with `independent_days=True`, which is slower than [the default](release.md). "
        "One thread, 999 replicates, and the best of several rounds in which the rivals "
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
                    *cells(times, "NumPy"),
                    duration(times["one day"]),
                ]
                for name, times in cases.items()
            ),
        )
    yield "## Other procedures and methods"
    yield others()
    yield "## Other libraries"
    yield (
        "At 390 returns. They cannot all do the same job: SciPy's Monte Carlo test does not centre the replicates, and "
        "the two bootstraps draw returns independently and do not studentize."
    )
    yield table(
        ["Procedure", "Rival", "Its time", f"hfboot with {ISA_NAMES[ISAS[0]]} is faster by"],
        (
            [name, rival, duration(times[rival]), faster(times[rival] / times[ISAS[0]])]
            for name, times in measured[390].items()
            for rival in RIVALS.get(name, {})
        ),
    )
    yield "## Stable variates"
    yield "Time a variate, among a million, beside SciPy."
    yield stable_variates()
