"""Pick days by their dates."""

import datetime
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hfboot._base.errors import InputError
from hfboot._base.types import IntArray

Date: TypeAlias = str | datetime.date | np.datetime64
Dates: TypeAlias = NDArray[np.datetime64] | None


class MissingDateError(KeyError, IndexError):
    """A date is a key, and a day is an item of a sequence."""

    def __str__(self) -> str:
        return str(self.args[0])


def is_date(key: object) -> bool:
    return isinstance(key, Date)


def _period(key: Date, dates: Dates) -> tuple[np.datetime64, np.datetime64]:
    """Return the first and last day of a date, or of a month or year such as "2018-02". A time of day is dropped."""
    if dates is None:
        raise InputError("These days have no dates. Pick them by position.")
    try:
        stamp = np.datetime64(key.date() if isinstance(key, datetime.datetime) else key)
    except ValueError:
        stamp = np.datetime64("NaT", "D")
    if np.isnat(stamp) or not -1970 < stamp.astype("M8[Y]").astype(np.int64) <= 9999 - 1970:
        raise InputError(f"{key!r} is not a date. Write it as '2018-02-05', or as '2018-02' for a month.")
    unit: Any = np.datetime_data(stamp.dtype)[0]
    end = stamp + np.timedelta64(1, unit) if unit in ("Y", "M") else stamp.astype("M8[D]") + np.timedelta64(1, "D")
    return stamp.astype("M8[D]"), end.astype("M8[D]") - np.timedelta64(1, "D")


def position_of(key: Date, dates: Dates) -> int:
    first, last = _period(key, dates)
    assert dates is not None
    if first != last:
        raise InputError(f"{key!r} is a period. Name one day of it.")
    found = np.flatnonzero(dates == first)
    if not len(found):
        nearest = f" The nearest is {dates[np.abs(dates - first).argmin()]}." if len(dates) else ""
        raise MissingDateError(f"There is no day {first}.{nearest}")
    return int(found[0])


def by_position(key: Any, dates: Dates) -> Any:
    """Turn a date into a position; and a period, a slice of dates or a list of dates into several. Keep other keys."""
    if is_date(key):
        first, last = _period(key, dates)
        return position_of(key, dates) if first == last else _between(key, key, dates)
    if isinstance(key, slice):
        if is_date(key.start) or is_date(key.stop):
            return _between(key.start, key.stop, dates)[:: key.step]
        return key
    if np.ndim(key) == 1 and len(key) and is_date(next(iter(key))):
        return np.array([position_of(each, dates) for each in key])
    return key


def _between(start: Any, stop: Any, dates: Dates) -> IntArray:
    """Both ends count, as in pandas."""
    if not all(end is None or is_date(end) for end in (start, stop)):
        raise InputError("A slice must have dates at both ends, or positions at both.")
    first, _ = _period(start or "0001", dates)
    _, last = _period(stop or "9999", dates)
    assert dates is not None
    return np.flatnonzero((first <= dates) & (dates <= last))
