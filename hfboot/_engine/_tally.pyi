import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import FloatArray, IntArray

def tally(
    replicates: NDArray[np.float32],
    *,
    days: IntArray | None,
    rows: IntArray | None,
    statistic: FloatArray,
    tail: int,
    tie_share: float,
    tie_floor: float,
    stop_after: int,
    used_so_far: IntArray,
    extreme_so_far: IntArray,
    pvalue: FloatArray,
) -> None: ...
