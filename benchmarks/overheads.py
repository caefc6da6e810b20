"""What is spent outside the kernels, and what threads and early stopping gain."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from typing import Any
from unittest import mock

import numpy as np

import hfboot as hf
from benchmarks.baselines import Array
from benchmarks.timing import duration, faster, race
from hfboot._engine._kernels import fill
from studies.common import table


def plain_statistic(day: Array) -> float:
    """Return the jump statistic as a user would write it."""
    n = len(day)
    size = np.abs(day)
    bipower = np.pi / 2 * np.sum(size[1:] * size[:-1])
    quarticity = n * 1.7435 * np.sum((size[2:] * size[1:-1] * size[:-2]) ** (4 / 3))
    return np.sqrt(n) * (np.sum(day**2) - bipower) / np.sqrt(0.609 * quarticity)


def no_replicates(**arguments: Any) -> None:
    """Cross into C with every argument, but draw nothing there."""
    arguments["count"] = 0
    fill(**arguments)


def import_time(statement: str, cache: str) -> float:
    """Time an import from compiled bytecode, which an installed wheel has."""
    code = f"import time; start = time.perf_counter(); {statement}; print(time.perf_counter() - start)"
    return float(subprocess.check_output([sys.executable, "-E", "-X", f"pycache_prefix={cache}", "-c", code]))


def page() -> Iterator[str]:
    test = hf.JumpTest()
    days = hf.simulate.two_factor(1000, 390, steps=390, rng=1).returns
    yield "# Overheads, threads and early stopping"
    yield "The jump test, on jump-free days of 390 returns with 999 replicates unless a row says otherwise."
    rows = []
    with mock.patch("hfboot._engine.plans.fill", no_replicates):
        times = race({"ours": partial(test.run, days[0], rng=1), "plain": partial(plain_statistic, days[0])}, 20)
    ratio = f"{times['ours'] / times['plain']:.2f}x"
    rows.append(["One day outside the kernel, against the statistic in NumPy", *map(duration, times.values()), ratio])

    monitor = hf.JumpMonitor.fit(days[:250])
    live = days[-1].tolist()
    update = race({"day": lambda: list(map(monitor.start().update, live))}, 20)["day"] / len(live)
    rows.append(["One update of `JumpMonitor`, from Python", duration(update), "", ""])

    statements = ["import numpy", "import hfboot", "from hfboot import JumpTest"]
    with tempfile.TemporaryDirectory() as cache:
        numpy, *ours = np.min([[import_time(each, cache) for each in statements] for _ in range(9)], axis=0)
    rows.append(["`import hfboot`, against NumPy's", duration(ours[0]), duration(numpy), f"{ours[0] / numpy:.2f}x"])
    rows.append(["The same with `JumpTest` loaded", duration(ours[1]), duration(numpy), f"{ours[1] / numpy:.2f}x"])

    for name, job in (
        ("10,000 days", partial(test.run, np.tile(days, (10, 1)))),
        ("one day with 999,999 replicates", partial(test.run, days[0], n_resamples=999_999)),
    ):
        times = race({workers: partial(job, rng=1, workers=workers) for workers in (2, 1)}, 5)
        rows.append([f"Two threads against one: {name}", *map(duration, times.values()), faster(times[1] / times[2])])

    for count, returns in ((999, days), (99_999, days[:40])):
        jobs = {
            stop: partial(hf.JumpTest(stop_after=stop).run, returns, n_resamples=count, rng=1) for stop in (10, None)
        }
        times = race(jobs, 3)
        each = [duration(time / len(returns)) for time in times.values()]
        rows.append(
            [
                f"`stop_after=10` against none, a day with {count:,} replicates",
                *each,
                faster(times[None] / times[10]),
            ]
        )
    yield table(["What", "Time", "Against", "Ratio"], rows)
