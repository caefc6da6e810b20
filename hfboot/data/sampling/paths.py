"""The prices that lie within each asset's sessions, each at the time at which it was seen."""

import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import edges_of, places_within
from hfboot._base.durations import DAY, MINUTE
from hfboot._base.errors import InputError
from hfboot._base.optional import pd
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._days.record import Flag
from hfboot.data.bars.container import Bars
from hfboot.data.bars.runs import Spans, rows_within, spans_of
from hfboot.data.sessions.timetable import Hours, Sessions
from hfboot.data.zones import instants_of, localise

_LATEST_AUCTION = 15 * MINUTE  # after the close
_LONGEST_HOLIDAY = np.timedelta64(12, "D")


class Path(NamedTuple):
    """Each asset's sessions that have prices. A price's position is the row of the bar that it closes.

    A session that starts with a bar's open has that at the position before the bar's own.
    """

    bars: Bars
    instants: IntArray  # at which each bar's close was seen
    # The rest has a value for each session.
    assets: IntArray
    dates: NDArray[np.datetime64]
    opens: IntArray
    closes: IntArray
    first: IntArray
    last: IntArray
    has_open: BoolArray
    first_prices: FloatArray
    first_instants: IntArray

    def day_edges(self) -> IntArray:
        """Return each day's first session, and the number of sessions."""
        return edges_of(self.dates, self.assets)

    def sessions_of(self, asset: int) -> slice:
        return slice(*self.assets.searchsorted([asset, asset + 1]))

    def rows_of(self, asset: int) -> IntArray:
        """Return the rows of an asset's closes."""
        sessions = self.sessions_of(asset)
        starts = self.first[sessions] + self.has_open[sessions]
        counts = self.last[sessions] + 1 - starts
        return np.asarray(starts.repeat(counts) + places_within(counts))

    def instants_at(self, positions: IntArray, counts: IntArray) -> IntArray:
        """Take so many positions in each session."""
        is_first = positions == self.first.repeat(counts)
        return np.where(is_first, self.first_instants.repeat(counts), self.instants[positions])


def seen_at(bars: Bars, sessions: Sessions, stamp: str, has_auction: bool) -> IntArray:
    """Return when each close was seen. The sessions are on the stamps' clock."""
    longest = bars.length.max() if stamp == "start" or has_auction else 0
    if not longest:
        return bars.stamps
    ends = bars.stamps + bars.length if stamp == "start" else bars.stamps.copy()
    latest = np.minimum(sessions.closes + longest + _LATEST_AUCTION, np.append(sessions.closes[1:], ends.max()))
    late = spans_of(ends, bars.offsets, sessions.closes + 1, latest)
    reopens = np.append(sessions.opens[1:], np.iinfo(np.int64).max)
    while len(late.starts):
        rows = late.starts
        close = sessions.closes[late.places]
        # A day's last hourly bar may last half an hour. If another follows it, it runs on into the after-hours instead.
        is_last = rows + 1 == bars.offsets[late.assets + 1]
        is_followed = ~is_last & (bars.stamps.take(rows + 1, mode="clip") <= ends[rows])
        is_cut_short = (stamp == "start") & (bars.stamps[rows] < close) & ~is_followed
        is_auction = has_auction & (ends[rows] <= close + bars.length[rows] + _LATEST_AUCTION)
        is_auction &= bars.have_one_price(rows) & (ends[rows] < reopens[late.places])
        ends_at_the_bell = is_cut_short | is_auction
        ends[rows[ends_at_the_bell]] = close[ends_at_the_bell]
        goes_on = ends_at_the_bell & (rows + 1 < late.stops)
        late = Spans._make(column[goes_on] for column in late._replace(starts=rows + 1))
    return ends


def are_whole(ends: IntArray, inside: Spans, sessions: Sessions) -> BoolArray:
    """Where one day closes as the next opens, the price at that instant does not by itself make a day."""
    touches = sessions.closes[:-1] == sessions.opens[1:]
    shares_open = np.append(False, touches)[inside.places] & (ends[inside.starts] == sessions.opens[inside.places])
    shares_close = np.append(touches, False)[inside.places] & (ends[inside.stops - 1] == sessions.closes[inside.places])
    return np.asarray(inside.stops - inside.starts - shares_open - shares_close > 0)


