"""One asset's days, as a user sees them."""

from __future__ import annotations

import datetime
import operator
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, SupportsIndex, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hfboot._base.arrays import as_numbers, read_only
from hfboot._base.errors import InputError
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot._base.types import BoolArray, FloatArray, IntArray, Vector
from hfboot._days.container import Clock, Days
from hfboot._days.dates import Date, by_position
from hfboot._days.labels import as_dates
from hfboot._days.record import Record, flag_words
from hfboot._days.session import Session

__all__ = ["Clock", "IntradayReturns", "Returns", "days_in", "view"]


@public
class IntradayReturns:
    """Log returns of many days, which may differ in length.

    `load_days` makes one from a file, and `intraday_returns` from prices. ``days[i]`` or ``days["2018-02-05"]`` is
    one day's read-only array. A slice, a mask, a list, or a month or year such as ``"2018-02"``, gives those days as
    an `IntradayReturns`. A slice of dates includes both ends.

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
        self._days = Days.from_lengths(values, lengths, None if dates is None else as_dates(dates, len(arrays)), None)

    def __getstate__(self) -> dict[str, Any]:
        # These keys are a stored format. The clock goes as a plain tuple, so that no private class is named.
        days = self._days
        clock = days.clock and tuple(days.clock)
        state: dict[str, Any] = {
            "_values": days.values,
            "_offsets": days.offsets,
            "_dates": days.dates,
            "_clock": clock,
        }
        if days.record is not None:
            state["_record"] = days.record.stored()
        if days.symbol is not None:
            state["_symbol"] = days.symbol
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        clock = state["_clock"] and Clock(*state["_clock"])
        record = Record.from_stored(state["_record"]) if "_record" in state else None
        days = Days.from_lengths(state["_values"], np.diff(state["_offsets"]), state["_dates"], clock, record)
        self._days = days._replace(symbol=state.get("_symbol"))

    @property
    def dates(self) -> NDArray[np.datetime64] | None:
        """Each day's date, as ``datetime64[D]``; None if they were not given."""
        return self._days.dates

    @property
    def lengths(self) -> IntArray:
        """The number of returns in each day."""
        return self._days.lengths()

    @property
    def session(self) -> Session | None:
        """The hours and the clock on which the days were cut; None if they were not made from prices."""
        return None if self._days.record is None else self._days.record.session

    @property
    def overnight(self) -> FloatArray:
        """Each day's log return from the last close of the session before to its own open; NaN where not known."""
        record = self._days.record
        return np.full(len(self), np.nan) if record is None else read_only(record.overnight)

    @property
    def close_to_close(self) -> FloatArray:
        """Each day's log return from the last close of the session before to its own; NaN where not known."""
        record = self._days.record
        return np.full(len(self), np.nan) if record is None else read_only(record.close_to_close)

    @property
    def flags(self) -> NDArray[np.object_]:
        """What was odd about each day's prices, in words such as "half day" or "halt"; empty if nothing was."""
        record = self._days.record
        return flag_words(np.zeros(len(self), np.uint16) if record is None else record.flags)

    def traded(self, day: int | Date) -> BoolArray:
        """Tell in which steps of ``days[day]`` something traded. A step with no trade has a return of zero.

        Returns
        -------
        numpy.ndarray
            True or False for each return.
        """
        if self._days.record is None:
            raise InputError("These returns do not say when something traded. Make them from prices with load_days.")
        return read_only(self._days.record.traded[self._span(by_position(day, self.dates))])

    def times(self, day: int | Date) -> pd.DatetimeIndex:
        """Return the time at which each return of ``days[day]`` ends, on the exchange's clock.

        Returns
        -------
        pandas.DatetimeIndex
            With the exchange's zone, if it is known.
        """
        if self._days.clock is None:
            raise InputError("These returns carry no times of day. Make them from prices with intraday_returns.")
        return self._days.clock.local(self._days.clock.ends[self._span(by_position(day, self.dates))])

    def _span(self, day: SupportsIndex) -> slice:
        position = operator.index(day)
        if not -len(self) <= position < len(self):
            raise IndexError(f"There is no day {position} among {len(self)} days.")
        position %= len(self)
        return slice(self._days.offsets[position], self._days.offsets[position + 1])

    def __len__(self) -> int:
        return len(self._days)

    def __iter__(self) -> Iterator[Vector]:
        return (self[day] for day in range(len(self)))

    @overload
    def __getitem__(self, days: int | np.integer[Any] | datetime.date) -> Vector: ...
    @overload
    def __getitem__(self, days: str | np.datetime64) -> Any: ...
    @overload
    def __getitem__(self, days: slice | NDArray[Any] | list[Any]) -> IntradayReturns: ...
    def __getitem__(self, days: Any) -> FloatArray | IntradayReturns:
        if not isinstance(days, int):
            days = by_position(days, self.dates)
        if isinstance(days, int | np.integer):
            return self._days.values[self._span(days)]
        return view(self._days.take(np.arange(len(self))[days]))

    def __repr__(self) -> str:
        if not len(self):
            return "IntradayReturns(0 days)"
        span = "" if self._days.dates is None else f" from {self._days.dates[0]} to {self._days.dates[-1]}"
        fewest = self.lengths.min()
        most = self.lengths.max()
        sizes = f"{most}" if fewest == most else f"{fewest} to {most}"
        days = "1 day" if len(self) == 1 else f"{len(self)} days"
        return f"IntradayReturns({days}{span}, {sizes} returns a day)"


Returns: TypeAlias = ArrayLike | IntradayReturns | Mapping[Any, IntradayReturns] | Days


def view(days: Days) -> IntradayReturns:
    returns = IntradayReturns.__new__(IntradayReturns)
    returns._days = days  # noqa: SLF001
    return returns


def days_in(returns: IntradayReturns) -> Days:
    return returns._days  # noqa: SLF001
