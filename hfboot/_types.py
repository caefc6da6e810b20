from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.float64]
IntArray: TypeAlias = NDArray[np.int64]
BoolArray: TypeAlias = NDArray[np.bool_]
Columns: TypeAlias = dict[str, NDArray[Any]]
Progress: TypeAlias = bool | Callable[[int, int], object]

# A Python scalar for one day and an array for many. A union would make callers narrow every field.
PerDay: TypeAlias = Any

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from numpy.random import BitGenerator, Generator, RandomState, SeedSequence
    from numpy.typing import ArrayLike

    from hfboot._intraday import IntradayReturns

Seed: TypeAlias = "int | np.integer[Any] | Sequence[int] | SeedSequence | BitGenerator | Generator | RandomState | None"
Returns: TypeAlias = "ArrayLike | IntradayReturns"
Workers: TypeAlias = "int | Executor"
