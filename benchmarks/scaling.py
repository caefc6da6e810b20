"""How the cost of one day grows with its length."""

from collections.abc import Iterator
from functools import partial

from benchmarks.cases import CASES
from benchmarks.timing import duration, race
from studies.common import table

LENGTHS = (2_340, 23_400, 234_000)


def page() -> Iterator[str]:
    yield "# Scaling"
    yield "## One long day"
    yield (
        "Time for 999 replicates on one thread. A cost of n log n + n B grows about tenfold with each column. "
        "The local Gaussian calibration sorts each replicate with a network, and so grows as B n log² n."
    )
    rows = []
    for name, case in CASES.items():
        times = race({n: partial(case.procedure.run, *case.days(1, n), rng=1) for n in LENGTHS}, 2)
        rows.append([name, *map(duration, times.values()), f"{times[LENGTHS[-1]] / times[LENGTHS[-2]]:.1f}x"])
    yield table(["Procedure", *(f"n = {n:,}" for n in LENGTHS), "Last step"], rows)
