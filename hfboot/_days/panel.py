"""Many assets' days under their symbols, and the door through which they come."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hfboot._base.arrays import as_numbers
from hfboot._base.errors import InputError
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot._base.types import FloatArray, IntArray
from hfboot._base.words import counted
from hfboot._days.assets import Assets, for_each, some_of
from hfboot._days.container import Days
from hfboot._days.dates import by_position
from hfboot._days.days import as_days, dates_of_days
from hfboot._days.intraday import IntradayReturns, Returns, days_in, view
from hfboot._days.joining import joined
from hfboot._days.labels import check_paired, dates_of
from hfboot._days.session import Session

__all__ = ["Panel", "as_assets", "as_market", "for_each", "market_in", "panel_of", "refreshed_panel", "some_of"]

_FORMAT = 1


@public
class Panel(Mapping[Any, IntradayReturns]):
    """The log returns of many assets on one clock. `load_panel` makes one from files or frames.

    ``panel[symbol]`` is an `IntradayReturns` with the days which that asset has. A list of symbols gives a panel of
    those assets, and a slice of positions or of dates gives one of those days.

    Parameters
    ----------
    assets : mapping
        From each symbol to its `IntradayReturns`, or to an array with a row a day. Days are matched on their dates,
        or by position if no asset has dates.

    Examples
    --------
    >>> old = hf.IntradayReturns([[0.01, -0.02], [0.02, -0.01]], dates=["2024-07-02", "2024-07-03"])
    >>> panel = hf.Panel({"OLD": old, "NEW": old[1:]})
    >>> panel
    Panel(2 assets, 2 days from 2024-07-02 to 2024-07-03)
    >>> hf.measures.realized_variance(panel).round(4)
    array([[0.0005, 0.0005],
           [   nan, 0.0005]])
    """

    def __init__(self, assets: Mapping[Any, IntradayReturns | ArrayLike]) -> None:
        if not isinstance(assets, Mapping):
            raise TypeError(f"assets must map symbols to returns, not be a {type(assets).__name__}.")
        if not assets:
            raise InputError("A panel needs at least one asset.")
        days = joined(for_each(_as_member, assets))
        check_paired(assets, "The assets", rows_too=days.dates is None)
        self._hold(days)

    def _hold(self, days: Days) -> None:
        assert days.assets is not None
        self._days = days
        self._assets = days.assets
        self._views: dict[Any, IntradayReturns] = {}
        self._kept: dict[Any, float] = {}

    @property
    def symbols(self) -> tuple[Any, ...]:
        """The assets' names, in the order of every array's asset axis."""
        return self._assets.symbols

    @property
    def dates(self) -> NDArray[np.datetime64] | None:
        """Every date that any asset has, in order; None if they were not given."""
        return self._assets.dates

    @property
    def n_days(self) -> int:
        """The length of every array's day axis."""
        return self._assets.n_days

    @property
    def kept(self) -> Mapping[Any, float]:
        """For a panel just sampled in refresh time, the share of each asset's tick returns that remains."""
        return MappingProxyType(self._kept)

    @property
    def session(self) -> Session | None:
        """The session on which every asset's days were cut; None if they have none, or not the same."""
        sessions = [origin.session for origin in self._days.origins]
        return sessions[0] if len(set(sessions)) == 1 else None

    @property
    def overnight(self) -> FloatArray:
        """`IntradayReturns.overnight` as assets x days, with NaN on the days that an asset lacks."""
        return self._assets.spread(view(self._days).overnight)

    @property
    def close_to_close(self) -> FloatArray:
        """`IntradayReturns.close_to_close` as assets x days, with NaN on the days that an asset lacks."""
        return self._assets.spread(view(self._days).close_to_close)

    def positions(self, symbol: Any) -> IntArray:
        """Tell where an asset's days lie among the panel's.

        Returns
        -------
        numpy.ndarray
            A position in ``dates`` for each day of ``panel[symbol]``.
        """
        return self._assets.places[self._assets.rows(self._number(symbol))].copy()

    def frame(self, **columns: ArrayLike) -> pd.DataFrame:
        """Label arrays of assets x days, such as those of `hfboot.measures`.

        Returns
        -------
        pandas.DataFrame
            Indexed by symbol and date, with a row for each day that an asset has.
        """
        for name, values in columns.items():
            if np.shape(values) != (len(self), self.n_days):
                raise InputError(f"{name} has shape {np.shape(values)}, and the panel {(len(self), self.n_days)}.")
        gathered = {name: self._assets.gather(np.asarray(values)) for name, values in columns.items()}
        return pd.DataFrame(gathered, self._assets.labels())

    def __len__(self) -> int:
        return len(self.symbols)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.symbols)

    @overload
    def __getitem__(self, key: str | int) -> IntradayReturns: ...
    @overload
    def __getitem__(self, key: slice | list[Any]) -> Panel: ...
    def __getitem__(self, key: Any) -> IntradayReturns | Panel:
        if isinstance(key, list):
            return Panel({symbol: self[symbol] for symbol in key})
        if isinstance(key, slice):
            return self._on_days(by_position(key, self.dates))
        if key not in self._views:
            self._views.setdefault(key, view(self._days.asset(self._number(key))))
        return self._views[key]

    def _number(self, symbol: Any) -> int:
        if symbol not in self._assets.numbers:
            raise KeyError(f"There is no symbol {symbol!r} among {some_of(self.symbols)}.")
        return self._assets.numbers[symbol]

    def _on_days(self, positions: slice | IntArray) -> Panel:
        is_wanted = np.zeros(self.n_days, bool)
        is_wanted[positions] = True
        days = self._days.take(np.flatnonzero(is_wanted[self._assets.places]))
        return panel_of(days._replace(assets=Assets.of(self.symbols, np.diff(days.asset_offsets), days.dates)))

    def __getstate__(self) -> dict[str, Any]:
        return {"format": _FORMAT, "assets": dict(self), "kept": self._kept}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > _FORMAT:
            raise InputError("This panel was stored by a later hfboot. Upgrade hfboot.")
        Panel.__init__(self, state["assets"])
        self._kept = state["kept"]

    def __repr__(self) -> str:
        span = "" if self.dates is None or not len(self.dates) else f" from {self.dates[0]} to {self.dates[-1]}"
        if self._kept:
            span += f", in refresh time, which keeps {min(self._kept.values()):.0%} to {max(self._kept.values()):.0%}"
            span += " of the ticks"
        return f"Panel({counted(len(self), 'asset')}, {counted(self.n_days, 'day')}{span})"


