import numpy as np
from numpy.typing import NDArray

from hfboot._types import FloatArray, IntArray

def measures(returns: FloatArray, out: FloatArray) -> None: ...
def boosted_statistics(returns: FloatArray, form: int, boost: FloatArray, out: FloatArray) -> None: ...
def observe(
    returns: FloatArray, adjusted: FloatArray | None, scale: FloatArray, form: int, out: FloatArray, largest: IntArray
) -> None: ...
def local_variance(
    returns: FloatArray, bipower: FloatArray, factor: float, block_size: int, out: FloatArray
) -> None: ...
def null_days(
    returns: FloatArray,
    bipower: FloatArray,
    factor: float,
    block_size: int,
    form: int,
    bias_correction: bool,
    volatility: NDArray[np.float32],
    options: FloatArray,
) -> None: ...
