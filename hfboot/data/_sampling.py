from __future__ import annotations

import datetime
import re
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from hfboot._arrays import as_numbers
from hfboot._checks import check_choice
from hfboot._errors import InputError, require
from hfboot._intraday import Clock, IntradayReturns
from hfboot._types import FloatArray, IntArray
from hfboot.data._reading import tidy_prices
from hfboot.data._sessions import DAY, Hours, Sessions, daily_sessions, parse_hours
from hfboot.data._stamps import as_zone, localise

if TYPE_CHECKING:
    import pandas as pd

_MOST_GRID_POINTS = 2 * 10**8


def intraday_returns(
    prices: pd.Series[float],
    every: str | datetime.timedelta = "5min",
    *,
    hours: str | None = None,
    tz: str | datetime.tzinfo | None = None,
    stamp: Literal["start", "end"] = "end",
) -> IntradayReturns:
    """Sample the last price at each point of a daily grid, and take log returns.

    The grid starts at the open. Only prices within the hours count, no return crosses from one day into
    the next, and grid points before a day's first price or after its last are dropped, never filled.

    Parameters
    ----------
    prices : pandas.Series
        Positive prices indexed by time, in any order. Naive stamps are the exchange's clock time.
    every : str or timedelta
        The grid's step, such as ``"30s"`` or ``"5min"``.
    hours : str, optional
        Such as ``"09:30-16:00"``, or ``"17:00-16:00"`` across midnight, where a day is named for its close.
        By default midnight to midnight.
    tz : str, optional
        The exchange's zone; by default that of the stamps.
    stamp : {"end", "start"}
        Whether a stamp is the time of its price, or the start of a bar whose close that is.
        A bar lasts the commonest gap between stamps.

    Examples
    --------
    >>> import pandas as pd
    >>> times = pd.date_range("2024-07-03 13:30", periods=391, freq="min", tz="UTC")
    >>> prices = pd.Series(np.linspace(100, 101, 391), times)
    >>> hf.intraday_returns(prices, "5min", hours="09:30-16:00", tz="America/New_York")
    IntradayReturns(1 day from 2024-07-03 to 2024-07-03, 78 returns a day)
    """
    step, trading, zone = _parse_step(every), parse_hours(hours), as_zone(tz)
    check_choice("stamp", stamp, ("end", "start"))
    if step > trading.close - trading.open:
        raise InputError(f"every is {every}, which is longer than the trading day. Choose a finer grid.")
    series = tidy_prices(_as_series(prices))
    stamps: Any = series.index
    zone = zone or stamps.tz
    if stamp == "start":
        stamps = stamps + np.timedelta64(_bar_length(stamps.asi8), "ns")

    clock = (stamps if stamps.tz is None else stamps.tz_convert(zone).tz_localize(None)).asi8
    within = trading.hold(clock)
    if not within.any():
        raise InputError(f"No price falls within the hours {hours} ({zone or 'naive stamps'}). Check hours and tz.")
    stamps, values = stamps[within], np.asarray(series, dtype=np.float64)[within]
    _check_positive(values, stamps)
    if zone is not None and stamps.tz is None:
        stamps = localise(stamps, zone)
    return _sample(stamps.asi8, values, _sessions_with_prices(stamps.asi8, clock, trading, zone), step, zone)


def _as_series(prices: Any) -> pd.Series[float]:
    pandas = require("pandas", "data")
    if not isinstance(prices, pandas.Series):
        mend = "Pick its column of prices" if hasattr(prices, "columns") else "Make one with read_prices or pd.Series"
        raise TypeError(f"prices must be a pandas Series indexed by time, not {type(prices).__name__}. {mend}.")
    if not isinstance(prices.index, pandas.DatetimeIndex):
        raise TypeError(
            f"prices must be indexed by time, not by {prices.index.dtype}. Use pd.to_datetime on the index."
        )
    if prices.index.hasnans:
        raise InputError(f"{prices.index.isna().sum()} prices have no time. Drop them: prices[prices.index.notna()].")
    try:
        index = prices.index.as_unit("ns")
    except pandas.errors.OutOfBoundsDatetime:
        raise InputError(f"Stamps run from {prices.index.min()} to {prices.index.max()}. Check their years.") from None
    series: pd.Series[float] = pandas.Series(as_numbers(prices, "prices").astype(np.float64), index)
    return series


def _parse_step(every: object) -> int:
    # pandas would read a bare number as nanoseconds, and "5M" as minutes or months.
    if isinstance(every, datetime.timedelta | np.timedelta64) or re.search(r"\d *[a-zH]", str(every)):
        try:
            step = require("pandas", "data").Timedelta(every.lower() if isinstance(every, str) else every).value
        except (ValueError, OverflowError):
            step = 0
        if step > 0:
            return int(step)
    raise InputError(f"every must be a length of time with its unit, such as '30s' or '5min', not {every!r}.")


def _bar_length(instants: IntArray) -> int:
    gaps, counts = np.unique(np.diff(instants), return_counts=True)
    if not len(gaps) or gaps[counts.argmax()] >= DAY:
        raise InputError("stamp is 'start', but these prices are not intraday bars. Leave stamp at 'end'.")
    return int(gaps[counts.argmax()])


def _check_positive(values: FloatArray, stamps: pd.DatetimeIndex) -> None:
    bad = np.flatnonzero(~(np.isfinite(values) & (values > 0)))
    if len(bad):
        raise InputError(
            f"{len(bad):,} of {len(values):,} prices are not positive and finite, the first being {values[bad[0]]} at "
            f"{stamps[bad[0]]}. Remove those rows; if these are returns, pass prices instead."
        )


def _sessions_with_prices(instants: IntArray, clock: IntArray, hours: Hours, zone: datetime.tzinfo | None) -> Sessions:
    sessions = daily_sessions(clock, hours, zone)
    # Where one day closes as the next opens, the price at that instant does not by itself make a day.
    margin = int(hours.close - hours.open == DAY)
    first = np.searchsorted(instants, sessions.opens + margin)
    traded = np.searchsorted(instants, sessions.closes - margin, side="right") > first
    if not traded.any():
        raise InputError("There is at most one price a day. Pass intraday prices, or log returns as one long day.")
    return Sessions(sessions.dates[traded], sessions.opens[traded], sessions.closes[traded])


def _sample(
    instants: IntArray, prices: FloatArray, sessions: Sessions, step: int, zone: datetime.tzinfo | None
) -> IntradayReturns:
    dates, opens, closes = sessions
    first_price = instants[np.searchsorted(instants, opens)]
    last_price = instants[np.searchsorted(instants, closes, side="right") - 1]
    first_point = -((opens - first_price) // step)
    lengths = np.maximum(0, (last_price - opens) // step - first_point)
    if lengths.sum(dtype=float) > _MOST_GRID_POINTS:
        raise InputError(f"This grid has {lengths.sum(dtype=float):.2g} points. Sample more coarsely, or fewer days.")

    within_day = np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    starts = np.repeat(opens + first_point * step, lengths) + within_day * step
    ends = starts + step
    before, after = (prices[np.searchsorted(instants, times, side="right") - 1] for times in (starts, ends))
    clock = Clock(starts.view("datetime64[ns]"), ends.view("datetime64[ns]"), zone)
    return IntradayReturns._from_flat(np.log(after) - np.log(before), lengths, dates, clock)
