"""Cut a source's bars into nights, and sample each night alone.

The loader weighs an asset's days against one another. Given one night at a time, it cannot tell whether that night
came by itself or among ten years.
"""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from hfboot._base.arrays import edges_of, offsets_of, places_within
from hfboot._base.durations import DAY, HOUR
from hfboot._base.errors import HfbootWarning, InputError, collecting_warnings
from hfboot._base.types import IntArray
from hfboot._days.record import Flag
from hfboot.data.bars.container import Bars
from hfboot.data.bars.fills import with_fills_marked
from hfboot.data.bars.lengths import with_lengths
from hfboot.data.bars.repairs import with_prices_mended
from hfboot.data.bars.revisions import without_repeats
from hfboot.data.bars.runs import spans_of
from hfboot.data.sampling.cutting import Sampling, _timetables, days_and_path
from hfboot.data.sampling.mending import on_session
from hfboot.data.sampling.panels import sampled_markets
from hfboot.data.sessions.exchanges import EXCHANGES
from hfboot.data.sessions.inference import Plan, pinned_plan
from hfboot.data.sessions.timetable import Sessions, calendar_hours, calendar_sessions, parse_hours
from hfboot.store._pinned import Pinned
from hfboot.store._returns import as_rows, in_order

_HALF_DAY = 0.85  # of the usual session
_ASSETS_WEIGHED = 8  # against the pinned session
_EVEN = 0.9  # of an asset's gaps, which then show the length of its bars
_FEWEST_GAPS = 4


class Arrival(NamedTuple):
    """One night of a source."""

    date: datetime.date
    rows: pa.Table  # of returns
    bell: int  # at which its session closed, on the clock of the returns' ends
    warnings: list[HfbootWarning]


class Piece(NamedTuple):
    """One night's rows among some assets' bars, which are not copied until they are needed."""

    market: Bars
    assets: IntArray
    starts: IntArray
    stops: IntArray

    def bars(self) -> Bars:
        assert self.market.symbols is not None
        counts = self.stops - self.starts
        rows = self.market._replace(symbols=None).take(self.starts.repeat(counts) + places_within(counts))
        symbols = tuple(self.market.symbols[asset] for asset in self.assets.tolist())
        return rows._replace(offsets=offsets_of(counts), symbols=symbols)


def nights_in(markets: Sequence[Bars], pinned: Pinned) -> dict[datetime.date, list[Piece]]:
    """Find each date's bars, in the order of the dates. Those outside the hours go with the nearest session."""
    pieces: dict[datetime.date, list[Piece]] = {}
    for market in markets:
        bars = _on_pinned_clock(market, pinned)
        dates, starts = _borders(bars, pinned)
        spans = spans_of(bars.stamps, bars.offsets, starts, None)
        order = spans.places.argsort(kind="stable")
        for own in np.split(order, edges_of(spans.places[order])[1:-1]):
            piece = Piece(bars, spans.assets[own], spans.starts[own], spans.stops[own])
            pieces.setdefault(dates[spans.places[own[0]]], []).append(piece)
    return dict(sorted(pieces.items()))


def object_to_the_session(bars: Bars, pinned: Pinned) -> None:
    """Warn if a night speaks strongly against it, as when a vendor moves its stamps to the other end of their bars."""
    with collecting_warnings():  # sampling tells of the bars' faults
        bars = _checked(bars.of_assets(np.arange(bars.n_assets) < _ASSETS_WEIGHED), pinned)
    pinned_plan([bars.asset(number) for number in range(bars.n_assets)], pinned.session)


def sample_night(date: datetime.date, markets: list[Bars], pinned: Pinned) -> Arrival | InputError:
    """Return a night's returns, or the reason why it has none."""
    with collecting_warnings() as warnings:
        try:
            markets = [_checked(bars, pinned) for bars in markets]
            plan = Plan(pinned.session, pinned.zone, _half_days(date, markets[0], pinned))
            rows = pa.concat_tables(sampled_markets(lambda bars: _sampled(bars, plan, pinned), markets))
        except InputError as error:
            return InputError(f"The night of {date} has no usable prices. {error}")
    sessions = _timetables(markets[0], plan.session, plan.zone, plan.half_days)[0]
    today = Sessions._make(column[sessions.dates == np.datetime64(date)] for column in sessions)
    if not len(today.dates):
        return InputError(f"The night of {date} has only the evening before it. Pass the whole day.")
    flags = np.asarray(rows["flags"])
    if (today.closes - today.opens).sum() < _HALF_DAY * _usual_span(sessions, pinned):
        flags = flags | np.int32(Flag.HALF_DAY)
    columns = {name: rows[name] for name in rows.column_names} | {"date": pa.repeat(date, len(rows)), "flags": flags}
    return Arrival(date, in_order(pa.table(columns)), int(today.closes[-1]), warnings)


