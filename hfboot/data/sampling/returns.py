"""From one asset's prices to days, with nothing inferred."""

from __future__ import annotations

import datetime
import re
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from hfboot._base.arrays import as_numbers
from hfboot._base.checks import check_choice, check_integer
from hfboot._base.errors import InputError
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot._days.container import Days
from hfboot._days.intraday import IntradayReturns, view
from hfboot._days.record import Flag
from hfboot._days.session import Session
from hfboot.data.bars.container import Bars
from hfboot.data.bars.fills import with_fills_marked
from hfboot.data.bars.lengths import with_lengths
from hfboot.data.layout.detection import is_frame
from hfboot.data.reading.prices import read_prices, tidy_prices
from hfboot.data.sampling.cutting import USUAL_STEP, Sampling, days_and_path
from hfboot.data.sampling.irregular import tell_of_days
from hfboot.data.sessions.objections import object_to_defaults
from hfboot.data.sessions.timetable import Hours, calendar_name, calendar_sessions, parse_hours
from hfboot.data.zones import as_zone, zone_name


@public
def intraday_returns(
    prices: pd.Series | Any,
    every: str | datetime.timedelta | None = "5min",
    *,
    hours: str | None = None,
    tz: str | datetime.tzinfo | None = None,
    calendar: str | None = None,
    stamp: Literal["start", "end"] = "end",
    opens: pd.Series | None = None,
    ticks: int | None = None,
    count: int | None = None,
) -> IntradayReturns:
    """Sample the last price at each point of a daily grid, and take log returns.

    The grid starts at the open. Only prices within the hours count, no return crosses a night or a lunch break,
    and grid points well before a day's first price or after its last are dropped, never filled. Nothing is inferred,
    though a warning tells where the options are plainly wrong. `load_days` infers them.

    Parameters
    ----------
    prices : pandas.Series or polars.DataFrame
        Positive prices indexed by time, in any order. Naive stamps are the exchange's clock time.
    every : str, timedelta or None
        The grid's step, such as ``"30s"`` or ``"5min"``. None takes five minutes, or coarser bars as they are.
    hours : str, optional
        Such as ``"09:30-16:00"``, or ``"17:00-16:00"`` across midnight, where a day is named for its close.
        Commas mark breaks, as in ``"09:30-11:30,13:00-15:00"``. By default midnight to midnight.
    tz : str, optional
        The exchange's zone; by default that of the calendar or of the stamps.
    calendar : str, optional
        In place of hours, an exchange of `exchange_calendars`, such as ``"XNYS"``, with its holidays and breaks.
    stamp : {"end", "start"}
        Whether a stamp is the time of its price, or the start of a bar whose close that is.
        A bar lasts the commonest gap between its day's stamps.
    opens : pd.Series, optional
        The bars' opening prices, under the same stamps. A day then runs from its first bar's open to its last
        one's close.
    ticks, count : int, optional
        In place of ``every``: sample at each so many prices, or at evenly many so that a day has ``count`` returns.

    Returns
    -------
    IntradayReturns
        With each day's date and each return's time.

    Examples
    --------
    >>> import pandas as pd
    >>> times = pd.date_range("2024-07-03 13:30", periods=391, freq="min", tz="UTC")
    >>> prices = pd.Series(np.linspace(100, 101, 391), times)
    >>> hf.intraday_returns(prices, "5min", calendar="XNYS")  # a half day
    IntradayReturns(1 day from 2024-07-03 to 2024-07-03, 42 returns a day)
    """
    step, _, zone = check_sampling(every, hours, tz, calendar, stamp, ticks, count)
    session = Session(hours=hours, calendar=calendar, stamp=stamp)
    return view(sampled(as_bars(prices, opens, zone), session, zone, Sampling(every, step, ticks, count)))


def as_bars(prices: Any, opens: Any, zone: datetime.tzinfo | None) -> Bars:
    closes = tidy_prices(as_series(prices, "prices"))
    return Bars.of(closes, None if opens is None else _beside(closes, opens, zone))


