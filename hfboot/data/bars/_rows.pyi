import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import FloatArray, IntArray

def find_spans(stamps: IntArray, *, offsets: IntArray, starts: IntArray, ends: IntArray, out: IntArray) -> int: ...
def common_gaps(stamps: IntArray, *, edges: IntArray, common: IntArray, counts: IntArray) -> None: ...
def find_bad_prices(
    *,
    opens: FloatArray,
    highs: FloatArray | None,
    lows: FloatArray | None,
    closes: FloatArray,
    has_next: NDArray[np.uint8],
    edges: IntArray,
    out: NDArray[np.int8],
) -> None: ...
