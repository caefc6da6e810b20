import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import FloatArray, IntArray

def find_seconds(instants: IntArray, *, first: IntArray, last: IntArray, out: NDArray[np.uint8]) -> None: ...
def locate(
    instants: IntArray,
    *,
    first: IntArray,
    last: IntArray,
    origins: IntArray,
    steps: IntArray,
    lengths: IntArray,
    starts: IntArray,
    ends: IntArray,
    before: IntArray,
    after: IntArray,
) -> None: ...
def read_steps(
    closes: FloatArray,
    *,
    highs: FloatArray | None,
    lows: FloatArray | None,
    traded: NDArray[np.uint8],
    openings: FloatArray,
    lengths: IntArray,
    before: IntArray,
    after: IntArray,
    prices: FloatArray,
    rises: FloatArray | None,
    falls: FloatArray | None,
    has_traded: NDArray[np.uint8],
    idle: IntArray,
) -> None: ...
def to_returns(logs: FloatArray, *, openings: FloatArray, lengths: IntArray) -> None: ...
def find_spikes(
    returns: FloatArray, *, nights: FloatArray, offsets: IntArray, assets: IntArray, out: NDArray[np.uint8]
) -> None: ...
