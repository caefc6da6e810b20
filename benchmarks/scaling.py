"""How the cost grows with the length of a day, and with the number of days."""

import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import hfboot as hf
from benchmarks.cases import CASES
from benchmarks.timing import duration, peak_memory, race
from studies.common import table

LENGTHS = (2_340, 23_400, 234_000)


def many_days() -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        for count in (10**5, 10**6):
            path = Path(folder) / f"{count}.npy"
            np.save(path, np.random.default_rng(1).standard_normal((count, 78)))
            # Reading the map first makes the input resident, so that it does not count as the job's.
            setup = f"days = np.load({str(path)!r}, mmap_mode='r'); days.sum(); test = hf.JumpTest()"
            _, added = peak_memory(setup, "result = test.run(days, n_resamples=199, rng=1, workers=2)")
            start = time.perf_counter()
            result = hf.JumpTest().run(np.load(path, mmap_mode="r"), n_resamples=199, rng=1, workers=2)
            taken = time.perf_counter() - start
            output = sum(field.nbytes for field in vars(result).values() if isinstance(field, np.ndarray)) / 2**20
            yield [
                f"{count:,}",
                duration(taken),
                duration(taken / count),
                f"{output:.0f} MB",
                f"{added - output:.0f} MB",
            ]


def page() -> Iterator[str]:
    yield "# Scaling"
    yield "## One long day"
    yield (
        "Time for 999 replicates on one thread. A cost of n log n + n B grows about tenfold with each column. "
        "Multipliers other than independent Gaussian ones are stored and read in sorted order, which slows once they "
        "leave the cache."
    )
    rows = []
    for name, case in CASES.items():
        times = race({n: partial(case.procedure.run, *case.days(1, n), rng=1) for n in LENGTHS}, 1)
        rows.append([name, *map(duration, times.values()), f"{times[LENGTHS[-1]] / times[LENGTHS[-2]]:.1f}x"])
    yield table(["Procedure", *(f"n = {n:,}" for n in LENGTHS), "Last step"], rows)
    yield "## Many days"
    yield ("The jump test on days of 78 returns from a memory map, on two threads, with 199 replicates.")
    yield table(["Days", "Time", "A day", "Output", "Beyond input and output"], many_days())
