"""Which exchange's calendar fits the prices. One that would cut any real trading never does."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.durations import DAY
from hfboot._base.errors import InputError
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot.data.bars.runs import counts_of
from hfboot.data.sessions.activity import Activity
from hfboot.data.sessions.exchanges import Exchange
from hfboot.data.sessions.timetable import Hours, Sessions, calendar_sessions
from hfboot.data.zones import DayRuns

_STRAY_ROWS = 2  # of an asset, on a holiday
_AS_BUSY = 0.6  # of the rest of the day, for the time after an early close


class Fit(NamedTuple):
    exchange: Exchange
    holidays: int  # the weekdays with no prices that it explains


class _Rows(NamedTuple):
    """All assets' rows in one time order."""

    clock: IntArray
    weight: FloatArray
    are_inside: BoolArray  # the hours
    dates: DayRuns
    n_assets: int

    @classmethod
    def of(cls, activity: Activity, hours: Hours) -> "_Rows":
        clock = activity.stamps
        weight = activity.weight
        if (clock[1:] < clock[:-1]).any():
            order = clock.argsort(kind="stable")
            clock = clock[order]
            weight = weight[order]
        return cls(clock, weight, hours.hold(clock), DayRuns.of(clock), len(activity.offsets) - 1)


def idle_weekdays(days: IntArray) -> NDArray[np.datetime64]:
    """Return the weekdays that are missing among these days, which count from 1970."""
    is_idle = np.bincount(days - days.min()) == 0
    dates = (days.min() + np.flatnonzero(is_idle)).astype("datetime64[D]")
    return np.asarray(dates[np.is_busday(dates)])


def best_calendar(activity: Activity, hours: Hours, exchanges: Sequence[Exchange]) -> Fit | None:
    """Take the rows on the exchanges' clock, stamped in the middle of their bars. The first that explains most wins."""
    rows = _Rows.of(activity, hours)
    days = rows.dates.days[np.logical_or.reduceat(rows.are_inside, rows.dates.edges[:-1])]
    if not len(days):
        return None
    idle = idle_weekdays(days)
    best = None
    for exchange in exchanges:
        try:
            sessions, zone = calendar_sessions(exchange.calendar, days[0] * DAY, days[-1] * DAY)
        except InputError:
            continue
        if _cuts_trading(rows, hours, sessions.on_clock(zone)):
            continue
        holidays = int(np.count_nonzero(~np.isin(idle.view(np.int64), sessions.dates.view(np.int64))))
        if best is None or holidays > best.holidays:
            best = Fit(exchange, holidays)
        if 2 * best.holidays >= len(idle):  # each further calendar takes a while to build
            break
    return best


def _cuts_trading(rows: _Rows, hours: Hours, sessions: Sessions) -> bool:
    """Whether on some date the time for which the exchange is shut, within the hours, is about as busy as the rest."""
    is_cut = rows.are_inside & ~sessions.hold(rows.clock)
    edges = rows.dates.edges
    whole_day = sum(hours.closes) - sum(hours.opens)
    for run in np.flatnonzero(counts_of(is_cut, edges) > _STRAY_ROWS * rows.n_assets).tolist():
        own = slice(edges[run], edges[run + 1])
        weight = np.minimum(rows.weight[own], 1)
        cut = weight[is_cut[own]].sum()
        kept = weight[rows.are_inside[own] & ~is_cut[own]].sum()
        today = sessions.dates.view(np.int64) == rows.dates.days[run]
        open_for = (sessions.closes[today] - sessions.opens[today]).sum()
        shut_for = max(whole_day - open_for, 0)
        if cut * open_for >= _AS_BUSY * kept * shut_for:
            return True
    return False
