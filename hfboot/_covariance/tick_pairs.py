"""The days that each of some assets shares with one other, as ticks at their own times."""

from collections.abc import Iterator, Mapping
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from hfboot._base.errors import InputError, warn
from hfboot._base.types import FloatArray, IntArray
from hfboot._base.warning_kinds import LeftOutWarning
from hfboot._days.assets import some_of
from hfboot._days.intraday import IntradayReturns
from hfboot._days.panel import Panel
from hfboot._days.ticks import TickDay, TickDays


class Ticks(NamedTuple):
    times: IntArray
    levels: FloatArray  # log prices, up to a constant


class TickPairs:
    """Takes two assets, or many and the symbol of the one that each of the others is set against."""

    def __init__(self, y: Any, x: Any) -> None:
        self.is_panel = isinstance(y, Mapping) or hasattr(y, "columns")
        self._days = TickDays(_with_symbol(y, x) if self.is_panel else _side_by_side(y, x))
        self._x = self._days.symbols.index(x if self.is_panel else "x")
        self.symbols = tuple(symbol for asset, symbol in enumerate(self._days.symbols) if asset != self._x)
        self.dates = self._days.dates
        self.count = self._count_shared_days()

    def __iter__(self) -> Iterator[tuple[Any, np.datetime64, Ticks, Ticks]]:
        """Yield a symbol, a date, that asset's ticks and those of x."""
        for date, day in self._dated_days():
            ticks = {
                asset: Ticks(day.times[first : last + 1], day.levels[first : last + 1])
                for asset, first, last in zip(day.assets.tolist(), day.first, day.last, strict=True)
            }
            x = ticks.pop(self._x, None)
            if x is not None:
                for asset, y in ticks.items():
                    yield self._days.symbols[asset], date, y, x

    def _dated_days(self) -> Iterator[tuple[np.datetime64, TickDay]]:
        return zip(self.dates, self._days.days(range(len(self.dates))), strict=True)

    def _count_shared_days(self) -> int:
        has_ticks = np.zeros((len(self._days.symbols), len(self.dates)), bool)
        for column, (_, day) in enumerate(self._dated_days()):
            has_ticks[day.assets, column] = True
        of_y = np.delete(has_ticks, self._x, axis=0)
        is_shared = of_y & has_ticks[self._x]
        if not is_shared.any():
            raise InputError("There is no date on which both assets have two ticks or more. Pass the same days.")
        if not is_shared.all():
            asset, column = np.argwhere(~is_shared)[0]
            whose = f" for {self.symbols[asset]!r}" if self.is_panel else ""
            warn(
                f"{np.sum(~is_shared):,} of {is_shared.size:,} days were left out, since one of the two assets has "
                f"under two ticks. First, {self.dates[column]}{whose}.",
                LeftOutWarning,
            )
        return int(is_shared.sum())


def _with_symbol(assets: Any, x: Any) -> Any:
    symbols = list(assets.columns if hasattr(assets, "columns") else assets)
    if not isinstance(x, str | int):
        raise TypeError(
            f"y holds many assets or columns, so x must be one of its symbols, not a {type(x).__name__}. For two "
            "assets, pass each one's prices as a Series, such as trades['price']."
        )
    if x not in symbols or len(symbols) < 2:
        raise InputError(
            f"x must be one of several symbols, and {x!r} is not: {some_of(symbols)}. If this is a table of trades, "
            "pass intraday_panel(trades, 'tick')."
        )
    return assets


def _side_by_side(y: Any, x: Any) -> Mapping[str, Any]:
    if isinstance(y, str | PathLike) or isinstance(x, str | PathLike):
        raise TypeError(
            "Pass two assets' prices, or many assets and one's symbol. Read a file first, with read_prices or "
            "read_panel."
        )
    if isinstance(y, IntradayReturns) != isinstance(x, IntradayReturns):
        raise TypeError("Pass both assets as prices indexed by time, or both as days of intraday_returns(ticks=1).")
    return Panel({"y": y, "x": x}) if isinstance(y, IntradayReturns) else {"y": y, "x": x}
