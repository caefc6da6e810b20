"""The one runner of every per-day procedure, for one day, one asset or a whole market."""

# ruff: noqa: SLF001 - a procedure's members are private to users, and this module is their one caller.

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import edges_of, offsets_of, places_within, read_only
from hfboot._base.checks import check_flag, check_integer
from hfboot._base.memory import check_memory
from hfboot._base.pool import Pool
from hfboot._base.spans import Counts, Curves
from hfboot._base.types import Columns, IntArray, Progress, Seed, Workers
from hfboot._days.assets import ByAsset
from hfboot._days.container import Days, Rows
from hfboot._days.periodicity import factors_of
from hfboot._days.status import LABELS, Status, tell_unusable, warn_of_zeros
from hfboot._days.strength import warn_of_a_pattern
from hfboot._engine.chunks import Computed, Job, blank, computed_chunks, renumbered, scatter
from hfboot._engine.panels import panel_result
from hfboot._engine.progress import as_reporter
from hfboot._engine.protocol import Output, Periodic, Procedure, Profiled
from hfboot._engine.seeds import as_seed, stream_key
from hfboot._profile.fine_grids import warn_of_fine_grids
from hfboot._profile.matching import Learnt, learnt_from
from hfboot.results import own_fields


class Options(NamedTuple):
    """The arguments of `run`, as the user gave them."""

    n_resamples: int
    rng: Seed
    workers: Workers
    keep_replicates: bool
    progress: Progress
    independent_days: bool | None


def run(procedure: Procedure, series: Mapping[str, Days], options: Options) -> Any:
    """Run a procedure on its one or two series, whose days are matched. The first may hold many assets."""
    days = next(iter(series.values()))
    job = _job(procedure, options)
    report = as_reporter(options.progress)
    output = procedure._output()
    _check_memory(job, output, days, has_factors=_is_given_a_pattern(procedure))
    learnt = _learnt(procedure, series)

    with Pool(options.workers) as pool:
        computed = _gathered(computed_chunks(job, list(series.values()), learnt, pool), len(days), report)

    _tell(procedure, job, computed, series)
    if job.needs.misled_by:
        zero_share = np.where(computed.status, np.nan, computed.zero_share)
        warn_of_fine_grids(days, learnt[0].factors, zero_share, job.needs.misled_by)
    daily_fields = _of_one_day if days.single else _of_many_days
    result = output.result(
        procedure=procedure,
        seed=job.seed,
        n_resamples=job.n_resamples,
        dates=days.dates,
        **daily_fields(computed, output, days),
        **_event_fields(computed, output, days),
    )
    return result if days.assets is None else panel_result(output.of_panel, result, days)


def _learnt(procedure: Procedure, series: Mapping[str, Days]) -> list[Learnt]:
    profile = procedure.profile if isinstance(procedure, Profiled) else None
    learnt = learnt_from(profile, series, with_factors=isinstance(procedure, Periodic))
    if isinstance(procedure, Periodic) and procedure.periodicity is not None:
        learnt[0] = Learnt(factors_of(procedure.periodicity, next(iter(series.values()))))
    return learnt


def _job(procedure: Procedure, options: Options) -> Job:
    check_integer("n_resamples", options.n_resamples, 1)
    check_flag("keep_replicates", options.keep_replicates)
    is_independent = options.keep_replicates
    if options.independent_days is not None:
        check_flag("independent_days", options.independent_days)
        is_independent = options.independent_days
    seed = as_seed(options.rng)
    drawing = procedure._drawing()
    return Job(
        compute=procedure._compute,
        needs=procedure._needs(),
        drawing=drawing,
        seed=seed,
        key=stream_key(procedure._stream, seed),
        n_resamples=int(options.n_resamples) if drawing.simulates else 0,
        keep=options.keep_replicates,
        shares_draws=not is_independent,
    )


def _check_memory(job: Job, output: Output, days: Days, *, has_factors: bool) -> None:
    """Add up the bytes of all that the run holds at once, for all assets."""
    a_day = 128 + 32 * output.curve_length + (12 * job.n_resamples if job.keep else 0)
    a_return = 24 if has_factors and not days.is_array else 0
    if output.event_type is not None:
        an_event = 2 * output.event_type.itemsize + (0 if days.clock is None else 24)  # in its chunk, and then in place
        a_day += an_event
        a_return += an_event if output.lists_every_return else 0
    check_memory(
        16 * job.n_resamples + a_day * len(days) + a_return * days.values.size,
        "Use fewer resamples or fewer days at a time, or do not keep the replicates.",
    )


