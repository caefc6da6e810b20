"""What the procedures share in the face of zero returns."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import BoolArray, Columns, IntArray
from hfboot._days.batch import Batch
from hfboot._days.status import Status
from hfboot._engine.draws import Draws
from hfboot._realized import _zeros

USE_THE_DEFAULT = "Leave method at None, which allows for them."


def flat_run_status(days: Batch) -> Columns:
    if not np.count_nonzero(days.zero_share):
        return {}
    status = np.zeros(len(days.scale), np.int8)
    _zeros.flat_runs(days.returns, code=Status.FLAT_RUN, out=status)
    return {"status": status}


def mark_flat_runs(days: Batch, status: NDArray[np.int8]) -> None:
    """Give that status to the days which have a flat run, and no other fault."""
    if not np.count_nonzero(days.zero_share):
        return
    rows: slice | IntArray = slice(None)
    if np.count_nonzero(status):
        rows = np.flatnonzero(status == Status.OK)
        days = days.take(rows)
    status[rows] = flat_run_status(days).get("status", Status.OK)


def by_zeros(
    draws: Draws,
    days: Batch,
    without_zeros: Callable[[Draws, Batch], Columns],
    with_zeros: Callable[[Draws, Batch], Columns],
) -> Columns:
    """Compute the days that have zero returns one way, and the others exactly as if there were no remedy."""
    if not np.count_nonzero(days.zero_share):
        return without_zeros(draws, days)
    has_zeros = days.zero_share > 0
    if has_zeros.all():
        return with_zeros(draws, days)
    of_clean = without_zeros(draws.take(~has_zeros), days.take(~has_zeros))
    of_others = with_zeros(draws.take(has_zeros), days.take(has_zeros))
    return interleaved(has_zeros, of_clean, of_others)


def interleaved(is_second: BoolArray, first: Columns, second: Columns) -> Columns:
    """Join the results of two groups of days, in the days' own order."""
    place = is_second.argsort(kind="stable").argsort()
    return {name: np.concatenate([first[name], second[name]])[place] for name in first}