def _on_pinned_clock(bars: Bars, pinned: Pinned) -> Bars:
    if bars.zone is not None and pinned.zone is None:
        raise InputError(
            f"These stamps are in {bars.zone}, and the store's state no zone. Pass stamps as its first ones were."
        )
    is_utc = bars.zone is None and pinned.session.file_tz is not None
    return bars._replace(zone=datetime.UTC) if is_utc else bars


def _borders(bars: Bars, pinned: Pinned) -> tuple[list[datetime.date], IntArray]:
    """Return the dates that the bars may belong to, and each one's first instant on the stamps' clock."""
    session = pinned.session
    sessions = _timetables(bars, session, pinned.zone, {})[1]
    dates = sessions.dates
    hours = parse_hours(session.hours)
    if session.calendar is None and len(hours.opens) > 1 and hours.opens[0] < 0:
        dates = np.busday_offset(dates, 0, roll="forward")  # Friday's evening belongs to Monday
    firsts = edges_of(dates)[1:-1]
    close_before = sessions.closes[firsts - 1]
    starts = close_before + (sessions.opens[firsts] - close_before) // 2
    if session.stamp == "end" and bars.open is not None:
        starts += 1  # round the clock, the bar that ends at midnight is the old day's
    return dates[np.append(0, firsts)].tolist(), np.append(np.iinfo(np.int64).min, starts)


def _checked(bars: Bars, pinned: Pinned) -> Bars:
    """Do as `Loader.checked` does, but with the bars' length known from the store."""
    bars = with_lengths(without_repeats(bars), are_bars=pinned.session.stamp == "start")
    return with_fills_marked(with_prices_mended(_with_pinned_length(bars, pinned.bar_length)))


def _with_pinned_length(bars: Bars, length: int) -> Bars:
    """Believe another length only from even gaps. A thin stock's few bars of one night do not show theirs."""
    if not length or np.all(bars.length == length):
        return bars
    gaps = np.maximum(bars.counts - 1, _FEWEST_GAPS)
    is_even = np.add.reduceat(bars.gaps() == bars.length, bars.offsets[:-1]) >= _EVEN * gaps
    is_on_the_grid = ~bars.having((bars.gaps() % length != 0) & (bars.gaps() != DAY))
    lengths = np.where((is_on_the_grid & ~is_even).repeat(bars.counts), length, bars.length)
    return bars._replace(length=lengths).flagged(lengths != length, Flag.OTHER_BAR_LENGTH)


def _half_days(date: datetime.date, bars: Bars, pinned: Pinned) -> dict[int, int]:
    """With no calendar, take the early close of an exchange that keeps these hours, if trading all but stops at it."""
    session = pinned.session
    if session.calendar is not None or session.hours is None:
        return {}
    hours = parse_hours(session.hours)
    midnight = int(np.datetime64(date, "ns").astype(np.int64))
    readings = bars.times().tz_convert(pinned.zone).tz_localize(None).asi8 if bars.zone else bars.stamps
    times = readings - midnight
    times = times[bars.traded & (times >= hours.opens[0]) & (times < hours.closes[-1])]
    last_hour = hours.closes[-1] - HOUR
    if 2 * np.sum(times >= last_hour) >= np.sum(times < hours.opens[0] + HOUR):
        return {}
    for exchange in EXCHANGES:
        if exchange.hours == hours and session.tz in (None, exchange.zone):
            sessions, zone = calendar_sessions(exchange.calendar, midnight, midnight)
            closes = sessions.on_clock(zone).closes[sessions.dates == np.datetime64(date)] - midnight
            if len(closes) and closes[-1] < last_hour:
                return {midnight // DAY: int(closes[-1])}
    return {}


def _usual_span(sessions: Sessions, pinned: Pinned) -> int:
    hours = pinned.session.hours
    if hours is None and pinned.session.calendar is not None:
        hours = calendar_hours(sessions)
    opens, closes = parse_hours(hours)
    return sum(closes) - sum(opens)


def _sampled(bars: Bars, plan: Plan, pinned: Pinned) -> pa.Table:
    session, zone, half_days = plan
    bars = on_session(bars, plan)
    days, path = days_and_path(bars, session, zone, Sampling(pinned.every, pinned.step, None, None), half_days)
    edges = path.day_edges()
    return as_rows(days, path.first_prices[edges[:-1]], path.bars.close[path.last[edges[1:] - 1]])
