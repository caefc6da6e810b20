"""The few numbers a day that later days rest on, as symbols x dates."""

import datetime
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hfboot._base.types import BoolArray, FloatArray, IntArray

FIELDS = ("open", "close", "realized_variance", "close_to_close", "whole_day", "flags")


@dataclass(frozen=True)
class Past:
    """Symbols and dates are in order. Every field is NaN on a day that a symbol lacks."""

    symbols: NDArray[np.object_]
    dates: NDArray[np.datetime64]
    fields: dict[str, FloatArray]

    @classmethod
    def blank(cls, symbols: Iterable[str], dates: Iterable[datetime.date]) -> Self:
        names = np.array(sorted(set(symbols)), object)
        days = np.array(sorted(set(dates)), "M8[D]")
        return cls(names, days, {name: np.full((len(names), len(days)), np.nan) for name in FIELDS})

    def __getitem__(self, field: str) -> FloatArray:
        return self.fields[field]

    @property
    def has_day(self) -> BoolArray:
        return ~np.isnan(self["close"])

    def enter(self, symbols: Any, dates: Any, columns: Mapping[str, Any]) -> None:
        """Write those of these columns that are fields."""
        cells = self._rows_of(symbols), self.dates.searchsorted(np.asarray(dates, "M8[D]"))
        for name in columns.keys() & FIELDS:
            self.fields[name][cells] = columns[name]

    def up_to(self, date: datetime.date, span: datetime.timedelta, symbols: Any = None) -> Self:
        """Copy a span that ends with this date, of these symbols or else of all that have a day in it."""
        first, last = self.dates.searchsorted(np.array([date - span, date], "M8[D]"))
        dates = slice(first, last + 1)
        has_any = ~np.isnan(self["close"][:, dates]).all(axis=1)
        rows = np.flatnonzero(has_any) if symbols is None else self._rows_of(symbols)
        fields = {name: np.ascontiguousarray(values[rows, dates]) for name, values in self.fields.items()}
        return type(self)(self.symbols[rows], self.dates[dates], fields)

    def symbols_before(self, date: datetime.date, span: datetime.timedelta) -> list[str]:
        """Return the symbols of the last date before this one, if that is within the span."""
        first, stop = self.dates.searchsorted(np.array([date - span, date], "M8[D]"))
        return self.symbols[~np.isnan(self["close"][:, stop - 1])].tolist() if first < stop else []

    def _rows_of(self, symbols: Any) -> IntArray:
        named = symbols if isinstance(symbols, pa.ChunkedArray) else pa.array(symbols, pa.string())
        return np.asarray(pc.index_in(named, pa.array(self.symbols, pa.string())), np.int64)
