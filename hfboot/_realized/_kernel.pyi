import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import FloatArray, IntArray

def sums(
    y_returns: FloatArray,
    x_returns: FloatArray,
    *,
    is_jump: NDArray[np.uint8],
    least_lags: int,
    from_noise: bool,
    with_jumps: bool,
    fewest: int,
    total: FloatArray,
    block_sums: FloatArray,
    jump_noise: FloatArray,
    returns_used: IntArray,
    blocks: IntArray,
    noise_lags: IntArray,
    left_out: FloatArray,
) -> None: ...
def lags_of_days(returns: FloatArray, *, out: IntArray) -> None: ...
def bounce(y: FloatArray, x: FloatArray, *, out: FloatArray) -> None: ...
def block_variances(
    block_sums: FloatArray,
    *,
    jump_noise: FloatArray,
    returns_used: IntArray,
    blocks: IntArray,
    noise_lags: IntArray,
    gradient: FloatArray,
    standard_error: FloatArray,
    deviation: NDArray[np.float32],
    jump_share: FloatArray,
) -> None: ...
