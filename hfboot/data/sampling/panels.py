"""From many assets' prices to a panel, with nothing inferred."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypeVar

from hfboot._base.errors import InputError, warn
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot._base.warning_kinds import PartialDataWarning
from hfboot._days.container import Days
from hfboot._days.joining import joined
from hfboot._days.panel import Panel, for_each, panel_of, some_of
from hfboot._days.session import Session
from hfboot.data.bars.container import Bars, markets_of
from hfboot.data.bars.telling import tell_of_left_out
from hfboot.data.layout.detection import is_frame
from hfboot.data.layout.names import names_assets
from hfboot.data.reading.panels import read_panel
from hfboot.data.sampling.cutting import Sampling
from hfboot.data.sampling.refresh import in_refresh_time
from hfboot.data.sampling.returns import as_bars, check_sampling, sampled

_Given = TypeVar("_Given")
_Found = TypeVar("_Found")


@public
def intraday_panel(
    prices: Mapping[Any, pd.Series] | pd.DataFrame | Any,
    every: str | datetime.timedelta | None = "5min",
    *,
    hours: str | None = None,
    tz: str | datetime.tzinfo | None = None,
    calendar: str | None = None,
    stamp: Literal["start", "end"] = "end",
    opens: Mapping[Any, pd.Series] | pd.DataFrame | None = None,
) -> Panel:
    """Sample many assets on one clock. On a grid, each gets what `intraday_returns` would give it alone.

    Assets may lack days, list late or halt. One that cannot be sampled at all is left out, and a warning says why.

    Parameters
    ----------
    prices : mapping or frame
        From each symbol to its prices, as `read_panel` gives; or a frame that it can read, such as one with a column
        an asset, where a missing value means no new price.
    every : str, timedelta or None
        The grid's step. ``"refresh"`` samples whenever every asset that trades that day has traded again. ``"tick"``
        keeps each asset's own ticks, for `measures.hayashi_yoshida` and for pairwise matrices.
    hours, tz, calendar, stamp
        As in `intraday_returns`.
    opens : mapping or frame, optional
        The bars' opening prices, for any of the symbols.

    Returns
    -------
    Panel
        With ``symbols`` and ``dates``, and in refresh time the share of each asset's ticks that was ``kept``.

    Examples
    --------
    >>> import pandas as pd
    >>> times = pd.date_range("2024-07-03 09:30", periods=61, freq="min")
    >>> wide = pd.DataFrame({"A": np.linspace(100, 101, 61), "B": np.linspace(50, 49, 61)}, times)
    >>> hf.intraday_panel(wide, "5min")["B"]
    IntradayReturns(1 day from 2024-07-03 to 2024-07-03, 12 returns a day)
    """
    by_ticks = isinstance(every, str) and every in ("refresh", "tick")
    step = None if by_ticks else every
    ticks = 1 if by_ticks else None
    length, _, zone = check_sampling(step, hours, tz, calendar, stamp, ticks, None)
    assets = _as_mapping(prices)
    zones = {str(getattr(each.index, "tz", None)) for each in assets.values() if isinstance(each, pd.Series)}
    if len(zones) > 1 and tz is None and calendar is None:
        raise InputError(f"The assets' stamps are on the clocks {some_of(sorted(zones))}. Pick one with the option tz.")

    def bars_of(symbol: Any) -> Bars:
        own = assets[symbol].dropna() if is_frame(prices) else assets[symbol]
        return as_bars(own, opens[symbol] if opens is not None and symbol in opens else None, zone)

    session = Session(hours=hours, calendar=calendar, stamp=stamp)
    sampling = Sampling(step, length, ticks, None)
    markets = markets_of(sampled_assets(bars_of, {symbol: symbol for symbol in assets}))
    panel = as_panel(sampled_markets(lambda bars: sampled(bars, session, zone, sampling), markets), list(assets))
    return in_refresh_time(panel) if by_ticks and every == "refresh" else panel


def sampled_assets(function: Callable[[_Given], _Found], assets: Mapping[Any, _Given]) -> dict[Any, _Found]:
    """Apply a function to each asset. Those that it refuses are left out with a warning, unless all are."""

    def attempt(given: _Given) -> _Found | InputError:
        try:
            return function(given)
        except InputError as error:
            return error

    found = for_each(attempt, assets)
    kept = {symbol: outcome for symbol, outcome in found.items() if not isinstance(outcome, InputError)}
    failed = [symbol for symbol in found if symbol not in kept]
    if failed:
        tell_of_left_out(failed, len(found), str(found[failed[0]]))
    return kept


def sampled_markets(function: Callable[[_Given], Days], markets: Sequence[_Given]) -> list[Days]:
    """Apply a function to each part of a market. A part that it refuses whole is left out, unless all are."""
    parts = []
    errors = []
    for market in markets:
        try:
            parts.append(function(market))
        except InputError as error:
            errors.append(error)
    if not parts:
        raise errors[0]
    for refusal in errors:
        warn(f"Some assets were left out. {refusal}", PartialDataWarning)
    return parts


def as_panel(parts: Sequence[Days], order: Sequence[Any]) -> Panel:
    """Join the parts of a market, each of which has its assets in this order."""
    if len(parts) == 1:
        return panel_of(parts[0])
    alone = [days.asset(number) for days in parts for number in range(len(days.asset_offsets) - 1)]
    assets = {days.symbol: days for days in alone}
    return panel_of(joined({symbol: assets[symbol] for symbol in order if symbol in assets}))


def _as_mapping(prices: Any) -> Mapping[Any, Any]:
    if is_frame(prices):
        if not _is_a_column_an_asset(prices):
            return read_panel(prices)
        prices = dict(prices.items())
    if not isinstance(prices, Mapping):
        raise TypeError(
            f"prices must map symbols to prices, or be a frame, not a {type(prices).__name__}. "
            "Read files with read_panel."
        )
    if not prices:
        raise InputError("prices is empty: it holds no assets.")
    return prices


def _is_a_column_an_asset(frame: Any) -> bool:
    """Whether a frame is plainly so, and needs no detection."""
    if not isinstance(frame, pd.DataFrame) or not isinstance(frame.index, pd.DatetimeIndex):
        return False
    if frame.columns.nlevels > 1 or not frame.columns.is_unique:
        return False
    return all(kind.kind in "fiu" for kind in frame.dtypes) and names_assets([str(name) for name in frame.columns])
