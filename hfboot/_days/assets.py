"""Which asset each of a market's days belongs to, and how errors and warnings name the assets."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from hfboot._base.alike import grouped_alike
from hfboot._base.arrays import offsets_of, places_within, read_only
from hfboot._base.errors import HfbootWarning, InputError, collecting_warnings, warn
from hfboot._base.optional import pd
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._days.dates import Dates

_Given = TypeVar("_Given")
_Found = TypeVar("_Found")
# What a field of each kind of dtype holds on a day that an asset lacks.
_BLANKS = {"f": np.nan, "i": -1, "b": False, "O": None}


@dataclass(frozen=True, eq=False)
class Assets:
    """Lays days that come one asset after another on the axes of assets x days."""

    symbols: tuple[Any, ...]
    offsets: IntArray  # where each asset's days start, and where the last one's end
    places: IntArray  # of each day, on the market's axis of days
    dates: Dates  # that axis
    n_days: int

    @classmethod
    def of(cls, symbols: Sequence[Any], counts: IntArray, dates: Dates) -> Assets:
        """Take each asset's number of days, and each day's date. Days with no dates are matched by position."""
        if dates is None:
            return cls(tuple(symbols), offsets_of(counts), places_within(counts), None, int(counts.max()))
        axis, places = np.unique(dates, return_inverse=True)
        return cls(tuple(symbols), offsets_of(counts), places, read_only(axis), len(axis))

    @cached_property
    def owners(self) -> IntArray:
        """The number of each day's asset."""
        return np.arange(len(self.symbols)).repeat(np.diff(self.offsets))

    @cached_property
    def numbers(self) -> dict[Any, int]:
        return {symbol: number for number, symbol in enumerate(self.symbols)}

    def rows(self, number: int) -> slice:
        return slice(int(self.offsets[number]), int(self.offsets[number + 1]))

    def take(self, rows: IntArray) -> Assets:
        """Keep these days, on the same axes."""
        counts = np.bincount(self.owners[rows], minlength=len(self.symbols))
        return Assets(self.symbols, offsets_of(counts), self.places[rows], self.dates, self.n_days)

    def spread(self, values: NDArray[Any], blank: Any = None) -> NDArray[Any]:
        """Turn a value for each day into assets x days, with blanks on the days that an asset lacks."""
        shape = (len(self.symbols), self.n_days, *values.shape[1:])
        spread = np.full(shape, _BLANKS[values.dtype.kind] if blank is None else blank, values.dtype)
        spread[self.owners, self.places] = values
        return spread

    def gather(self, spread: NDArray[Any]) -> NDArray[Any]:
        """Undo `spread`."""
        return spread[self.owners, self.places]

    def labels(self, rows: Any = slice(None)) -> pd.MultiIndex:
        """Return the symbol and the date of each of these days."""
        symbols = pd.Index(self.symbols, name="symbol", tupleize_cols=False)[self.owners[rows]]
        if self.dates is None:
            return pd.MultiIndex.from_arrays([symbols, pd.Index(self.places[rows], name="day")])
        return pd.MultiIndex.from_arrays([symbols, pd.DatetimeIndex(self.dates[self.places[rows]], name="date")])


def some_of(symbols: Any, most: int = 8) -> str:
    names = list(symbols)
    shown = ", ".join(map(repr, names[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def naming(symbols: Sequence[Any], message: str) -> str:
    """Say that a message is about the first of these assets, and that the others are alike."""
    others = f" Likewise in {some_of(symbols[1:])}." if len(symbols) > 1 else ""
    return f"In {symbols[0]!r}: {message}{others}"


def about(assets: Assets | None, numbers: IntArray, message: str) -> str:
    """Name the assets with these numbers, if there are many to tell apart."""
    return message if assets is None else naming([assets.symbols[number] for number in numbers.tolist()], message)


class ByAsset(NamedTuple):
    """The assets of some days, for checks that judge each asset alone, and all of them at once."""

    owners: IntArray  # the number of each day's asset
    assets: Assets | None

    @classmethod
    def of(cls, assets: Assets | None, count: int) -> ByAsset:
        return cls(np.zeros(count, np.int64) if assets is None else assets.owners, assets)

    def take(self, rows: NDArray[Any]) -> ByAsset:
        return ByAsset(self.owners[rows], self.assets)

    @property
    def size(self) -> int:
        return 1 if self.assets is None else len(self.assets.symbols)

    def counts(self, where: BoolArray | None = None) -> IntArray:
        return np.bincount(self.owners if where is None else self.owners[where], minlength=self.size)

    def sums(self, values: FloatArray) -> FloatArray:
        return np.asarray(np.bincount(self.owners, values, self.size), np.float64)

    def warn(self, flagged: BoolArray, kind: type[HfbootWarning], message: Callable[[int], str]) -> None:
        """Warn once, with the message for the first asset that is flagged."""
        numbers = flagged.nonzero()[0]
        if len(numbers):
            warn(about(self.assets, numbers, message(int(numbers[0]))), kind)


def for_each(function: Callable[[_Given], _Found], assets: Mapping[Any, _Given]) -> dict[Any, _Found]:
    """Apply a function to each asset. An error names its asset, and warnings of one kind become one."""
    found = {}
    told: list[tuple[Hashable, HfbootWarning]] = []
    for symbol, given in assets.items():
        with collecting_warnings() as warnings:
            try:
                found[symbol] = function(given)
            except (InputError, TypeError) as error:
                error.args = (naming([symbol], str(error)), *error.args[1:])
                raise
        told += [(symbol, warning) for warning in warnings]
    for warning, symbols in grouped_alike(told):
        warn(naming(symbols, str(warning)), type(warning))
    return found
