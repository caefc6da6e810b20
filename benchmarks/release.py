"""Time the default procedures on prices with frictions, beside NumPy and beside the arithmetic that they must do."""

import math
import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import hfboot as hf
from benchmarks.baselines import Array, jump_with_shared_draws
from benchmarks.cases import CASES
from benchmarks.prices import LEGEND, TEN_YEARS, real_like
from benchmarks.timing import duration, faster, peak_memory, race
from hfboot._days.intraday import days_in, view
from studies.common import table

REPLICATES = 999
# Each procedure, and the multiply-adds in one of its replicates at n returns, if those are most of its work.
PROCEDURES = {
    "`JumpScan`": (hf.JumpScan(), None),
    "`JumpTest`": (hf.JumpTest(), None),
    "`VarianceInterval`": (hf.VarianceInterval(), None),
    "The same with the kernel estimator": (hf.VarianceInterval(estimator="kernel"), None),
    "`ActivityTest`": (hf.ActivityTest(), lambda n: 3 * n),
    "`ActivityInterval`": (hf.ActivityInterval(), lambda n: 3 * n),
    "`GaussianityTest`": (hf.GaussianityTest(), None),
}


def multiply_add_time() -> float:
    """Return the time of one float32 multiply-add in a large matrix product, which is near the processor's peak."""
    matrix = np.ones((768, 768), np.float32)
    return race({"product": partial(np.matmul, matrix, matrix + 1)}, 3)["product"] / len(matrix) ** 3


def afresh(procedure: Any, days: hf.IntradayReturns) -> Any:
    """Run on a container that has fitted no tick yet."""
    return procedure.run(view(days_in(days)._replace()))


def many_days(days: Sequence[Array], a_multiply_add: float) -> str:
    held = hf.IntradayReturns(days)
    n = np.mean([*map(len, days)])
    times = race({name: partial(afresh, procedure, held) for name, (procedure, _) in PROCEDURES.items()}, 3)
    rows = []
    for name, (_, work) in PROCEDURES.items():
        own = times[name] / len(days)
        distance = f"{own / (work(n) * REPLICATES * a_multiply_add):.1f}" if work else ""
        rows.append([name, duration(own), duration(own / n), distance])
    return table(["Procedure", "Time a day", "Time a return", "Over the limit"], rows)


def plain_scan(days: Array) -> Array:
    """Return each day's largest return over the bipower volatility before it, as a user would write it."""
    size = np.abs(days)
    window = math.isqrt(days.shape[1])
    running = (size[:, 1:] * size[:, :-1]).cumsum(axis=1)
    with np.errstate(all="ignore"):
        return (size[:, window + 2 :] / np.sqrt(running[:, window:-1] - running[:, : -window - 1])).max(axis=1)


def beside_numpy(name: str, days: Array) -> list[str]:
    jobs = {
        "test": partial(hf.JumpTest().run, days),
        "own": CASES["Jump test"].fastest_plain((days[0],)),
        "shared": partial(jump_with_shared_draws, days),
        "scan": partial(hf.JumpScan().run, days),
        "plain": partial(plain_scan, days),
    }
    times = {job: each / (1 if job == "own" else len(days)) for job, each in race(jobs, 3).items()}
    peers = [f"{duration(times[peer])}, {faster(times[peer] / times['test'])}" for peer in ("own", "shared")]
    return [name, duration(times["test"]), *peers, duration(times["scan"]), duration(times["plain"])]


def one_day(samples: dict[str, Sequence[Array]]) -> str:
    def cell(procedure: Any, days: Sequence[Array]) -> str:
        taken = race({"all": lambda: [procedure.run(day) for day in days]}, 3)["all"]
        return duration(taken / len(days))

    rows = ([name, *(cell(each, days) for days in samples.values())] for name, (each, _) in PROCEDURES.items())
    return table(["Procedure", *samples], rows)


def growth() -> str:
    rows = []
    for copies in (4, 40):
        days = np.tile(real_like(TEN_YEARS, 78), (copies, 1))
        taken = race({"scan": partial(hf.JumpScan().run, days)}, 2)["scan"]
        setup = (
            "import warnings; warnings.simplefilter('ignore'); from benchmarks.prices import real_like; "
            f"days = np.tile(real_like(90, 78), ({len(days) // 90}, 1)); hf.JumpScan().run(days[:9])"
        )
        added = peak_memory(setup, "hf.JumpScan().run(days)")[1]
        rows.append([f"{len(days):,}", duration(taken), f"{added:.0f} MB"])
    return table(["Days of 78", "`JumpScan`", "Memory that it adds"], rows)


def read(path: Path) -> list[Array]:
    every = "1min" if "1min" in path.name else "5min"
    return list(hf.intraday_returns(hf.read_prices(path), every, calendar="XNYS", stamp="start"))


def page(files: Sequence[Path] = ()) -> Iterator[str]:
    yield "# Speed on real prices"
    warnings.simplefilter("ignore", hf.HfbootWarning)
    a_multiply_add = multiply_add_time()
    yield (
        f"One thread, with {REPLICATES} replicates and the default options. Every timing has a new seed, and makes all "
        "its own draws and fits. A replicate of the activity index takes three multiply-adds a "
        f"return, and the limit is their time in a large matrix product, at {1e-9 / a_multiply_add:.0f} a nanosecond. "
        f"In the simulated days, {LEGEND}. Files of real bars, stamped at their start, are passed as `--prices`. "
        "See also [a whole market](market.md), [the measures](measures.md) and [own draws](throughput.md)."
    )
    samples = {path.name.split(".")[0]: read(path) for path in files}
    samples |= {f"Simulated, n = {n}": list(real_like(count, n)) for n, count in ((78, TEN_YEARS), (390, 500))}
    for name, days in samples.items():
        zeros = np.mean(np.concatenate(days) == 0)
        yield f"## {name}"
        yield f"{len(days):,} days of {np.median([*map(len, days)]):.0f} returns, {zeros:.1%} of them zero."
        yield many_days(days, a_multiply_add)
    yield "## The jump test and the scan beside NumPy"
    yield (
        f"Time a day, on {TEN_YEARS:,} days. NumPy works in float64 with SFC64, and shares draws through 16 banks and "
        "BLAS. Its scan only divides each return by the bipower volatility before it, and gives no p-value. "
        "Neither allows for zeros or ticks."
    )
    kinds = {"Stale, on a tick": real_like, "Clean": lambda *shape: hf.simulate.heston(*shape, rng=1).returns}
    rows = [beside_numpy(f"{name}, n = {n}", kind(TEN_YEARS, n)) for name, kind in kinds.items() for n in (78, 390)]
    yield table(["Days", "`JumpTest`", "NumPy, own draws", "NumPy, shared draws", "`JumpScan`", "NumPy's scores"], rows)
    yield "## One day alone"
    yield (
        "The mean over six days of a call's time. On a day with many zeros the default variance takes the kernel "
        "estimator, which scans for jumps first."
    )
    clean = {f"Clean, n = {n}": list(hf.simulate.heston(6, n, rng=1).returns) for n in (78, 390)}
    yield one_day(clean | {name: days[:: len(days) // 6][:6] for name, days in list(samples.items())[:2]})
    yield "## Ten times the days"
    yield growth()
