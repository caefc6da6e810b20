import numpy as np
from numpy.typing import NDArray

from hfboot._types import FloatArray, IntArray

def tally(
    replicates: NDArray[np.float32],
    days: IntArray | None,
    statistic: FloatArray,
    tail: int,
    tie_share: float,
    tie_floor: float,
    stop_after: int,
    counts: IntArray,
    pvalue: FloatArray,
) -> None: ...
