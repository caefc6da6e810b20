from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, SupportsIndex, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hfboot._arrays import as_dates, as_numbers, places_within, read_only
from hfboot._errors import InputError, require
from hfboot._types import FloatArray, IntArray

if TYPE_CHECKING:
    from datetime import tzinfo

    import pandas as pd


class Clock(NamedTuple):
    """When each return starts and ends: UTC if there is a zone, and the exchange's clock if not."""

    starts: NDArray[np.datetime64]
    ends: NDArray[np.datetime64]
    zone: tzinfo | None

    def take(self, positions: NDArray[Any]) -> Clock:
        return Clock(self.starts[positions], self.ends[positions], self.zone)

    def local(self, stamps: NDArray[np.datetime64]) -> pd.DatetimeIndex:
        index: pd.DatetimeIndex = require("pandas", "data").DatetimeIndex(stamps)
        return index if self.zone is None else index.tz_localize("UTC").tz_convert(self.zone)


class IntradayReturns:
    """Log returns of many days, which may differ in length.

    `intraday_returns` makes one from prices. ``days[i]`` is one day's read-only array; a slice, a mask
    or a list of positions gives those days as an `IntradayReturns`.

    Parameters
    ----------
    days : iterable of 1-D arrays
        Each day's returns. They are copied.
    dates : array_like, optional
        A distinct date for each day.

    Examples
    --------
    >>> days = hf.IntradayReturns([[0.01, -0.02, 0.01], [0.02, -0.01]], dates=["2024-07-02", "2024-07-03"])
    >>> days
    IntradayReturns(2 days from 2024-07-02 to 2024-07-03, 2 to 3 returns a day)
    >>> days[1]
    array([ 0.02, -0.01])
    """

    def __init__(self, days: Iterable[ArrayLike], dates: ArrayLike | None = None) -> None:
        arrays = [as_numbers(day, "Each day") for day in days]
        if any(day.ndim != 1 for day in arrays):
            raise InputError("Each day must be a 1-D array of returns. For a single day, pass a list that holds it.")
        values = np.concatenate([np.empty(0), *arrays], dtype=np.float64)
        lengths = np.array([len(day) for day in arrays], dtype=np.int64)
        self._set(values, lengths, None if dates is None else as_dates(dates, len(arrays)), None)

    def _set(
        self, values: FloatArray, lengths: IntArray, dates: NDArray[np.datetime64] | None, clock: Clock | None
    ) -> None:
        self._values = read_only(values)
        self._offsets = np.concatenate([[0], np.cumsum(lengths)]).astype(np.int64)
        self._dates = None if dates is None else read_only(dates)
        self._clock = clock

    @classmethod
    def _from_flat(
        cls, values: FloatArray, lengths: IntArray, dates: NDArray[np.datetime64] | None, clock: Clock | None
    ) -> IntradayReturns:
        days = cls.__new__(cls)
        days._set(values, lengths, dates, clock)
        return days

    def _with_values(self, values: FloatArray) -> IntradayReturns:
        return self._from_flat(values, self.lengths, self._dates, self._clock)

    def _step(self) -> int:
        """Return the grid's step in nanoseconds, or zero if there is no even grid of times."""
        steps = np.empty(0) if self._clock is None else (self._clock.ends - self._clock.starts).view(np.int64)
        return int(steps[0]) if len(steps) and not np.ptp(steps) else 0

    @property
    def dates(self) -> NDArray[np.datetime64] | None:
        """Each day's date, as ``datetime64[D]``; None if they were not given."""
        return self._dates

    @property
    def lengths(self) -> IntArray:
        """The number of returns in each day."""
        return np.diff(self._offsets)

    def times(self, day: int) -> pd.DatetimeIndex:
        """Return the time at which each return of ``days[day]`` ends, on the exchange's clock."""
        if self._clock is None:
            raise InputError("These returns carry no times of day. Make them from prices with intraday_returns.")
        return self._clock.local(self._clock.ends[self._span(day)])

    def _span(self, day: SupportsIndex) -> slice:
        position = operator.index(day)
        if not -len(self) <= position < len(self):
            raise IndexError(f"There is no day {position} among {len(self)} days.")
        position %= len(self)
        return slice(self._offsets[position], self._offsets[position + 1])

    def __len__(self) -> int:
        return len(self._offsets) - 1

    def __iter__(self) -> Iterator[FloatArray]:
        return (self[day] for day in range(len(self)))

    @overload
    def __getitem__(self, days: int | np.integer[Any]) -> FloatArray: ...
    @overload
    def __getitem__(self, days: slice | NDArray[Any] | list[int]) -> IntradayReturns: ...
    def __getitem__(self, days: Any) -> FloatArray | IntradayReturns:
        if isinstance(days, int | np.integer):
            return self._values[self._span(days)]
        if isinstance(days, str):
            raise TypeError(f"Days are indexed by position. Try days[days.dates == np.datetime64({days!r})].")
        rows = np.arange(len(self))[days]
        lengths = self.lengths[rows]
        positions = self._offsets[rows].repeat(lengths) + places_within(lengths)
        return self._from_flat(
            self._values[positions],
            lengths,
            None if self._dates is None else self._dates[rows],
            None if self._clock is None else self._clock.take(positions),
        )

    def __repr__(self) -> str:
        if not len(self):
            return "IntradayReturns(0 days)"
        span = "" if self._dates is None else f" from {self._dates[0]} to {self._dates[-1]}"
        fewest, most = self.lengths.min(), self.lengths.max()
        sizes = f"{most}" if fewest == most else f"{fewest} to {most}"
        return f"IntradayReturns({len(self)} day{'s' * (len(self) != 1)}{span}, {sizes} returns a day)"
