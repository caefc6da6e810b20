import numpy as np
from numpy.typing import NDArray

from hfboot._types import FloatArray

def spot_variance(returns: FloatArray, size: int, leave_one_out: bool, out: FloatArray) -> None: ...
def standardize(returns: FloatArray, size: int, used: int, limit: float, out: FloatArray) -> None: ...
def supremum(
    z: FloatArray,
    kept: FloatArray,
    region: FloatArray,
    table: FloatArray,
    reach: float,
    statistic: FloatArray,
    weight: NDArray[np.float32],
) -> None: ...
def integral(
    z: FloatArray,
    heights: FloatArray,
    kept: FloatArray,
    table: FloatArray,
    reach: float,
    statistic: FloatArray,
    weight: NDArray[np.float32],
) -> None: ...
