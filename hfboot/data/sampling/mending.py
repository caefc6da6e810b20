"""What only the session shows to be wrong with an asset's bars: idle dates, slipped clocks, and hours that changed."""

import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import edges_of
from hfboot._base.durations import DAY, HOUR
from hfboot._base.types import BoolArray, IntArray
from hfboot._base.warning_kinds import NoTradeWarning
from hfboot._days.record import Flag
from hfboot.data.bars.container import Bars
from hfboot.data.bars.runs import runs_of, spans_of
from hfboot.data.sampling.irregular import some_dates
from hfboot.data.sessions.activity import Activity, Periods
from hfboot.data.sessions.inference import Plan, SteadyPlan
from hfboot.data.sessions.slips import FEWEST_DAYS_FOR_SLIPS, find_slips
from hfboot.data.sessions.timetable import calendar_sessions, daily_sessions, parse_hours
from hfboot.data.zones import clock_of

_FRINGE = HOUR // 2
_BUSY_FRINGE = 0.7
_DAYS_IN_A_ROW = 5


def on_session(bars: Bars, plan: Plan) -> Bars:
    """Return the bars that traded, on the session's clock, with the days that slipped off it moved back."""
    session = plan.session
    if session.file_tz is not None and bars.zone is None:
        bars = bars._replace(zone=datetime.UTC)  # the reader has dealt with any other zone
    bars = _without_fills(bars, plan)
    if session.hours is None:
        return bars
    return bars.mended(_may_be_off(bars, plan), lambda alone: _on_the_clock(alone, plan))


def _may_be_off(bars: Bars, plan: Plan) -> BoolArray:
    """Tell the assets with rows outside the hours that may belong inside them."""
    if isinstance(plan, SteadyPlan) and not _may_have_changed(plan):
        return np.zeros(bars.n_assets, bool)
    days = np.diff(bars.day_edges().searchsorted(bars.offsets))
    if days.max() < FEWEST_DAYS_FOR_SLIPS:
        return np.zeros(bars.n_assets, bool)
    hours = parse_hours(plan.session.hours)
    sessions = daily_sessions(*bars.first_and_last(), hours, bars.zone and plan.zone, {})
    middles = _middles(bars, bars.stamps, plan)
    inside = spans_of(middles, bars.offsets, sessions.opens, sessions.closes)
    late = middles[inside.starts] - sessions.opens[inside.places]
    early = sessions.closes[inside.places] - middles[inside.stops - 1]
    lacks_an_end = np.maximum(late, early) > bars.length[inside.starts]

    def by_asset(weights: NDArray[Any] | None) -> NDArray[Any]:
        return np.bincount(inside.assets, weights, bars.n_assets)

    is_short = (by_asset(lacks_an_end) > 0) | (by_asset(None) < days * len(hours.opens))
    has_others = by_asset(inside.stops - inside.starts) < bars.counts
    return np.asarray((days >= FEWEST_DAYS_FOR_SLIPS) & has_others & (is_short | _may_have_changed(plan)))


def _may_have_changed(plan: Plan) -> bool:
    return "hours" in plan.session.evidence and plan.session.calendar is None


def _on_the_clock(bars: Bars, plan: Plan) -> Bars:
    zone = None if bars.zone is None else plan.zone
    activity = Activity.of(bars.asset(0)).on_clock(zone)
    clock = clock_of(bars.stamps, zone)
    shifts = None if isinstance(plan, SteadyPlan) else _shifts(bars, clock, activity, plan)
    if shifts is None or not shifts.any():
        return _with_fringes_flagged(bars, clock, activity, plan)
    bars = bars._replace(stamps=bars.stamps + shifts).flagged(shifts != 0, Flag.CLOCK_MOVED)
    bars = bars.take(bars.stamps.argsort(kind="stable"))
    return bars.take(np.append(np.diff(bars.stamps) > 0, True))


def _middles(bars: Bars, clock: IntArray, plan: Plan) -> IntArray:
    halves = bars.length // 2
    move = np.add if plan.session.stamp == "start" else np.subtract
    return np.asarray(move(clock, halves, out=halves))


