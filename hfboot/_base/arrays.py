"""Conversions from what users hold to NumPy arrays."""

from decimal import Decimal
from numbers import Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from hfboot._base.errors import InputError
from hfboot._base.types import IntArray

_Array = TypeVar("_Array", bound=NDArray[Any])


def read_only(array: _Array) -> _Array:
    array.flags.writeable = False
    return array


def aligned(array: Any) -> Any:
    """Return an array, or None, that C may read. One from a buffer, as Dask sends them, can start at any byte."""
    return array if array is None or array.flags.aligned else array.copy()


def filled(shape: int | tuple[int, ...], value: float) -> NDArray[Any]:
    """Return what `numpy.full` does, in a third of its time on one day."""
    array = np.empty(shape, np.int64 if isinstance(value, (int, np.integer)) else np.float64)
    array.fill(value)
    return array


def places_within(lengths: IntArray) -> IntArray:
    """Return each item's place within its run, for runs of these lengths."""
    return np.asarray(np.arange(lengths.sum()) - (lengths.cumsum() - lengths).repeat(lengths))


def as_numbers(values: Any, name: str) -> NDArray[Any]:
    """Return a real array, with no copy if ``values`` is one already. Missing entries become NaN."""
    if type(values) is not np.ndarray and isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(np.float64), np.nan)
    array = np.asarray(values)
    if array.dtype.kind in "fiu":
        return array
    if array.dtype.kind == "O" and array.ndim and all(map(_is_number_or_missing, array.flat)):
        numbers = [float(x) if isinstance(x, Real | Decimal) else np.nan for x in array.flat]
        return np.array(numbers, dtype=np.float64).reshape(array.shape)
    if array.ndim == 0:
        raise TypeError(f"{name} must be an array of numbers, not {type(values).__name__}.")
    odd = next((x for x in array.flat if not _is_number_or_missing(x)), None)
    raise TypeError(f"{name} must hold real numbers only, but holds {odd!r}. Drop or convert such columns first.")


def _is_number_or_missing(x: object) -> bool:
    is_number = isinstance(x, Real | Decimal) and not isinstance(x, bool | np.timedelta64)
    return is_number or x is None or type(x).__name__ == "NAType"


def as_dates(dates: Any, count: int) -> NDArray[np.datetime64]:
    if getattr(dates, "tz", None) is not None:
        dates = dates.tz_localize(None)
    given = np.asarray(dates)
    try:
        if given.size and given.dtype.kind in "fiub":
            raise ValueError("they are numbers")
        array = given.astype("datetime64[D]")
    except (TypeError, ValueError) as error:
        raise InputError(f"dates must be dates such as '2024-07-03', but {error}.") from None
    if array.shape != (count,) or np.isnat(array).any() or len(np.unique(array)) < count:
        raise InputError(f"dates must hold one distinct date for each of the {count} days.")
    return array
