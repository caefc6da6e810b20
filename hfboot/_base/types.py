"""The names of the types that every floor uses."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, ForwardRef, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hfboot._base.optional import futures

FloatArray: TypeAlias = NDArray[np.float64]
IntArray: TypeAlias = NDArray[np.int64]
BoolArray: TypeAlias = NDArray[np.bool_]
Vector: TypeAlias = np.ndarray[tuple[int], np.dtype[np.float64]]
Matrix: TypeAlias = np.ndarray[tuple[int, int], np.dtype[np.float64]]
Columns: TypeAlias = dict[str, NDArray[Any]]
Progress: TypeAlias = bool | Callable[[int, int], object]

# A Python scalar for one day and an array for many. A union would make callers narrow every value.
PerDay: TypeAlias = Any

# Quoted, because NumPy's generators and the executors are slow to import.
Seed: TypeAlias = """(
    int | np.integer[Any] | Sequence[int] | np.random.SeedSequence | np.random.BitGenerator | np.random.Generator
    | np.random.RandomState | None
)"""
Workers: TypeAlias = "int | futures.Executor"

if not TYPE_CHECKING:
    Seed, Workers = (ForwardRef(alias, module=__name__) for alias in (Seed, Workers))