def unsound_rows(bars: Bars, inside: Spans) -> IntArray:
    """Find the prices that are not positive and finite. Only those within a session need to be sound."""
    if bars.close.min() > 0 and bars.close.max() < np.inf:
        return np.zeros(0, np.int64)
    is_sound = np.isfinite(bars.close) & (bars.close > 0)
    return np.flatnonzero(~is_sound & rows_within(inside.starts, inside.stops, len(is_sound)))


def on_real_time(bars: Bars, ends: IntArray, inside: Spans, zone: datetime.tzinfo) -> tuple[Bars, IntArray]:
    """Turn naive stamps into instants. The bars outside the sessions are dropped, as their stamps need not exist."""
    is_inside = rows_within(inside.starts, inside.stops, len(ends))
    bars = bars.take(is_inside)
    readings = ends[is_inside]
    instants = instants_of(readings, zone, is_strict=True)

    def reason(asset: int) -> str:
        try:
            localise(pd.DatetimeIndex(readings[bars.rows_of(asset)].view("datetime64[ns]")), zone)
        except InputError as error:
            return str(error)
        raise AssertionError(asset)

    is_refused = bars.having(np.isnat(instants.view("datetime64[ns]")))
    return bars.without(is_refused, reason), instants[~is_refused.repeat(bars.counts)]


def path_of(bars: Bars, ends: IntArray, inside: Spans, sessions: Sessions, hours: Hours) -> Path:
    """Start each session at its first traded bar's open, if it has one. A bar that ends at the bell lies before it."""
    is_whole = are_whole(ends, inside, sessions)
    assets, places, first, stop = (column[is_whole] for column in inside)
    dates = sessions.dates[places]
    opens = sessions.opens[places]
    closes = sessions.closes[places]
    bars, first = _past_leading_fills(bars, first, stop)
    last = stop - 1
    first_prices = bars.close[first]
    first_instants = ends[first]
    has_open = np.zeros(len(first), bool)
    if bars.open is not None:
        own = np.minimum(first + (ends[first] == opens), last)
        starts = ends[own] - bars.length[own]
        has_open = (starts >= opens) & np.isfinite(bars.open[own]) & (bars.open[own] > 0)
        first = np.where(has_open, own - 1, first)
        first_prices = np.where(has_open, bars.open[own], first_prices)
        first_instants = np.where(has_open, starts, first_instants)
    path = Path(bars, ends, assets, dates, opens, closes, first, last, has_open, first_prices, first_instants)
    return _with_evenings_joined(path, hours)


def _past_leading_fills(bars: Bars, first: IntArray, stop: IntArray) -> tuple[Bars, IntArray]:
    """Skip the rows before each session's first trade. They hold yesterday's price, and so would bring in the night."""
    if bars.traded[first].all():
        return bars, first
    trades = np.append(np.flatnonzero(bars.traded), len(bars.traded))
    first_trades = trades[trades.searchsorted(first)]
    is_filled = (first < first_trades) & (first_trades < stop)
    return bars.flagged(first_trades[is_filled], Flag.FILLS_DROPPED), np.where(is_filled, first_trades, first)


def _with_evenings_joined(path: Path, hours: Hours) -> Path:
    """Give an evening session to the next date that trades by day, as Friday's belongs to Monday."""
    if len(hours.opens) < 2 or hours.opens[0] >= 0:
        return path
    sizes = np.diff(path.day_edges())
    is_alone = (sizes == 1).repeat(sizes)
    is_evening = is_alone & (path.closes - path.opens == hours.closes[0] - hours.opens[0])
    is_last = np.append(np.diff(path.assets) > 0, True)
    following = np.where(is_last, np.busday_offset(path.dates, 0, roll="forward"), np.roll(path.dates, -1))
    next_is_by_day = is_last | ((np.roll(path.opens, -1) - path.opens) % DAY != 0)
    joins = is_evening & next_is_by_day & (following - path.dates <= _LONGEST_HOLIDAY)
    return path._replace(dates=np.where(joins, following, path.dates))
