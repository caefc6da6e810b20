import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import FloatArray

def screen(
    returns: FloatArray,
    *,
    fewest: int,
    keys: NDArray[np.uint32],
    normalised: FloatArray,
    scale: FloatArray,
    zero_share: FloatArray,
    status: NDArray[np.int8],
) -> None: ...
