"""Conversions from what users hold to NumPy arrays."""

from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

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


def offsets_of(lengths: IntArray) -> IntArray:
    """Return where runs of these lengths start when they are laid end to end, and where the last ends."""
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def places_within(lengths: IntArray) -> IntArray:
    """Return each item's place within its run, for runs of these lengths."""
    return np.asarray(np.arange(lengths.sum()) - (lengths.cumsum() - lengths).repeat(lengths))


def edges_of(*labels: NDArray[Any]) -> IntArray:
    """Return where each run with the same labels starts, and where the last ends."""
    changes = labels[0][1:] != labels[0][:-1]
    for others in labels[1:]:
        changes |= others[1:] != others[:-1]
    return np.concatenate([[0], np.flatnonzero(changes) + 1, [len(labels[0])]])


def as_numbers(values: Any, name: str) -> NDArray[Any]:
    """Return a real array, with no copy if ``values`` is one already. Missing entries become NaN."""
    if type(values) is not np.ndarray:
        _refuse_dates_as_numbers(values, name)
        values = _unmasked(values)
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


def _unmasked(values: Any) -> Any:
    """Put NaN for what is masked, however deep in lists it lies. NumPy would drop the masks."""
    if isinstance(values, np.ma.MaskedArray):
        return np.ma.filled(values.astype(np.float64), np.nan)
    is_nested = isinstance(values, Sequence) and not isinstance(values, str | bytes)
    if is_nested and any(issubclass(kind, np.ma.MaskedArray | Sequence) for kind in set(map(type, values))):
        return [_unmasked(each) for each in values]
    return values


def _refuse_dates_as_numbers(values: Any, name: str) -> None:
    """Polars would give a column of dates as counts of days, which pass for one huge return each."""
    schema = getattr(values, "schema", None) if type(values).__module__.startswith("polars") else None
    for column, kind in schema.items() if schema else ():
        if kind.is_temporal():
            raise TypeError(
                f"{name} must hold real numbers only, but has the column {column!r}. Drop it, or make it the index: "
                f"frame.to_pandas().set_index({column!r})."
            )


def _is_number_or_missing(x: object) -> bool:
    is_number = isinstance(x, Real | Decimal) and not isinstance(x, bool | np.timedelta64)
    return is_number or x is None or x is np.ma.masked or type(x).__name__ == "NAType"
