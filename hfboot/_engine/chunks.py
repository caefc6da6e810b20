"""Cut a market into chunks of equally long days, share them among the workers, and compute each."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import filled
from hfboot._base.pool import INLINE, Pool
from hfboot._base.types import BoolArray, Columns, FloatArray
from hfboot._days.batch import Batch, Extras, Screened, screen_days
from hfboot._days.container import CHUNK_VALUES, Days, Rows
from hfboot._days.status import Status
from hfboot._engine.draws import CALL_BUDGET, SMALL_JOB, USUAL_REPLICATES, Draws, more_banks_for
from hfboot._engine.protocol import Drawing, Listed, Needs
from hfboot._engine.zeros import mark_flat_runs
from hfboot._profile.matching import Learnt

# A null day that stops after h extreme replicates draws about h (1 + ln(B / h)), so fewer than this many times h.
_DRAWS_A_STOP = 16
# Under early stopping, about one day in this many runs to the end.
_DAYS_A_FULL_RUN = 32
# Returns in a chunk, so that the arrays made from them stay in the processor's cache.
_CACHED_RETURNS = 2**16
# A chunk whose days share draws is longer, since each bank is drawn once a chunk.
_SHARING_RETURNS = 2**18
_FEWEST_SHARERS = 256


class Job(NamedTuple):
    """What a worker needs, besides its days."""

    compute: Callable[..., Columns | Listed]
    needs: Needs
    drawing: Drawing
    seed: int
    key: bytes
    n_resamples: int
    keep: bool
    shares_draws: bool

    def draws(self, keys: NDArray[np.uint32], pool: Pool) -> Draws:
        shared_key = self.key if self.shares_draws else None
        stop_after = self.drawing.stop_after
        more_banks = more_banks_for(self.n_resamples, stop_after)
        return Draws(keys, self.n_resamples, self.keep, pool, None, stop_after, shared_key, more_banks, self.seed)


class Chunk(NamedTuple):
    """Some equally long days, with an entry for each series."""

    matrices: Sequence[NDArray[Any]]
    extras: Sequence[Extras]

    @classmethod
    def of(
        cls, series: Sequence[Days], learnt: Sequence[Learnt], rows: Rows, *, extremes: bool, stamps: bool = False
    ) -> "Chunk":
        extras = [own.extras(days, rows) for days, own in zip(series, learnt, strict=True)]
        if extremes:
            highs, lows = series[0].extremes(rows)
            extras[0] = extras[0]._replace(highs=highs, lows=lows)
        if stamps:
            starts, ends = series[0].stamps(rows)
            extras[0] = extras[0]._replace(starts=starts, ends=ends)
        return cls([days.matrix(rows) for days in series], extras)

    def screened(self, fewest: int, key: bytes) -> Screened:
        assets, keys, status = screen_days(self.matrices, fewest, key)
        return Screened([own.onto(days) for days, own in zip(assets, self.extras, strict=True)], keys, status)


class Computed(NamedTuple):
    """What some days gave. The columns have blanks on the unusable days, and are missing if all are."""

    status: NDArray[np.int8]
    zero_share: FloatArray
    columns: Columns
    events: NDArray[np.void] | None = None


def computed_chunks(job: Job, series: list[Days], learnt: list[Learnt], pool: Pool) -> Iterator[tuple[Rows, Computed]]:
    """Share out whole days where they are light, and each day's replicates where they are heavy."""
    total = len(series[0])
    chunk = partial(Chunk.of, series, learnt, extremes=job.needs.extremes, stamps=job.needs.stamps)
    if total == 1:
        yield slice(0, 1), _compute(job, chunk(slice(0, 1)), pool)
        return

    # The replicates that a usual day draws, and that it holds at once.
    drawn = 1 + min(job.n_resamples, (job.drawing.stop_after or job.n_resamples) * _DRAWS_A_STOP)
    held = max(drawn, job.n_resamples if job.keep else job.n_resamples // _DAYS_A_FULL_RUN)
    day_cost = int(series[0].lengths().max()) * drawn
    if day_cost * total * job.drawing.step_cost <= SMALL_JOB:
        pool = INLINE
    is_heavy = day_cost > CALL_BUDGET
    for_days = INLINE if is_heavy else pool
    for_replicates = pool if is_heavy else INLINE
    even_share = math.ceil(total / for_days.size)

    def rows_for_length(n: int) -> int:
        if job.shares_draws and job.drawing.is_light and job.n_resamples:
            by_memory = 16 * CHUNK_VALUES // (4 * n + max(held, USUAL_REPLICATES))
            wanted = max(_SHARING_RETURNS // (n + 1), _FEWEST_SHARERS)
            return min(wanted, by_memory, even_share)
        by_time = 2 * CALL_BUDGET // ((n + 1) * drawn * job.drawing.step_cost)
        by_memory = CHUNK_VALUES // (n + held)
        by_cache = _CACHED_RETURNS // (n + 1)
        return min(by_time, by_memory, by_cache, even_share)

    all_rows = series[0].chunk_rows(rows_for_length)
    yield from for_days.map(_compute, ((rows, (job, chunk(rows), for_replicates)) for rows in all_rows))


def _compute(job: Job, chunk: Chunk, pool: Pool) -> Computed:
    """Screen the days, compute the usable ones, and give blanks to the others and to those with no finite result."""
    assets, keys, status = chunk.screened(job.needs.fewest_returns, job.key)
    zero_share = assets[0].zero_share
    if job.needs.refuses_flat_runs:
        mark_flat_runs(assets[0], status)

    if not np.count_nonzero(status):
        columns, events = _apply(job, job.draws(keys, pool), assets)
        if _are_all_finite(columns):
            return Computed(status, zero_share, columns, events)
        screened = np.arange(len(status))
    else:
        screened = np.flatnonzero(status == Status.OK)
        if not len(screened):
            return Computed(status, zero_share, {})
        columns, events = _apply(job, job.draws(keys[screened], pool), [days.take(screened) for days in assets])

    is_finite = _finite_days(columns)
    status[screened[~is_finite]] = Status.DEGENERATE
    padded: Columns = {}
    scatter({name: column[is_finite] for name, column in columns.items()}, screened[is_finite], padded, len(status))
    if events is not None:
        events = renumbered(events[is_finite[events["day"]]], screened)
    return Computed(status, zero_share, padded, events)


def _apply(job: Job, draws: Draws, assets: list[Batch]) -> tuple[Columns, NDArray[np.void] | None]:
    with np.errstate(all="ignore"):
        found = job.compute(draws, *assets)
    return found if isinstance(found, Listed) else (found, None)


def _are_all_finite(columns: Columns) -> bool:
    scalars = [column for column in columns.values() if column.ndim == 1]
    if len(scalars[0]) == 1:  # Python is quicker than NumPy on one day
        return all(map(math.isfinite, map(np.ndarray.item, scalars)))
    return bool(np.isfinite(scalars).all())


def _finite_days(columns: Columns) -> BoolArray:
    return np.asarray(np.isfinite([column for column in columns.values() if column.ndim == 1]).all(axis=0))


def renumbered(events: NDArray[np.void], rows: Rows) -> NDArray[np.void]:
    """Count each event's day among all the days, and not among these rows of them."""
    events["day"] = events["day"] + rows.start if isinstance(rows, slice) else rows[events["day"]]
    return events


def scatter(part: Columns, rows: Rows, columns: Columns, total: int) -> None:
    for name, values in part.items():
        if name not in columns:
            columns[name] = blank((total, *values.shape[1:]), values.dtype)
        columns[name][rows] = values


def blank(shape: int | tuple[int, ...], kind: Any) -> NDArray[Any]:
    """Return what an unusable day gets: NaN, or -1 in a field of whole numbers."""
    return filled(shape, -1 if np.dtype(kind).kind == "i" else np.nan)