def _gathered(
    chunks: Iterable[tuple[Rows, Computed]], total: int, report: Callable[[int, int], object] | None
) -> Computed:
    whole = None
    events = []
    done = 0
    for rows, part in chunks:
        if len(part.status) == total:
            whole = part
        else:
            whole = whole or Computed(np.empty(total, np.int8), np.empty(total), {})
            whole.status[rows] = part.status
            whole.zero_share[rows] = part.zero_share
            scatter(part.columns, rows, whole.columns, total)
            if part.events is not None:
                events.append(renumbered(part.events, rows))
        done += len(part.status)
        if report:
            report(done, total)
    assert whole is not None
    return whole._replace(events=_in_order_of_days(events, total)) if events else whole


def _in_order_of_days(parts: list[NDArray[np.void]], total: int) -> NDArray[np.void]:
    """Merge lists of events, each in order and of days of its own. Each is let go once it is in place."""
    runs = [_runs_of_days(part["day"]) for part in parts]
    counts = np.zeros(total, np.int64)
    for days, own in runs:
        counts[days] = own
    starts = offsets_of(counts)
    merged = np.empty(starts[-1], parts[0].dtype)
    as_bytes = f"V{merged.itemsize}"  # which NumPy copies whole, and not a field at a time
    while parts:
        days, own = runs.pop()
        merged.view(as_bytes)[starts[days].repeat(own) + places_within(own)] = parts.pop().view(as_bytes)
    return merged


def _runs_of_days(days: IntArray) -> tuple[IntArray, IntArray]:
    """Return the distinct ones among these sorted days, and how often each occurs."""
    if not len(days):
        return days, days
    edges = edges_of(days)
    return days[edges[:-1]], np.diff(edges)


def _tell(procedure: Procedure, job: Job, computed: Computed, series: Mapping[str, Days]) -> None:
    """Raise or warn of the days with no result, and of the results that are in doubt."""
    days = next(iter(series.values()))
    by_asset = ByAsset.of(days.assets, len(days))
    columns: Columns = computed.columns | {"n": days.lengths(), "zero_share": computed.zero_share}
    if np.count_nonzero(computed.status):
        tell_unusable(computed.status, series, job.needs.fewest_returns, job.needs.degenerate)
        usable = np.flatnonzero(computed.status == Status.OK)
        if not len(usable):
            return
        by_asset = by_asset.take(usable)
        columns = {name: column[usable] for name, column in columns.items() if name != "replicates"}
    if job.needs.remedy_for_zeros and np.count_nonzero(columns["zero_share"]):
        warn_of_zeros(columns["zero_share"], columns["n"], job.needs.remedy_for_zeros, by_asset)
    procedure._review(columns, by_asset)
    if days.dates is not None and _ignores_a_pattern(procedure):
        warn_of_a_pattern(days, computed.status == Status.OK)


def _is_given_a_pattern(procedure: Procedure) -> bool:
    return isinstance(procedure, Periodic) and (procedure.periodicity is not None or procedure.profile is not None)


def _ignores_a_pattern(procedure: Procedure) -> bool:
    return isinstance(procedure, Periodic) and procedure._is_misled_by_a_pattern and not _is_given_a_pattern(procedure)


def _replicates(columns: Columns) -> NDArray[np.float64] | None:
    kept = columns.get("replicates")
    return None if kept is None else read_only(kept.astype(np.float64, copy=False))


def _of_one_day(computed: Computed, output: Output, days: Days) -> dict[str, Any]:
    replicates = _replicates(computed.columns)
    fields: dict[str, Any] = {
        "replicates": None if replicates is None else replicates[0],
        "n": days.width,
        "zero_share": computed.zero_share.item(),
        "status": "ok",
    }
    for name, kind in own_fields(output.result).items():
        column = computed.columns[name]
        fields[name] = read_only(column[0]) if kind is Curves else column.item()
    for name, words in output.words.items():
        fields[name] = words[fields[name]]
    return fields


def _of_many_days(computed: Computed, output: Output, days: Days) -> dict[str, Any]:
    columns = {"n": days.lengths(), "zero_share": computed.zero_share, "status": LABELS[computed.status]}
    for name, kind in own_fields(output.result).items():
        if name in computed.columns:
            columns[name] = computed.columns[name]
        elif kind is Curves:
            columns[name] = blank((len(days), output.curve_length), np.float64)
        else:
            columns[name] = blank(len(days), np.int64 if kind is Counts or name in output.words else np.float64)
    for name, words in output.words.items():
        columns[name] = words[columns[name]]
    return {"replicates": _replicates(computed.columns)} | {name: read_only(each) for name, each in columns.items()}


def _event_fields(computed: Computed, output: Output, days: Days) -> dict[str, Any]:
    if output.event_type is None:
        return {}
    events = np.empty(0, output.event_type) if computed.events is None else computed.events
    times = None
    if days.clock is not None:
        times = tuple(days.clock.take(days.offsets[events["day"]] + events["index"]))
    return {"_events": read_only(events), "_event_times": times}
