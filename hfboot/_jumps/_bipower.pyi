import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import FloatArray, IntArray

def statistics(returns: FloatArray, *, form: int, bipower_factor: FloatArray, out: FloatArray) -> None: ...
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
    bias_correction: bool,
    volatility: NDArray[np.float32],
    variance_centre: FloatArray,
    bipower_centre: FloatArray,
) -> None: ...
