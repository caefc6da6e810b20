"""The one runner: input checks, seeding, chunking, workers and statuses for every per-day procedure."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import filled, read_only
from hfboot._base.checks import check_flag, check_integer
from hfboot._base.memory import check_memory
from hfboot._base.reuse import reusing
from hfboot._base.spans import Counts, Curves
from hfboot._base.types import Columns, FloatArray, IntArray, Progress, Seed, Workers
from hfboot._days.batch import screen_days
from hfboot._days.days import CHUNK_VALUES, Days, Rows, renumbered
from hfboot._days.intraday import Flat, IntradayReturns
from hfboot._days.periodicity import Periodicity, factors_of
from hfboot._days.status import LABELS, Status, tell_unusable, warn_of_zeros
from hfboot._engine.draws import CALL_BUDGET, SMALL_JOB, Draws
from hfboot._engine.pool import INLINE, Pool
from hfboot._engine.progress import as_reporter
from hfboot._engine.seeds import as_seed, stream_key
from hfboot.results import Described, Result, own_fields

# A null day that stops after h extreme replicates draws about h (1 + ln(B / h)), so fewer than this many times h.
_DRAWS_A_STOP = 16
# Under early stopping, about one day in this many runs to the end.
_DAYS_A_FULL_RUN = 32
# A day that stops after h extreme replicates has drawn this many times h if its p-value is 5%.
_DRAWS_TO_DECIDE = 20
# Returns in a chunk, so that the arrays made from them stay in the processor's cache.
_CACHED_RETURNS = 2**16
# A chunk whose days share draws is longer, since each bank is drawn once a chunk.
_SHARING_RETURNS, _FEWEST_SHARERS = 2**18, 256
# Procedures that hold no more replicates than this cut the days alike, and so can reuse each other's fits.
_USUAL_HELD = 1024


class Recipe(NamedTuple):
    """All that the runner knows of a procedure."""

    stream: str  # names its random numbers
    result: type[Result]
    # From Draws and a Batch for each asset, to the result's own fields and optionally a status. A day with a field that
    # is not finite is marked degenerate.
    compute: Callable[..., Columns]
    fewest_returns: int
    degenerate: str  # the cause of that status, and the mend
    simulates: bool = True
    long_chunks: bool = False  # whether a day costs little, as when days share draws
    stop_after: int | None = None
    periodicity: Periodicity | None = None
    remedy_for_zeros: str | None = None  # what to tell the user, if zero returns can mislead it as it is set
    curve_length: int = 0  # values a day in the result's curves
    # If the result lists returns within the days: the dtype of that list, with the fields "day" and "index". `compute`
    # gives it under the name "events", and the result gets it as `_events`, with their times as `_event_times`.
    event_type: np.dtype[np.void] | None = None
    # For each field of words, those that `compute` gives the positions of, and last None.
    labels: Mapping[str, NDArray[Any]] = {}
    # Sees the usable days' columns and lengths, and may warn. Columns whose names begin with _ are for it alone.
    review: Callable[[Columns, IntArray], None] | None = None


class _Job(NamedTuple):
    recipe: Recipe
    key: bytes
    n_resamples: int
    keep: bool
    shared_key: bytes | None

    @property
    def more_banks(self) -> int:
        """Banks of few replicates are more numerous, so that their errors average out as well."""
        deciding = min(self.n_resamples, _DRAWS_TO_DECIDE * (self.recipe.stop_after or self.n_resamples))
        return max(1, round(_USUAL_HELD / max(1, deciding)))


def run(
    procedure: Described,
    recipe: Recipe,
    series: Mapping[str, Days],
    n_resamples: int,
    rng: Seed,
    workers: Workers,
    keep_replicates: bool,
    progress: Progress,
    independent_days: bool | None,
) -> Any:
    """Run a procedure on one or more assets whose days have equal lengths."""
    check_integer("n_resamples", n_resamples, 1)
    check_flag("keep_replicates", keep_replicates)
    report, seed = as_reporter(progress), as_seed(rng)
    days = next(iter(series.values()))
    count = int(n_resamples) * recipe.simulates
    if independent_days is not None:
        check_flag("independent_days", independent_days)
    key, independent = (
        stream_key(recipe.stream, seed),
        keep_replicates if independent_days is None else independent_days,
    )
    job = _Job(recipe, key, count, keep_replicates, None if independent else key)
    total, done = len(days.data), 0
    check_memory(
        count * (16 + 12 * total * keep_replicates) + total * (128 + 32 * recipe.curve_length),
        "Use fewer resamples or fewer days at a time, or do not keep the replicates.",
    )

    factors = None if recipe.periodicity is None else factors_of(recipe.periodicity, days)
    columns: Columns = {}
    events = []
    lengths = days.lengths()
    # The next procedure on these days can then take their fits, if those are small enough to keep.
    with Pool(workers) as pool, reusing(days.data) if total > 1 and lengths.sum() <= CHUNK_VALUES else nullcontext():
        for rows, part in _computed_chunks(job, list(series.values()), factors, pool):
            if "events" in part:
                events.append(renumbered(part.pop("events"), rows))
            if len(part["status"]) == total:
                columns = part
            else:
                _scatter(part, rows, columns, total)
            done += len(part["status"])
            if report:
                report(done, total)

    codes = columns.pop("status")
    if unusable := np.count_nonzero(codes):
        tell_unusable(codes, series, recipe.fewest_returns, recipe.degenerate)
    if (remedy := recipe.remedy_for_zeros) and columns["zero_share"].any():
        warn_of_zeros(columns["zero_share"][codes == Status.OK], lengths[codes == Status.OK], remedy)
    replicates = columns.pop("replicates", None)
    if recipe.review and not unusable:
        recipe.review(columns, lengths)
    elif recipe.review and (usable := codes == Status.OK).any():
        recipe.review({name: column[usable] for name, column in columns.items()}, lengths[usable])
    for name, words in recipe.labels.items():
        columns[name] = words[columns[name] if name in columns else np.full(total, -1)]
    if replicates is not None:
        replicates = read_only((replicates[0] if days.single else replicates).astype(np.float64, copy=False))
    if days.single:
        fields = {
            name: each.item() if each.ndim == 1 else read_only(each[0])
            for name, each in columns.items()
            if name[0] != "_"
        }
        fields.update(status="ok", n=len(days.data[0]))
    else:
        for name, kind in own_fields(recipe.result).items():
            if name not in columns:
                shape = (total, recipe.curve_length) if kind is Curves else total
                columns[name] = _blank(shape, np.int64 if kind is Counts else np.float64)
        columns.update(status=LABELS[codes], n=lengths)
        fields = {name: read_only(column) for name, column in columns.items() if name[0] != "_"}
    if recipe.event_type is not None:
        fields.update(_event_fields(np.concatenate([np.empty(0, recipe.event_type), *events]), days))
    return recipe.result(
        procedure=procedure, seed=seed, n_resamples=job.n_resamples, dates=days.dates, replicates=replicates, **fields
    )


def _computed_chunks(job: _Job, series: list[Days], factors: Days | None, pool: Pool) -> Iterator[tuple[Rows, Columns]]:
    """Share out whole days where they are light, and each day's replicates where they are heavy."""
    total = len(series[0].data)
    if total == 1:
        yield (
            slice(1),
            _compute_chunk(
                job, [days.only_day() for days in series], None if factors is None else factors.only_day(), pool
            ),
        )
        return
    drawn = 1 + min(job.n_resamples, (job.recipe.stop_after or job.n_resamples) * _DRAWS_A_STOP)
    held = max(drawn, job.n_resamples if job.keep else job.n_resamples // _DAYS_A_FULL_RUN)
    day_cost = int(series[0].lengths().max()) * drawn
    if day_cost * total <= SMALL_JOB:
        pool = INLINE
    for_days, for_replicates = (INLINE, pool) if day_cost > CALL_BUDGET else (pool, INLINE)

    def rows_for_length(n: int) -> int:
        by_time, by_memory = 2 * CALL_BUDGET // ((n + 1) * drawn), CHUNK_VALUES // (n + held)
        if job.shared_key and job.recipe.long_chunks:
            by_memory = 16 * CHUNK_VALUES // (4 * n + max(held, _USUAL_HELD))
            return min(max(_SHARING_RETURNS // (n + 1), _FEWEST_SHARERS), by_memory, math.ceil(total / for_days.size))
        return min(by_time, by_memory, _CACHED_RETURNS // (n + 1), math.ceil(total / for_days.size))

    chunks = zip(*(days.chunks(rows_for_length) for days in series), strict=True)
    factor_chunks = repeat(None) if factors is None else (matrix for _, matrix in factors.chunks(rows_for_length))
    tasks = (
        (parts[0][0], (job, [matrix for _, matrix in parts], periodicity, for_replicates))
        for parts, periodicity in zip(chunks, factor_chunks, strict=False)
    )
    yield from for_days.map(_compute_chunk, tasks)


def _compute_chunk(job: _Job, matrices: Sequence[NDArray[Any]], periodicity: FloatArray | None, pool: Pool) -> Columns:
    assets, keys, status = screen_days(matrices, job.recipe.fewest_returns, job.key)
    if periodicity is not None:
        assets[0] = assets[0]._replace(periodicity=np.ascontiguousarray(periodicity))
    columns: Columns = {"status": status, "zero_share": assets[0].zero_share}
    usable: Rows = slice(None)
    if np.count_nonzero(status):
        usable = np.flatnonzero(status == Status.OK)
        if not len(usable):
            return columns
        assets, keys = [asset.take(usable) for asset in assets], keys[usable]

    with np.errstate(all="ignore"):
        own = job.recipe.compute(
            Draws(keys, job.n_resamples, job.keep, pool, None, job.recipe.stop_after, job.shared_key, job.more_banks),
            *assets,
        )
    found, events = own.pop("status", None), own.pop("events", None)
    found = _with_degenerate(found, [column for column in own.values() if column.ndim == 1])
    if found is not None:
        status[usable], good = found, found == Status.OK
        own = {name: column[good] for name, column in own.items()}
        events = None if events is None else events[good[events["day"]]]
    if found is None and isinstance(usable, slice):
        columns |= own
    else:
        _scatter(own, (status == Status.OK).nonzero()[0], columns, len(status))
    if events is not None:
        columns["events"] = renumbered(events, usable)
    return columns


def _with_degenerate(status: NDArray[Any] | None, scalars: list[NDArray[Any]]) -> NDArray[Any] | None:
    """Return a procedure's own statuses, with that of days whose fields are not finite; or None if all are fine."""
    if status is not None and not np.count_nonzero(status):
        status = None
    if len(scalars[0]) == 1:  # Python is quicker than NumPy on one day
        if all(map(math.isfinite, map(np.ndarray.item, scalars))):
            return status
    elif np.isfinite(scalars).all():
        return status
    found = np.where(np.isfinite(scalars).all(axis=0), Status.OK, Status.DEGENERATE)
    return found if status is None else np.where(status, status, found)


def _event_fields(events: NDArray[np.void], days: Days) -> dict[str, Any]:
    events, times = events[events["day"].argsort(kind="stable")], None
    if isinstance(days.data, IntradayReturns) and (flat := Flat.of(days.data)).clock is not None:
        times = tuple(flat.clock.take(flat.offsets[events["day"]] + events["index"]))
    return {"_events": read_only(events), "_event_times": times}


def _scatter(part: Columns, rows: Rows, columns: Columns, total: int) -> None:
    for name, values in part.items():
        if name not in columns:
            columns[name] = _blank((total, *values.shape[1:]), values.dtype)
        columns[name][rows] = values


def _blank(shape: int | tuple[int, ...], kind: Any) -> NDArray[Any]:
    """Return what an unusable day gets: NaN, or -1 in a field of whole numbers."""
    return filled(shape, -1 if np.dtype(kind).kind == "i" else np.nan)
