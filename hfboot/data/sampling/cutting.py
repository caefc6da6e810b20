"""From the bars of any number of assets, and their session, to days. Nothing is guessed here."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hfboot._base.durations import MINUTE
from hfboot._base.types import IntArray
from hfboot._days.assets import Assets
from hfboot._days.container import Clock, Days, Origin
from hfboot._days.session import Session
from hfboot.data.bars.container import Bars
from hfboot.data.bars.runs import Spans, spans_of
from hfboot.data.sampling import doubts
from hfboot.data.sampling.grids import Grid, by_count, by_ticks, by_time, coarse_steps
from hfboot.data.sampling.paths import Path, are_whole, on_real_time, path_of, seen_at, unsound_rows
from hfboot.data.sampling.records import record_of, steps_of
from hfboot.data.sessions.timetable import Sessions, calendar_sessions, daily_sessions, parse_hours

USUAL_STEP = 5 * MINUTE


@dataclass(frozen=True)
class Sampling:
    every: str | datetime.timedelta | None  # as it was given; None lets coarse bars keep their own step
    step: int
    ticks: int | None
    count: int | None


def days_and_path(
    bars: Bars, session: Session, zone: datetime.tzinfo | None, sampling: Sampling, half_days: Mapping[int, int]
) -> tuple[Days, Path]:
    """Take naive stamps for readings of the zone's clock. Assets that cannot be sampled are left out."""
    timetable, on_stamps_clock = _timetables(bars, session, zone, half_days)
    bars, ends, inside = _usable(bars, on_stamps_clock, session, zone)
    if session.calendar is not None:
        doubts.warn_of_missing_sessions(bars._replace(stamps=ends), inside, timetable, zone, session.calendar)
    doubts.warn_of_a_wrong_zone(bars, ends, inside, on_stamps_clock)
    if zone is not None and bars.zone is None:
        bars, ends = on_real_time(bars, ends, inside, zone)
        inside = spans_of(ends, bars.offsets, timetable.opens, timetable.closes)
    path = path_of(bars, ends, inside, timetable, parse_hours(session.hours))

    grid = _grid(path, sampling, has_bells=bool(session.hours or session.calendar))
    steps = steps_of(path, grid)
    doubts.warn_of_a_fine_grid(path, grid, steps, sampling.every or "5min")
    doubts.warn_of_false_returns(path, grid, steps)

    firsts = path.day_edges()[:-1]
    clock = Clock(grid.starts.view("datetime64[ns]"), grid.ends.view("datetime64[ns]"), zone)
    days = Days.from_lengths(steps.returns, np.add.reduceat(grid.lengths, firsts), path.dates[firsts], clock)
    if bars.symbols is not None:
        origins = (Origin(has_clock=True, session=session, has_ranges=steps.highs is not None),) * bars.n_assets
        days = days._replace(
            assets=Assets.of(bars.symbols, np.bincount(path.assets[firsts]), days.dates), origins=origins
        )
    return days._replace(record=record_of(days, path, steps, timetable, session)), path


def _timetables(
    bars: Bars, session: Session, zone: datetime.tzinfo | None, half_days: Mapping[int, int]
) -> tuple[Sessions, Sessions]:
    """Return every session that the bars could lie in: as the days will state them, and as the stamps do."""
    first, last = bars.first_and_last()
    if session.calendar is None:
        timetable = daily_sessions(first, last, parse_hours(session.hours), zone, half_days)
    else:
        timetable, own_zone = calendar_sessions(session.calendar, first, last)
        if zone is None:
            timetable = timetable.on_clock(own_zone)
    is_naive = zone is not None and bars.zone is None
    return timetable, timetable.on_clock(zone) if is_naive else timetable


def _usable(
    bars: Bars, sessions: Sessions, session: Session, zone: datetime.tzinfo | None
) -> tuple[Bars, IntArray, Spans]:
    """Return the assets that have sound prices in a session, when those were seen, and in which sessions."""
    ends = seen_at(bars, sessions, session.stamp, session.auction)
    inside = spans_of(ends, bars.offsets, sessions.opens, sessions.closes)
    unsound = unsound_rows(bars, inside)

    def reason(asset: int) -> str:
        count = (inside.stops - inside.starts)[inside.assets == asset].sum()
        bad = unsound[bars.owners_of(unsound) == asset]
        if not count:
            hours = session.calendar or f"the hours {session.hours}"
            return f"No price falls within {hours} ({zone or 'naive stamps'}). Check tz."
        if not len(bad):
            return "There is at most one price a day. Pass intraday prices, or log returns as one long day."
        return (
            f"{len(bad):,} of {count:,} prices are not positive and finite, the first being {bars.close[bad[0]]} at "
            f"{bars.times(bad)[0]}. Remove or clean those rows; if these are returns, pass prices instead."
        )

    is_refused = np.ones(bars.n_assets, bool)
    is_refused[inside.assets[are_whole(ends, inside, sessions)]] = False
    is_refused[bars.owners_of(unsound)] = True
    if is_refused.any():
        return _usable(bars.without(is_refused, reason), sessions, session, zone)
    return bars, ends, inside


def _grid(path: Path, sampling: Sampling, has_bells: bool) -> Grid:
    if sampling.ticks:
        return by_ticks(path, sampling.ticks)
    if sampling.count:
        return by_count(path, sampling.count)
    if sampling.every is not None:
        return by_time(path, path.opens, np.full(len(path.opens), sampling.step), has_bells)
    steps = coarse_steps(path.bars, USUAL_STEP)[path.assets]
    # The grid of coarse bars starts where they end, as hourly ones may at half past.
    middles = path.instants[(path.first + path.last + 1) // 2]
    opens = np.where(steps > USUAL_STEP, path.opens + (middles - path.opens) % steps, path.opens)
    return by_time(path, opens, steps, has_bells)
