"""A small simulated market, with the truth behind its prices."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.checks import check_choice, check_flag, check_integer
from hfboot._base.errors import InputError
from hfboot._base.optional import pd
from hfboot._base.time_options import as_nanoseconds
from hfboot._base.types import BoolArray, Columns, FloatArray, Seed
from hfboot._base.words import counted
from hfboot._engine.seeds import as_seed
from hfboot.simulate._exchange import MINUTES, OPEN, ZONE, last_sessions, minutes_open
from hfboot.simulate._market_model import LISTINGS, Moves, index_moves, stock_moves
from hfboot.simulate._market_trading import day_of_ticks, minute_bars

_MINUTE = np.timedelta64(1, "m")
_BAD_SYMBOL = "RETAIL"
_BAD_DAYS_FROM_THE_END = 8
_BAD_MINUTE = 119  # it ends at 11:30, and so closes a bar of every length
_BAD_FACTOR = 0.9
_PRICES, _BARS, _TICKS = range(3)


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedMarket:
    """The simulated market that `market` makes: what a vendor would sell of it, and the truth.

    Attributes
    ----------
    symbols : tuple of str
    dates : array of shape (days,)
    ohlcv : array of shape (assets, days, 390, 5)
        Each minute's open, high, low, close and volume, with no bad print. NaN after the close of a half day.
    log_prices : array of shape (assets, days, 391)
        The true log price at the open, and at the end of each minute.
    variances, jumps : arrays of shape (assets, days, 390)
        The true variance of each minute apart from its jump, and that jump.
    earnings : array of shape (assets, days)
        Whether earnings came out in the night before.
    seed : int
        The ``rng`` that makes this market again.
    """

    symbols: tuple[str, ...]
    dates: NDArray[np.datetime64]
    ohlcv: FloatArray
    log_prices: FloatArray
    variances: FloatArray
    jumps: FloatArray
    earnings: BoolArray
    seed: int

    def __repr__(self) -> str:
        days = f"{counted(len(self.dates), 'day')} from {self.dates[0]} to {self.dates[-1]}"
        return f"SimulatedMarket({', '.join(self.symbols)}; {days})"

    @property
    def integrated_variance(self) -> FloatArray:
        """Each day's true variance within the trading hours and apart from jumps, as assets x days."""
        return np.asarray(self.variances.sum(axis=2))

    @property
    def jump_variation(self) -> FloatArray:
        """Each day's sum of squared jumps, as assets x days."""
        return np.asarray((self.jumps**2).sum(axis=2))

    def bars(self, every: str | datetime.timedelta = "5min", *, bad_print: bool = True) -> pd.DataFrame:
        """Return the bars as a vendor would send them, stamped at their start on New York's clock.

        Parameters
        ----------
        every : str or timedelta
            The length of a bar: 1, 2, 3, 5, 6, 10, 15 or 30 minutes.
        bad_print : bool
            Put one close of RETAIL 10% too low, at 11:30 on the eighth day from the end.

        Returns
        -------
        pandas.DataFrame
            With the columns ``symbol``, ``time``, ``open``, ``high``, ``low``, ``close`` and ``volume``.
        """
        check_flag("bad_print", bad_print)
        length, rest = divmod(as_nanoseconds("every", every), 60 * 10**9)
        if rest or 30 % length:
            raise InputError(f"every must be whole minutes that divide half an hour, such as '5min', not {every!r}.")
        minutes = self.ohlcv.reshape(len(self.symbols), len(self.dates), -1, length, 5)
        opens, highs, lows, closes, volumes = np.moveaxis(minutes, (-1, -2), (0, 1))
        bars = {"open": opens[0], "high": highs.max(axis=0), "low": lows.min(axis=0), "close": closes[-1].copy()}
        if bad_print and _BAD_SYMBOL in self.symbols and len(self.dates) >= _BAD_DAYS_FROM_THE_END:
            bad = self.symbols.index(_BAD_SYMBOL), -_BAD_DAYS_FROM_THE_END, _BAD_MINUTE // length
            bars["close"][bad] = np.round(_BAD_FACTOR * bars["close"][bad], 2)
            bars["low"][bad] = min(bars["low"][bad], bars["close"][bad])

        starts = np.arange(0, MINUTES, length)
        is_open = starts < minutes_open(self.dates)[:, None]
        times = _on_the_clock((self.dates[:, None] + OPEN + starts * _MINUTE)[is_open])
        return pd.DataFrame(
            {
                "symbol": pd.Index(self.symbols).repeat(len(times)),
                "time": times[np.tile(np.arange(len(times)), len(self.symbols))],
                **{name: prices[:, is_open].ravel() for name, prices in bars.items()},
                "volume": volumes.sum(axis=0)[:, is_open].ravel().astype(np.int64),
            }
        )

    def ticks(self, symbol: str, n_days: int = 1) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return one symbol's trades and quotes on the last days.

        They follow the same true price as the bars at each whole minute, but the bars were not made from them. One
        trade in 500 is reported late, at an old price and with the condition Z.

        Returns
        -------
        trades, quotes : pandas.DataFrame
            Indexed by time. Trades have ``price``, ``size`` and ``condition``, and quotes have ``bid``, ``ask``,
            ``bid_size`` and ``ask_size``.
        """
        check_choice("symbol", symbol, self.symbols)
        check_integer("n_days", n_days, 1)
        if n_days > len(self.dates):
            raise InputError(f"n_days must be at most the market's {len(self.dates):,}, not {n_days:,}.")
        days = [self._day_of_ticks(symbol, day) for day in range(len(self.dates) - n_days, len(self.dates))]
        trades, quotes = zip(*days, strict=True)
        return pd.concat(trades), pd.concat(quotes)

    def _day_of_ticks(self, symbol: str, day: int) -> list[pd.DataFrame]:
        asset = self.symbols.index(symbol)
        minutes = minutes_open(self.dates)[day]
        tables = day_of_ticks(
            _stream(self.seed, symbol, _TICKS, day),
            LISTINGS[symbol],
            path=self.log_prices[asset, day, : minutes + 1],
            variance=self.variances[asset, day, :minutes],
            jumps=self.jumps[asset, day, :minutes],
        )
        return [_by_time(table, self.dates[day] + OPEN) for table in tables]


def market(n_days: int = 250, symbols: str | Sequence[str] | None = None, *, rng: Seed = None) -> SimulatedMarket:
    """Simulate a small stock market that behaves like a real one, to try things on.

    It has an index and six stocks on New York's calendar, with half days. Opens are wild, volatility clusters and is
    rough, and prices jump on news, move overnight, leap on earnings and bounce between a bid and an ask in cents.

    Parameters
    ----------
    n_days : int
        Up to 1,005 trading days, of which the last is 28 June 2024.
    symbols : str or sequence of str, optional
        Some of INDEX, BANK, CHIPS, ENERGY, PHARMA, RETAIL and PENNY, which is so cheap that many of its returns are
        zero. By default all. A symbol's prices do not depend on which others are chosen.
    rng : optional

    Returns
    -------
    SimulatedMarket

    Examples
    --------
    >>> market = hf.simulate.market(60, ["INDEX", "CHIPS"], rng=1)
    >>> hf.load_panel(market.bars())
    Panel(2 assets, 60 days from 2024-04-04 to 2024-06-28)
    """
    check_integer("n_days", n_days, 1)
    chosen = _checked(symbols)
    seed = as_seed(rng)
    dates = last_sessions(n_days)
    is_open = np.arange(MINUTES) < minutes_open(dates)[:, None]
    index = index_moves(_stream(seed, "INDEX", _PRICES), n_days)
    assets = [_asset(seed, symbol, index, is_open) for symbol in chosen]
    arrays = {name: np.stack([asset[name] for asset in assets]) for name in assets[0]}
    return SimulatedMarket(symbols=chosen, dates=dates, seed=seed, **arrays)


def _checked(symbols: str | Sequence[str] | None) -> tuple[str, ...]:
    if symbols is None:
        return tuple(LISTINGS)
    chosen = (symbols,) if isinstance(symbols, str) else tuple(symbols)
    for symbol in chosen:
        check_choice("symbols", symbol, LISTINGS)
    if not chosen or len(set(chosen)) < len(chosen):
        raise InputError(f"symbols must name at least one symbol, and none twice, not {symbols!r}.")
    return chosen


def _stream(seed: int, symbol: str, *purpose: int) -> np.random.Generator:
    key = (list(LISTINGS).index(symbol), *purpose)
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key)))


def _asset(seed: int, symbol: str, index: Moves, is_open: BoolArray) -> Columns:
    listing = LISTINGS[symbol]
    moves = index if symbol == "INDEX" else stock_moves(_stream(seed, symbol, _PRICES), listing, index)
    jumps = np.where(is_open, moves.jumps, 0)
    returns = np.where(is_open, moves.diffusion, 0) + jumps
    path = np.column_stack([moves.overnight, returns]).cumsum().reshape(len(returns), -1)
    path += np.log(listing.last_price) - path[-1, -1]
    ohlcv = minute_bars(_stream(seed, symbol, _BARS), listing, moves, path)
    ohlcv[~is_open] = np.nan
    return {
        "ohlcv": ohlcv,
        "log_prices": path,
        "variances": np.where(is_open, moves.variance, 0),
        "jumps": jumps,
        "earnings": moves.has_earnings,
    }


def _on_the_clock(times: NDArray[np.datetime64]) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(times.astype("M8[ms]"), name="time").tz_localize(ZONE)


def _by_time(table: Columns, start: Any) -> pd.DataFrame:
    return pd.DataFrame(table, _on_the_clock(start + table["time"])).drop(columns="time")
