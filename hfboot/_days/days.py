"""Whatever a caller passes as returns, seen as days that can be read a chunk at a time."""

import datetime
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import as_dates, as_numbers, filled
from hfboot._base.errors import InputError
from hfboot._base.types import IntArray
from hfboot._days.intraday import Flat, IntradayReturns, Returns

Rows = slice | IntArray

# Values in one chunk of days: a megabyte or two, whatever the number of days.
CHUNK_VALUES = 2**18


class Days(NamedTuple):
    """A matrix with a row a day, or days of unequal length."""

    data: NDArray[Any] | IntradayReturns
    dates: NDArray[np.datetime64] | None = None
    single: bool = False

    def lengths(self) -> IntArray:
        if isinstance(self.data, IntradayReturns):
            return self.data.lengths
        return filled(len(self.data), self.data.shape[1])

    def only_day(self) -> NDArray[Any]:
        return self.data if isinstance(self.data, np.ndarray) else self.data[0][None]

    def chunks(self, rows_for_length: Callable[[int], int]) -> Iterator[tuple[Rows, NDArray[Any]]]:
        """Yield positions and matrices of equally long days. Nothing is copied before it is asked for."""
        if isinstance(self.data, np.ndarray):
            step = max(1, rows_for_length(self.data.shape[1]))
            for start in range(0, len(self.data), step):
                yield slice(start, start + step), self.data[start : start + step]
            return
        lengths = self.data.lengths
        for n in sorted(set(lengths.tolist())):
            alike, step = (lengths == n).nonzero()[0], max(1, rows_for_length(n))
            for start in range(0, len(alike), step):
                rows = alike[start : start + step]
                yield rows, Flat.of(self.data).matrix(rows, n)


def as_days(returns: Returns, name: str = "returns") -> Days:
    if isinstance(returns, (list, tuple)) and _is_ragged(returns):
        returns = IntradayReturns(returns)
    if isinstance(returns, IntradayReturns):
        if not len(returns):
            raise InputError(f"{name} is empty: it holds no days.")
        return Days(returns, returns.dates)

    if type(returns) is not np.ndarray and isinstance(returns, Mapping):
        raise TypeError(
            f"{name} must be one asset's returns here, not a {type(returns).__name__}. Pick one with [symbol]. "
            "Where many are allowed, they come as a Panel."
        )
    dates = None if type(returns) is np.ndarray else _dates_of_rows(returns)
    array = as_numbers(returns, name)
    if array.ndim == 1:
        return Days(array[None], single=True)
    if array.ndim != 2:
        mend = "Pass a whole day's returns" if array.ndim == 0 else "Reshape it with .reshape(-1, n)"
        raise InputError(f"{name} has shape {array.shape}, but must be one day (1-D) or a row a day (2-D). {mend}.")
    if not len(array):
        raise InputError(f"{name} is empty: its shape {array.shape} holds no days.")
    return Days(array, dates)


def _is_ragged(rows: Any) -> bool:
    if not len(rows) or not hasattr(rows[0], "__len__") or isinstance(rows[0], str):
        return False
    return len({len(row) if hasattr(row, "__len__") else -1 for row in rows}) > 1


def _dates_of_rows(table: Any) -> NDArray[np.datetime64] | None:
    """Return the dates that label a frame's rows, after checking that its rows are days."""
    index, columns = getattr(table, "index", None), getattr(table, "columns", None)
    stamps = None
    if getattr(getattr(index, "dtype", None), "kind", None) == "M":
        stamps = np.asarray(table.index.tz_localize(None))
    intraday = stamps is not None and len(np.unique(stamps.astype("datetime64[D]"))) < len(stamps)

    if columns is None:
        if stamps is not None and intraday and np.ptp(stamps) > np.timedelta64(25, "h"):
            raise InputError(
                "This Series holds intraday values of several days, and would be read as one day. Pass the prices "
                "to intraday_returns, or pass .to_numpy() if one long series is what you mean."
            )
        return None
    rows_are_times = hasattr(index, "dtype") and len(table) and isinstance(table.index[0], datetime.time)
    if intraday or rows_are_times or (len(columns) > 1 and all(map(_is_date, columns))):
        raise InputError(
            "This frame has days or assets in its columns, but a row must be one day. Pass frame.T if its columns "
            "are days; if it holds prices over time, pass one column to intraday_returns."
        )
    if stamps is not None or (hasattr(index, "dtype") and len(table) and all(map(_is_date, table.index))):
        return as_dates(table.index, len(table))
    return None


def _is_date(label: object) -> bool:
    if isinstance(label, datetime.datetime):
        return label.time() == datetime.time()
    return isinstance(label, datetime.date) or (
        isinstance(label, str) and bool(re.fullmatch(r"\d{4}-\d\d-\d\d", label))
    )


def renumbered(events: NDArray[np.void], rows: Rows) -> NDArray[np.void]:
    """Count each event's day among all the days, and not among these rows of them."""
    events["day"] = events["day"] + (rows.start or 0) if isinstance(rows, slice) else rows[events["day"]]
    return events
