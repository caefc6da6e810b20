"""Measures that are functions of a few sums: one compiled pass over the caller's buffer screens and sums each day."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.memory import check_memory
from hfboot._base.pool import INLINE, threads
from hfboot._base.types import FloatArray, IntArray, PerDay
from hfboot._days.batch import screen_days
from hfboot._days.container import CHUNK_VALUES, Days
from hfboot._days.intraday import Returns
from hfboot._days.panel import as_market
from hfboot._days.status import Status, tell_unusable
from hfboot._engine.mapping import shaped_like
from hfboot._realized.sums import Sum, Sums, power_sums
from hfboot.measures._apply import UNDEFINED

# Returns in one call, which Ctrl-C cannot interrupt, if they are read in place. A copy is to stay in the cache.
_READ_AT_ONCE = 2**21
_COPIED_AT_ONCE = 2**16
# Fewer returns than this are not worth a thread.
_SMALL_JOB = 2**19

Pass = Callable[[FloatArray, IntArray], Sums]  # from values and offsets


class Summed(NamedTuple):
    """Some days with their sums. The measures take it in place of returns, so that several can share one pass."""

    days: Days
    sums: dict[Any, FloatArray]
    status: NDArray[np.int8]  # for a measure that takes a day of any length


def summed(returns: Returns | Summed, names: Sequence[Any], run: Pass, workers: int, cost: int = 1) -> Summed:
    """Name the rows that ``run`` gives. Its ``cost`` is in sums."""
    if isinstance(returns, Summed):
        return returns
    days = as_market(returns)
    check_memory(8 * (2 * len(names) + 4) * len(days), "Pass fewer days at a time.")
    with threads(workers) as own:
        pool = own if cost * days.values.size > _SMALL_JOB else INLINE
        tasks = ((rows, (run, days, rows)) for rows in _chunk_rows(days, pool.size, cost))
        rows, status = zip(*(found for _, found in pool.map(_of_chunk, tasks)), strict=True)
    return Summed(days, dict(zip(names, np.concatenate(rows, axis=1), strict=True)), np.concatenate(status))


def _chunk_rows(days: Days, workers: int, cost: int) -> Iterator[slice]:
    values = days.values
    is_in_place = values.ndim == 1 and values.dtype == np.float64 and values.flags.aligned and values.flags.contiguous
    step = min(_READ_AT_ONCE if is_in_place else _COPIED_AT_ONCE, 16 * _READ_AT_ONCE // cost + 1)
    if values.size <= step and workers == 1:
        return iter([slice(0, len(days))])
    chunks = workers * math.ceil(values.size / step / workers)
    starts = days.offsets.searchsorted(np.arange(chunks) * (values.size // chunks))
    return (slice(*ends) for ends in pairwise(sorted({*starts.tolist(), len(days)})))


def _of_chunk(run: Pass, days: Days, rows: slice) -> tuple[FloatArray, NDArray[np.int8]]:
    offsets = days.offsets[rows.start : rows.stop + 1]
    given = days.values[offsets[0] : offsets[-1]] if days.values.ndim == 1 else days.matrix(rows)
    values = np.ascontiguousarray(given, np.float64).reshape(-1)
    found = run(values, offsets)
    status = np.zeros(len(found.in_doubt), np.int8)
    if np.count_nonzero(found.in_doubt):
        doubted = np.flatnonzero(found.in_doubt)
        for own, matrix in Days(values, offsets - offsets[0]).take(doubted).chunks(lambda n: CHUNK_VALUES // (n + 1)):
            status[doubted[own]] = screen_days([matrix], 0, bytes(16)).status
    return found.rows, status


def finished(found: Summed, values: FloatArray, fewest: int, zeros_give: float | None = 0.0) -> PerDay:
    """Put NaN on the unusable days and tell of them, as `map_days` does."""
    days = found.days
    is_short = days.lengths() < fewest if days.width is None else days.width < fewest
    is_undefined = ~np.isfinite(values)
    if np.count_nonzero(found.status) or np.count_nonzero(is_undefined) or np.count_nonzero(is_short):
        status = np.where(is_short & (found.status != Status.NOT_FINITE), np.int8(Status.TOO_SHORT), found.status)
        status[is_undefined & (status == Status.OK)] = Status.DEGENERATE
        values = np.where(status == Status.OK, values, np.nan)
        if zeros_give is not None:
            values[status == Status.ALL_ZEROS] = zeros_give
            status[status == Status.ALL_ZEROS] = Status.OK
        if status.any():
            tell_unusable(status, {"returns": days}, fewest, UNDEFINED)
    return shaped_like(days, values)


def of_sums(
    formula: Callable[..., FloatArray],
    returns: Returns | Summed,
    *kinds: Sum,
    fewest: int,
    workers: int,
    zeros_give: float | None = 0.0,
    **truncation: Any,
) -> PerDay:
    """Apply ``formula(n, *sums)``, whose arguments have a value a day."""
    found = summed(returns, kinds, partial(power_sums, kinds=kinds, **truncation), workers)
    days = found.days
    n = days.lengths() if days.width is None else np.float64(days.width)
    with np.errstate(all="ignore"):
        values = formula(n, *(found.sums[kind] for kind in kinds))
    return finished(found, values, fewest, zeros_give)
