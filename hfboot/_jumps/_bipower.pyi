import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import FloatArray, IntArray

def observe(
    returns: FloatArray,
    *,
    adjusted: FloatArray | None,
    scale: FloatArray,
    form: int,
    statistic: FloatArray,
    realized_variance: FloatArray,
    bipower_variation: FloatArray,
    jump_share: FloatArray,
    jump_index: IntArray,
    jump_return: FloatArray,
) -> None: ...
def null_days(
    returns: FloatArray,
    *,
    factor: float,
    block_size: int,
    unit: NDArray[np.float32],
    bipower_mean: FloatArray,
    end_effect: FloatArray,
) -> None: ...
def null_days_without_zeros(
    moved: NDArray[np.uint8],
    *,
    returns: FloatArray,
    size: FloatArray,
    tick: FloatArray,
    doubt: FloatArray,
    mean_sizes: FloatArray,
    form: int,
    unit: NDArray[np.float32],
    bipower_mean: FloatArray,
    end_effect: FloatArray,
    coarseness: FloatArray,
    statistic: FloatArray,
) -> None: ...