def _without_fills(bars: Bars, plan: Plan) -> Bars:
    if bars.traded.all():
        return bars
    bars = bars.without(~bars.having(bars.traded), lambda _: "No bar has a trade. Check the prices and the volumes.")
    hours = parse_hours(plan.session.hours)
    clock = clock_of(bars.stamps, None if bars.zone is None else plan.zone)
    is_a_price = bars.open is None and plan.session.stamp == "end"  # and so may be the open's, at the very bell
    times = clock if is_a_price else _middles(bars, clock, plan)
    rows = np.flatnonzero(hours.hold(times))
    days = hours.day_of(times[rows])
    assets = bars.owners_of(rows)
    edges = edges_of(days, assets)
    has_trades = np.add.reduceat(bars.traded[rows], edges[:-1]) > 0 if len(rows) else np.ones(0, bool)
    idle = edges[:-1][~has_trades]

    def message(asset: int) -> str:
        dates = days[idle[assets[idle] == asset]].astype("datetime64[D]")
        which = f"{len(dates):,} ({some_dates(dates)})"
        return f"Some dates have only prices that were filled forward, and were left out: {which}."

    bars.warn(np.bincount(assets[idle], minlength=bars.n_assets) > 0, NoTradeWarning, message)
    # A day's first trade tells of the fills before it.
    trades = np.flatnonzero(bars.traded)
    starts = rows[edges[:-1]][has_trades] if len(rows) else rows
    filled = starts[~bars.traded[starts]]
    return bars.flagged(trades[trades.searchsorted(filled)], Flag.FILLS_DROPPED).take(bars.traded)


def _shifts(bars: Bars, clock: IntArray, activity: Activity, plan: Plan) -> IntArray | None:
    """Return what to add to each stamp. Of the ways to make the days alike, the one that fills the hours best wins."""
    slips = find_slips(activity)
    if not slips.shifts.any():
        return None
    shifts = slips.of_rows(clock)
    hours = parse_hours(plan.session.hours)
    middles = _middles(bars, clock, plan)
    anchors = sorted(set(slips.shifts.tolist()) | {0}, key=abs)
    shifts = shifts - max(anchors, key=lambda anchor: hours.hold(middles + shifts - anchor).sum())
    if hours.hold(middles + shifts).sum() <= hours.hold(middles).sum():  # hours so wide that they hold either clock
        return None
    if plan.session.calendar is not None:  # an exchange may itself open an hour late on some day
        sessions, zone = calendar_sessions(plan.session.calendar, clock[0], clock[-1])
        sessions = sessions.on_clock(zone)
        firsts = edges_of(sessions.dates)[:-1]
        opens_off = (sessions.opens[firsts] - hours.opens[0]) % DAY != 0
        shifts[np.isin(hours.day_of(middles + shifts), sessions.dates[firsts][opens_off].astype(np.int64))] = 0
    return shifts


def _with_fringes_flagged(bars: Bars, clock: IntArray, activity: Activity, plan: Plan) -> Bars:
    """Flag runs of days that are as busy just outside hours which were inferred as just inside them."""
    if not _may_have_changed(plan) or activity.length > _FRINGE // 2:
        return bars
    hours = parse_hours(plan.session.hours)
    origin = (hours.opens[0] + hours.closes[-1] - DAY) // 2
    bells = np.array([hours.opens[0], hours.closes[-1]]) - origin
    fringes = np.add.outer(bells, [-_FRINGE, 0]).ravel()  # where the half hours on both sides of each bell start
    cuts = np.unique(np.concatenate([[0], fringes, fringes + _FRINGE]) % DAY)
    periods = Periods.of(activity.stamps, origin - activity.to_the_middle(plan.session.stamp), cuts)
    dates, groups = np.unique(periods.runs.days, return_inverse=True)
    sums = periods.sums(activity.weight, groups)
    before, first, last, after = (sums[:, (cuts - start) % DAY < _FRINGE].sum(axis=1) for start in fringes)
    is_busy = (before > _BUSY_FRINGE * np.maximum(first, 1)) | (after > _BUSY_FRINGE * np.maximum(last, 1))
    cut = [dates[start:stop] for start, stop in runs_of(is_busy, _DAYS_IN_A_ROW)]
    return bars.flagged(np.isin((clock - origin) // DAY, np.concatenate(cut)), Flag.TRADES_OUTSIDE) if cut else bars
