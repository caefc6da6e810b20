import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import FloatArray, IntArray

def measure_ranges(highs: FloatArray, lows: FloatArray, *, out: FloatArray) -> None: ...
def measure_moves(closes: FloatArray, *, stamps: IntArray, night: int, out: FloatArray) -> None: ...
def scale(sizes: FloatArray, *, usual: float, cap: float, plus: float, out: FloatArray) -> None: ...
def add_by_minute(
    stamps: IntArray,
    *,
    edges: IntArray,
    starts: IntArray,
    movement: FloatArray,
    volume: FloatArray | None,
    has_one_price: NDArray[np.uint8],
    out: FloatArray,
) -> None: ...
def add_by_period(
    stamps: IntArray,
    *,
    edges: IntArray,
    starts: IntArray,
    places: IntArray,
    cuts: IntArray,
    weights: FloatArray | None,
    out: FloatArray,
) -> None: ...
