from __future__ import annotations

import datetime
import re
from typing import Any, Literal

import numpy as np

from hfboot._base.arrays import as_numbers
from hfboot._base.checks import check_choice, check_integer
from hfboot._base.errors import InputError
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot._base.types import FloatArray, IntArray
from hfboot._days.intraday import Clock, Flat, IntradayReturns
from hfboot.data.reading.prices import is_frame, read_prices, tidy_prices
from hfboot.data.sampling.doubts import (
    warn_of_a_fine_grid,
    warn_of_a_wrong_zone,
    warn_of_false_returns,
    warn_of_missing_sessions,
)
from hfboot.data.sampling.grids import MINUTE, Path, by_count, by_ticks, by_time, commonest_gap
from hfboot.data.sessions import DAY, Hours, Sessions, calendar_name, calendar_sessions, daily_sessions, parse_hours
from hfboot.data.zones import as_zone, localise

_USUAL_STEP = 5 * MINUTE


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
    and grid points well before a day's first price or after its last are dropped, never filled.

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
        A bar lasts the commonest gap between stamps.
    opens : pd.Series, optional
        The bars' opening prices, under the same stamps. The first of each session gives it its first return.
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
    step, trading, zone = check_sampling(every, hours, tz, calendar, stamp, ticks, count)
    series = tidy_prices(_as_series(prices, "prices"))
    stamps: Any = series.index
    bar = _bar_length(stamps.asi8) if stamp == "start" or opens is not None else 0
    delay = np.timedelta64(bar if stamp == "start" else 0, "ns")
    stamps = stamps + delay if delay else stamps

    if calendar is None:
        zone = zone or stamps.tz
        sessions = daily_sessions(stamps.asi8[0], stamps.asi8[-1], trading, zone)
    else:
        sessions, own_zone = calendar_sessions(calendar, stamps.asi8[0], stamps.asi8[-1])
        zone = zone or own_zone
    path = _within(stamps, np.asarray(series), sessions, zone)
    if not len(path.instants):
        raise InputError(
            f"No price falls within {calendar or f'the hours {hours}'} ({zone or 'naive stamps'}). Check tz."
        )
    if calendar is not None and len(path.instants) < len(series):
        warn_of_missing_sessions(stamps, sessions, zone, calendar)
    sessions = sessions.traded(path.instants)
    if opens is not None:
        starts = _as_series(opens, "opens").dropna().sort_index(kind="stable")
        opened = pd.DatetimeIndex(starts.index) + (delay - np.timedelta64(bar, "ns"))
        path = path.with_opens(_within(opened, np.asarray(starts), sessions, zone), sessions)
    warn_of_a_wrong_zone(path, sessions, len(series))

    if ticks or count:
        grid = by_ticks(path, sessions, ticks) if ticks else by_count(path, sessions, count or 0)
    else:
        if every is None and (own := _coarse_step(path.instants)):
            step, sessions = own, _in_phase(sessions, path, own)
        grid = by_time(path, sessions, step, has_bells=bool(hours or calendar))
    dates, day = np.unique(sessions.dates, return_inverse=True)
    clock = Clock(grid.starts.view("datetime64[ns]"), grid.ends.view("datetime64[ns]"), zone)
    returns = np.log(path.prices[grid.after]) - np.log(path.prices[grid.before])
    warn_of_a_fine_grid(path, grid, every or "5min")
    warn_of_false_returns(returns, path, grid, lambda instant: clock.local(np.array([instant], "M8[ns]") - delay)[0])
    return Flat.from_lengths(returns, np.bincount(day, grid.lengths).astype(np.int64), dates, clock).as_days()


def check_sampling(
    every: Any, hours: Any, tz: Any, calendar: Any, stamp: Any, ticks: Any, count: Any
) -> tuple[int, Hours, datetime.tzinfo | None]:
    """Check the options of `intraday_returns`, which takes no prices, and return the step, the hours and the zone."""
    step, trading, zone = _USUAL_STEP if every is None else _parse_step(every), parse_hours(hours), as_zone(tz)
    check_choice("stamp", stamp, ("end", "start"))
    for name, value in (("ticks", ticks), ("count", count)):
        if value is not None:
            check_integer(name, value, 1)
    if (hours and calendar) or (ticks and count):
        raise InputError(f"Pass {'ticks or count' if ticks and count else 'hours or calendar'}, and not both.")
    if step > trading.longest and not (ticks or count):
        raise InputError(f"every is {every or '5min'}, which is longer than the trading day. Choose a finer grid.")
    if calendar is not None:
        calendar_name(calendar)
    return step, trading, zone


def _as_series(prices: Any, name: str) -> pd.Series:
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


def _bar_length(instants: IntArray) -> int:
    if not 0 < (gap := commonest_gap(instants)[0]) < DAY:
        raise InputError("These prices are not intraday bars. Leave stamp at 'end', and pass no opens.")
    return gap


def _coarse_step(instants: IntArray) -> int | None:
    """Return the length of bars that are coarser than the usual grid."""
    if (instants % MINUTE).any() and len(np.unique(instants[:999] % MINUTE)) > 1:
        return None
    gap, share = commonest_gap(instants)
    return gap if _USUAL_STEP < gap < DAY and share >= 0.5 else None


def _in_phase(sessions: Sessions, path: Path, step: int) -> Sessions:
    """Start each session's grid where bars end, as hourly ones may at half past."""
    first, last = path.ends_of(sessions)
    return sessions._replace(opens=sessions.opens + (path.instants[(first + last) // 2] - sessions.opens) % step)


def _within(stamps: Any, prices: FloatArray, sessions: Sessions, zone: datetime.tzinfo | None) -> Path:
    """Keep the prices that lie in a session. Only those need to be sound."""
    naive = zone is not None and stamps.tz is None
    if not (inside := (sessions.on_clock(zone) if naive else sessions).hold(stamps.asi8)).all():
        stamps, prices = stamps[inside], prices[inside]
    if len(bad := np.flatnonzero(~(np.isfinite(prices) & (prices > 0)))):
        raise InputError(
            f"{len(bad):,} of {len(prices):,} prices are not positive and finite, the first being {prices[bad[0]]} at "
            f"{stamps[bad[0]]}. Remove or clean those rows; if these are returns, pass prices instead."
        )
    return Path((localise(stamps, zone) if zone is not None and naive else stamps).asi8, prices)
