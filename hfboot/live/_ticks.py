"""From whatever a feed calls a time or a price to numbers. What cannot be read is marked, and never raises."""

import datetime
import re
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.durations import DAY
from hfboot._base.optional import pd
from hfboot._base.types import FloatArray, IntArray
from hfboot._days.session import Session
from hfboot.data.zones import as_zone

NEVER = 0  # a time before every true one, which also marks one that cannot be read
EARLIEST = 400 * DAY  # a smaller number is a feed's way of saying that it does not know
_LATEST = 9 * 10**18
_NANOSECONDS = np.array([10**9, 10**6, 10**3, 1])  # in an epoch's unit, which its size tells
_EPOCH_LIMITS = np.array([1e11, 1e14, 1e17])
_EPOCH = re.compile(r"\d{9,19}(\.\d*)?")
_STAMP = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(Z|[+-]\d\d(?::?\d\d)?)?")


class Ticks(NamedTuple):
    times: IntArray
    symbols: IntArray  # their places among the monitor's
    prices: FloatArray

    @classmethod
    def of(cls, times: Any = (), symbols: Any = (), prices: Any = ()) -> "Ticks":
        return cls(np.array(times, np.int64), np.array(symbols, np.int64), np.array(prices, np.float64))

    @property
    def size(self) -> int:
        return len(self.times)

    def take(self, rows: Any) -> "Ticks":
        return Ticks(self.times[rows], self.symbols[rows], self.prices[rows])

    def then(self, later: "Ticks") -> "Ticks":
        return Ticks._make(map(np.concatenate, zip(self, later, strict=True))) if self.size else later


def as_instants(times: Any, session: Session) -> IntArray:
    """Return nanoseconds: UTC if the session has a zone. Stamps that state none are on its files' clock."""
    column = _as_column(times)
    if column.dtype.kind == "M":
        return _of_stamps(pd.DatetimeIndex(column), session)
    if column.dtype.kind in "iuf":
        return _of_epochs(column.to_numpy(np.float64 if column.hasnans else None))
    values = np.fromiter((each.strip() if isinstance(each, str) else each for each in column.tolist()), object)
    kinds, readers = pd.factorize(np.fromiter(map(_reader_of, values), object))
    instants = np.full(len(values), NEVER)
    for kind, read in enumerate(readers):
        instants[kinds == kind] = read(values[kinds == kind], session)
    return instants


def as_instant(time: Any, session: Session) -> int:
    """Do so for one time, without the cost of pandas' arrays."""
    read = _reader_of(time.strip() if isinstance(time, str) else time)
    if read not in (_read_aware, _read_naive):
        return NEVER if read is None else int(read(np.array([time], object), session)[0])
    try:
        stamp = pd.Timestamp(time)
        if session.tz is None:
            stamp = stamp.tz_localize(None)
        elif stamp.tz is None:
            stamp = stamp.tz_localize(as_zone(session.file_tz or session.tz))
        return max(int(stamp.value), NEVER)
    except Exception:  # older pandas raises pytz's own errors at a change of the clock
        return NEVER


def as_prices(prices: Any) -> FloatArray:
    try:
        return np.asarray(prices, np.float64)
    except (TypeError, ValueError, OverflowError):
        return np.array([as_price(price) for price in prices])


def as_price(price: Any) -> float:
    try:
        return float(price)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def as_places(symbols: Any, places: Mapping[Any, int]) -> IntArray:
    """Return each symbol's place, or -1."""
    codes, distinct = pd.factorize(_as_column(symbols))
    found = np.array([*(places.get(symbol, -1) for symbol in distinct.tolist()), -1])
    return np.asarray(found[codes])


def _as_column(values: Any) -> Any:
    if hasattr(values, "to_pandas"):  # of Polars or Arrow, whose NumPy form would lose the zone
        return values.to_pandas()
    return pd.Series(values, dtype=None if hasattr(values, "dtype") else object, copy=False)


def _reader_of(value: Any) -> Callable[[NDArray[Any], Session], IntArray] | None:
    if isinstance(value, str):
        stamp = _STAMP.fullmatch(value)
        if stamp:
            return _read_aware if stamp[1] else _read_naive
        epoch = _EPOCH.fullmatch(value)
        if epoch:
            return _read_fractions if epoch[1] else _read_integers
        return None
    if isinstance(value, datetime.datetime | np.datetime64):
        return _read_naive if getattr(value, "tzinfo", None) is None else _read_aware
    if isinstance(value, int | np.integer):
        return _read_integers
    return _read_fractions if isinstance(value, Real) else None


def _read_naive(values: NDArray[Any], session: Session) -> IntArray:
    return _of_stamps(pd.to_datetime(values, format="ISO8601", errors="coerce"), session)


def _read_aware(values: NDArray[Any], session: Session) -> IntArray:
    if session.tz is None:  # the history was cut on the stamps' own clock
        readings = [
            re.sub(r"(Z|[+-]\d\d(:?\d\d)?)$", "", value) if isinstance(value, str) else value.replace(tzinfo=None)
            for value in values
        ]
        return _read_naive(np.array(readings, object), session)
    return _of_stamps(pd.to_datetime(values, format="ISO8601", errors="coerce", utc=True), session)


def _read_integers(values: NDArray[Any], _: Session) -> IntArray:
    return _of_epochs(np.array([min(max(int(value), NEVER), _LATEST) for value in values], np.int64))


def _read_fractions(values: NDArray[Any], _: Session) -> IntArray:
    return _of_epochs(values.astype(np.float64))


def _of_stamps(stamps: Any, session: Session) -> IntArray:
    plain = np.asarray(stamps.tz_localize(None) if stamps.tz is None else stamps.tz_convert(None))
    is_sound = (plain > np.datetime64("1970")) & (plain < np.datetime64("2255"))  # so that nanoseconds hold it
    stamps = (stamps if is_sound.all() else stamps.where(is_sound)).as_unit("ns")
    if session.tz is None:
        stamps = stamps.tz_localize(None)
    elif stamps.tz is None:
        stamps = stamps.tz_localize(as_zone(session.file_tz or session.tz), ambiguous="NaT", nonexistent="NaT")
    return np.asarray(stamps.asi8.clip(min=NEVER))


def _of_epochs(numbers: NDArray[Any]) -> IntArray:
    units = _NANOSECONDS[_EPOCH_LIMITS.searchsorted(numbers, side="right")]
    numbers = np.where((numbers > 0) & (numbers < _LATEST // units), numbers, NEVER)
    whole = numbers.astype(np.int64)
    # A float holds today's seconds to within a microsecond, and the digits beyond would move a tick off a grid point.
    return np.asarray(whole * units + np.round((numbers - whole) * units, -3).astype(np.int64))