def sampled(bars: Bars, session: Session, zone: datetime.tzinfo | None, sampling: Sampling) -> Days:
    """Cut days on a session of which nothing is inferred, and tell where it is plainly wrong."""
    are_bars = session.stamp == "start" or bars.open is not None
    bars = with_lengths(bars, are_bars)
    bars = bars.without(
        ~bars.having(bars.length > 0) & are_bars,
        lambda _: "These prices are not intraday bars. Leave stamp at 'end', and pass no opens.",
    )
    bars = with_fills_marked(bars)
    if session.calendar is not None:
        zone = zone or calendar_sessions(session.calendar, *bars.first_and_last())[1]
    zone = zone or bars.zone
    session = replace(session, tz=zone_name(zone))
    days, _ = days_and_path(bars, session, zone, sampling, half_days={})
    object_to_defaults(bars, session, zone)
    tell_of_days(days, (Flag.OTHER_BAR_LENGTH, Flag.FILLS_DROPPED, Flag.SPLIT))
    return days


def _beside(closes: pd.Series, opens: Any, zone: datetime.tzinfo | None) -> pd.DataFrame:
    """Return each close's open. At a repeated stamp the last one wins, as the last close does."""
    known: Any = as_series(opens, "opens").dropna()
    stamps: Any = closes.index
    if known.index.tz is not None and stamps.tz is None:
        known = known.tz_convert(zone or known.index.tz).tz_localize(None)
    elif known.index.tz is None and stamps.tz is not None:
        stamps = stamps.tz_convert(zone or stamps.tz).tz_localize(None)
    if not known.index.equals(stamps):
        known = known[~known.index.duplicated(keep="last")].reindex(stamps)
    table: pd.DataFrame = known.to_frame("open")
    return table


def check_sampling(
    every: Any, hours: Any, tz: Any, calendar: Any, stamp: Any, ticks: Any, count: Any
) -> tuple[int, Hours, datetime.tzinfo | None]:
    """Check the options of `intraday_returns`, which takes no prices, and return the step, the hours and the zone."""
    step = USUAL_STEP if every is None else _parse_step(every)
    trading = parse_hours(hours)
    zone = as_zone(tz)
    check_choice("stamp", stamp, ("end", "start"))
    for name, value in (("ticks", ticks), ("count", count)):
        if value is not None:
            check_integer(name, value, 1)
    if ticks and count:
        raise InputError("Pass ticks or count, and not both.")
    if hours and calendar:
        raise InputError("Pass hours or calendar, and not both.")
    if step > trading.longest and not (ticks or count):
        raise InputError(f"every is {every or '5min'}, which is longer than the trading day. Choose a finer grid.")
    if calendar is not None:
        calendar_name(calendar)
    return step, trading, zone


def as_series(prices: Any, name: str) -> pd.Series:
    if type(prices).__module__.startswith("polars"):
        if not is_frame(prices):
            raise TypeError(f"{name} is a Polars Series, which has no times. Pass a Polars frame of times and prices.")
        prices = read_prices(prices)
    if not isinstance(prices, pd.Series):
        mend = "Pick its column of prices" if hasattr(prices, "columns") else "Make one with read_prices or pd.Series"
        raise TypeError(f"{name} must be a pandas Series indexed by time, not {type(prices).__name__}. {mend}.")
    if not isinstance(prices.index, pd.DatetimeIndex):
        raise TypeError(
            f"{name} must be indexed by time, not by {prices.index.dtype}. Use pd.to_datetime on the index."
        )
    if prices.index.hasnans:
        raise InputError(
            f"{np.count_nonzero(prices.index.isna())} {name} have no time. Drop them: {name}[{name}.index.notna()]."
        )
    try:
        index = prices.index if prices.index.unit == "ns" else prices.index.as_unit("ns")
    except pd.errors.OutOfBoundsDatetime:
        raise InputError(f"Stamps run from {prices.index.min()} to {prices.index.max()}. Check their years.") from None
    series: pd.Series = pd.Series(np.asarray(as_numbers(prices, name), np.float64), index, copy=False)
    return series


def _parse_step(every: Any) -> int:
    # pandas would read a bare number as nanoseconds, and "5M" as minutes or months.
    if isinstance(every, datetime.timedelta | np.timedelta64) or re.search(r"\d *[a-zH]", str(every)):
        try:
            step = pd.Timedelta(re.sub(r"d$", "D", every.replace("H", "h")) if isinstance(every, str) else every).value
        except (ValueError, OverflowError):
            step = 0
        if step > 0:
            return int(step)
    raise InputError(f"every must be a length of time with its unit, such as '30s' or '5min', not {every!r}.")