def panel_of(days: Days) -> Panel:
    panel = Panel.__new__(Panel)
    panel._hold(days)  # noqa: SLF001
    return panel


def market_in(panel: Panel) -> Days:
    return panel._days  # noqa: SLF001


def refreshed_panel(assets: dict[Any, IntradayReturns], kept: dict[Any, float]) -> Panel:
    panel = Panel.__new__(Panel)
    panel.__setstate__({"format": _FORMAT, "assets": assets, "kept": kept})
    return panel


def _as_member(returns: Any) -> Days:
    if isinstance(returns, IntradayReturns):
        return days_in(returns)
    if not hasattr(returns, "shape"):
        return days_in(IntradayReturns(returns))
    if len(returns.shape) != 2:
        raise InputError("It must hold a row of returns for each day. For prices, use intraday_panel.")
    dates = dates_of_days(returns)
    if dates is None:
        dates = dates_of(returns, "It")  # which refuses several assets under one symbol
    return Days.from_array(as_numbers(returns, "Each day"), dates)


def as_market(returns: Returns, name: str = "returns") -> Days:
    """Take a panel, an array of assets x days x returns, or one asset. Nothing is copied."""
    if getattr(returns, "ndim", None) == 3:
        returns = Days.from_array(_as_cube(returns, name))
    elif type(returns) is not np.ndarray and isinstance(returns, Panel):
        returns = market_in(returns)
    return as_days(returns, name)


def as_assets(given: Any) -> Mapping[Any, Any] | None:
    """Return each asset's returns, if these are a panel or an array of assets x days x returns. Nothing is copied."""
    if isinstance(given, Panel):
        return given
    if getattr(given, "ndim", None) != 3:
        return None
    return dict(enumerate(_as_cube(given, "returns")))


def _as_cube(returns: Any, name: str) -> NDArray[Any]:
    cube = as_numbers(returns, name)
    if not len(cube):
        raise InputError(f"{name} is empty: its shape {cube.shape} holds no assets.")
    return cube
