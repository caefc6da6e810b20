import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import FloatArray

def supremum(
    z: FloatArray,
    *,
    kept: FloatArray,
    region: FloatArray,
    table: FloatArray,
    reach: float,
    statistic: FloatArray,
    weight: NDArray[np.float32],
) -> None: ...
def integral(
    z: FloatArray,
    *,
    heights: FloatArray,
    kept: FloatArray,
    table: FloatArray,
    reach: float,
    statistic: FloatArray,
    weight: NDArray[np.float32],
) -> None: ...
