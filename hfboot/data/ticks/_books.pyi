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
) -> None: ...
def find_prevailing(trades: IntArray, quotes: IntArray, *, delay: int, out: IntArray) -> None: ...
def find_outside(
    prices: FloatArray,
    *,
    prevailing: IntArray,
    bids: FloatArray,
    asks: FloatArray,
    least_spread: float,
    tolerance: float,
    out: NDArray[np.uint8],
) -> None: ...
def find_directions(
    prices: FloatArray, *, bids: FloatArray, asks: FloatArray, tolerance: float, out: NDArray[np.int8]
) -> None: ...
