import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import FloatArray, IntArray

def build_best(
    bids: FloatArray,
    asks: FloatArray,
    *,
    bid_sizes: FloatArray | None,
    ask_sizes: FloatArray | None,
    exchanges: NDArray[np.int32] | None,
    n_exchanges: int,
    zero_withdraws: bool,
    crossing_expires: bool,
) -> None: ...
def find_prevailing(
    trades: IntArray, quotes: IntArray, *, edges: IntArray, starts: IntArray, stops: IntArray, delay: int, out: IntArray
) -> None: ...
def take_prevailing(values: FloatArray, *, prevailing: IntArray, out: FloatArray) -> None: ...
def find_outside(
    prices: FloatArray,
    *,
    edges: IntArray,
    prevailing: IntArray,
    stops: IntArray,
    bids: FloatArray,
    asks: FloatArray,
    least_spreads: FloatArray,
    tolerance: float,
    out: NDArray[np.uint8],
) -> None: ...
def find_directions(
    prices: FloatArray, *, edges: IntArray, bids: FloatArray, asks: FloatArray, tolerance: float, out: NDArray[np.int8]
) -> None: ...
