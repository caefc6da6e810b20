"""Time the default procedures on prices with frictions, beside the release at commit 4277db6."""

import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

import hfboot as hf
from benchmarks.baselines import Array, jump_with_shared_draws
from benchmarks.cases import CASES
from benchmarks.earlier import COMMIT, Timer, timers
from benchmarks.prices import LEGEND, TEN_YEARS, real_like
from benchmarks.timing import duration, faster, race
from studies.common import table

FIVE = ["JumpTest", "VarianceInterval", "ActivityTest", "ActivityInterval", "GaussianityTest"]
ROUNDS = 7


def call(name: str, options: str = "") -> str:
    return f"hf.{name}({options}).run(days, rng=seed)"


def many_days(then: Timer, now: Timer, days: Sequence[Array]) -> str:
    five, usual = "; ".join(map(call, FIVE)), np.median([*map(len, days)])
    jobs = {f"`{name}`": (call(name), call(name), days) for name in FIVE}
    jobs["**The five, one after another**"] = (five, five, days)
    if len(whole := [day for day in days if len(day) == usual]) < len(days):
        jobs[f"The same without the {len(days) - len(whole)} days of other lengths"] = (five, five, whole)
    jobs["`JumpScan`, beside `JumpTest`"] = (call("JumpTest"), call("JumpScan"), days)
    jobs["The kernel variance, beside the realized"] = (call(FIVE[1]), call(FIVE[1], "estimator='kernel'"), days)

    def seconds(timer: Timer, job: str, calls: int, days: Sequence[Array]) -> float:
        # Each timing has a copy of the days, so that it finds no fits from the one before.
        setup = f"copies = [hf.IntradayReturns(days) for _ in range({calls})]"
        return timer.seconds(setup, f"days = copies.pop(); {job}", calls, days=days) / len(days)

    taken = [
        [(seconds(then, old, 1, own), seconds(now, new, 3, own)) for old, new, own in jobs.values()]
        for _ in range(ROUNDS)
    ]
    best = zip(jobs, np.min(taken, axis=0), strict=True)
    return table(
        ["Procedure", COMMIT, "Now", "Faster by"],
        ([name, duration(old), duration(new), faster(old / new)] for name, (old, new) in best),
    )


def one_day(then: Timer, now: Timer, samples: dict[str, Sequence[Array]]) -> str:
    def cell(old: str, new: str, days: Sequence[Array]) -> str:
        taken = [
            [[then.seconds("", old, 10, days=day), now.seconds("", new, 10, days=day)] for day in days]
            for _ in range(15)
        ]
        before, after = np.min(taken, axis=0).mean(axis=0)
        return f"{duration(after)}, {after / before:.2f}"

    jobs = {f"`{name}`": (call(name), call(name)) for name in FIVE}
    jobs["The variance, held to the realized estimator"] = (call(FIVE[1]), call(FIVE[1], "estimator='realized'"))
    rows = ([name, *(cell(*both, days) for days in samples.values())] for name, both in jobs.items())
    return table(["Procedure", *samples], rows)


def beside_numpy(then: Timer, name: str, days: Array) -> list[str]:
    plain = CASES["Jump test"].fastest_plain((days[0],))
    jobs = {"ours": partial(hf.JumpTest().run, days), "own": plain, "shared": partial(jump_with_shared_draws, days)}
    taken = {name: each / (1 if name == "own" else len(days)) for name, each in race(jobs, 5).items()}
    taken[COMMIT] = then.seconds("", call("JumpTest"), ROUNDS, days=days[:300]) / 300
    ours = taken.pop("ours")
    return [name, duration(ours), *(f"{duration(each)}, {faster(each / ours)}" for each in taken.values())]


def read(path: Path) -> list[Array]:
    every = "1min" if "1min" in path.name else "5min"
    return list(hf.intraday_returns(hf.read_prices(path), every, calendar="XNYS", stamp="start"))


def page(files: Sequence[Path] = ()) -> Iterator[str]:
    yield "# Speed on real prices"
    warnings.simplefilter("ignore", hf.HfbootWarning)
    yield (
        f"Time a day on one thread, with 999 replicates and the default options, beside commit {COMMIT}, which is "
        f"built from git. The two take turns on one core, and each counts its best of {ROUNDS} rounds. Every timing "
        "has a new seed and a fresh copy of the days, so it makes all its own draws and fits. "
        f"In the simulated days, {LEGEND}. "
        "Files of real bars, stamped at their start, are passed as `--prices`. "
        "See also [a whole market](market.md) and [own draws](throughput.md)."
    )
    samples = {path.name.split(".")[0]: read(path) for path in files}
    samples |= {f"Simulated, n = {n}": list(real_like(count, n)) for n, count in ((78, TEN_YEARS), (390, 500))}
    with timers() as (then, now):
        for name, days in samples.items():
            zeros = np.mean(np.concatenate(days) == 0)
            yield f"## {name}"
            yield f"{len(days):,} days of {np.median([*map(len, days)]):.0f} returns, {zeros:.1%} of them zero."
            yield many_days(then, now, days)
        yield "## The jump test beside NumPy"
        yield (
            f"On {TEN_YEARS:,} days. NumPy works in float64 with SFC64, and shares draws through 16 banks and BLAS. It "
            "does not allow for zeros, so on days that have them it does less work."
        )
        kinds = {"Stale, on a tick": real_like, "Clean": lambda *shape: hf.simulate.heston(*shape, rng=1).returns}
        rows = [
            beside_numpy(then, f"{name}, n = {n}", kind(TEN_YEARS, n))
            for name, kind in kinds.items()
            for n in (78, 390)
        ]
        yield table(["Days", "Now", "NumPy, own draws", "NumPy, shared draws", COMMIT], rows)
        yield "## One day alone"
        yield (
            f"The mean over six days of a call's time, and that over its time at {COMMIT}. On a day with many zeros "
            "the default variance takes the kernel estimator, which that commit lacks, and which scans for jumps first."
        )
        clean = {f"Clean, n = {n}": list(hf.simulate.heston(6, n, rng=1).returns) for n in (78, 390)}
        yield one_day(
            then, now, clean | {name: days[:: len(days) // 6][:6] for name, days in list(samples.items())[:2]}
        )
