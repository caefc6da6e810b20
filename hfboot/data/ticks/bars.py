"""Bars of open, high, low, close and volume, from trades."""

from __future__ import annotations

import datetime
from typing import Any

import numpy as np

from hfboot._base.checks import check_integer, check_number
from hfboot._base.errors import InputError
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot._base.time_options import as_nanoseconds
from hfboot._base.types import BoolArray, IntArray
from hfboot.data.sessions.timetable import parse_hours
from hfboot.data.ticks import _sweeps
from hfboot.data.ticks.sources import read_trades, wanted_of
from hfboot.data.ticks.tape import Columns, Tape, is_price
from hfboot.data.zones import as_zone


@public
def tick_bars(
    trades: Any,
    every: str | datetime.timedelta | None = None,
    *,
    ticks: int | None = None,
    volume: float | None = None,
    hours: str | None = None,
    tz: str | datetime.tzinfo | None = None,
    **reading: Any,
) -> pd.DataFrame:
    """Gather trades into bars of equal time, of equally many trades, or of equal volume.

    No bar spans two sessions, and none parts the trades of one stamp. So a bar of trades or of volume may hold more
    than was asked for, and a session's last may hold less. A time with no trade has no bar.

    Parameters
    ----------
    trades : path, list of paths or frame
        Of one symbol or many. They are taken as they are, so clean them first, with `TickRules`.
    every : str or timedelta, optional
        The length of a bar, counted from the open. By default one minute. A bar is stamped at its start.
    ticks, volume : optional
        In place of ``every``: end a bar once it has so many trades, or so many shares. It has its last trade's stamp.
    hours, tz
        As in `intraday_returns`. By default a session runs from midnight to midnight.
    **reading
        As in `TickRules.clean`.

    Returns
    -------
    pandas.DataFrame
        A row a bar, indexed by time, one ``symbol`` after another: ``open``, ``high``, ``low``, ``close``, ``volume``,
        the volume-weighted price ``vwap`` and the number of ``trades``. `load_days` and `load_panel` take it. Its
        ``attrs`` count the rows ``"removed"``.

    Examples
    --------
    >>> import pandas as pd
    >>> times = pd.date_range("2024-07-03 10:00", periods=4, freq="20s")
    >>> trades = pd.DataFrame({"price": [10.1, 10.3, 10.2, 10.4], "size": 100}, times)
    >>> hf.tick_bars(trades, "1min").iloc[0].round(2).to_dict()
    {'open': 10.1, 'high': 10.3, 'low': 10.1, 'close': 10.2, 'volume': 300.0, 'vwap': 10.2, 'trades': 3.0}
    """
    if sum(option is not None for option in (every, ticks, volume)) > 1:
        raise InputError("Pass one of every, ticks and volume, and not several.")
    step = as_nanoseconds("every", "1min" if every is None else every)
    if ticks is not None:
        check_integer("ticks", ticks, 1)
    if volume is not None:
        check_number("volume", volume, 0)
    parse_hours(hours)
    zone = as_zone(tz)
    tape = read_trades(trades, wanted_of(reading)[0])
    for name in tape.names:
        del tape.columns[name]
    tape.cut(hours, zone)
    unpriced = tape.drop("without a positive price", ~is_price(tape["price"]))
    if not len(tape):
        raise InputError("No trade has a positive price. Check the option price.")
    tape.tell(unpriced, "have no positive price, and were left out.")

    least = ticks or volume
    is_last = _ends_by_time(tape, step) if least is None else _ends_by_size(tape, least, by_volume=ticks is None)
    stops = np.flatnonzero(is_last) + 1
    tape.columns = _summed(tape, stops)
    tape.edges = stops.searchsorted(tape.edges, side="right")
    bars = tape.frame()
    bars.attrs["removed"] = {rule: int(counts.sum()) for rule, counts in tape.removed.items()}
    return bars


def _ends_by_time(tape: Tape, step: int) -> BoolArray:
    """Also move each stamp to the start of its bar. A trade at the closing bell belongs to the last bar."""
    stamps = tape.own("time")
    for run, rows in tape.runs():
        own = stamps[rows]
        np.minimum(own, tape.closes[run] - 1, out=own)
        own -= tape.opens[run]
        own //= step
        own *= step
        own += tape.opens[run]
    return tape.is_last_at_stamp()


def _ends_by_size(tape: Tape, least: float, by_volume: bool) -> BoolArray:
    if by_volume and ("size" not in tape.columns or np.isnan(tape["size"]).any()):
        raise InputError("Bars of equal volume need the size of every trade. Name its column in a layout, or mend it.")
    is_last = np.zeros(len(tape), bool)
    sizes = tape["size"] if by_volume else None
    least *= 1 - 1e-12  # ten trades of 0.1 make 1
    _sweeps.find_bar_ends(tape["time"], sizes=sizes, edges=tape.edges, least=least, out=is_last.view(np.uint8))
    return is_last


def _summed(tape: Tape, stops: IntArray) -> Columns:
    starts = np.append(0, stops[:-1])
    prices = tape["price"]
    bars = {
        "time": tape["time"][stops - 1],
        "open": prices[starts],
        "high": np.maximum.reduceat(prices, starts),
        "low": np.minimum.reduceat(prices, starts),
        "close": prices[stops - 1],
    }
    if "size" in tape.columns:
        bars["volume"] = np.add.reduceat(tape["size"], starts)
        with np.errstate(invalid="ignore"):  # a bar with no volume has no such price
            weighted = np.add.reduceat(prices * tape["size"], starts) / bars["volume"]
        bars["vwap"] = weighted.clip(bars["low"], bars["high"])  # which rounding could leave
    return bars | {"trades": stops - starts}
