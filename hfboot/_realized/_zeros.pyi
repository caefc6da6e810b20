import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import FloatArray, IntArray

def find_tick(sizes: FloatArray, out: FloatArray) -> None: ...
def fit(
    raw: FloatArray,
    *,
    periodicity: FloatArray | None,
    raw_tick: FloatArray,
    zero_chances: FloatArray,
    threshold_factor: float,
    block_size: int,
    returns: FloatArray,
    size: FloatArray,
    tick: FloatArray,
    moved: NDArray[np.uint8],
    span: FloatArray,
    stale: FloatArray,
    doubt: FloatArray,
) -> None: ...
def flat_runs(returns: FloatArray, *, code: int, out: NDArray[np.int8]) -> None: ...
def updates(
    moved: NDArray[np.uint8],
    *,
    returns: FloatArray,
    tick: FloatArray,
    span: FloatArray,
    stale: FloatArray,
    whole_ticks: bool,
    kept_returns: FloatArray,
    kept_tick: FloatArray,
    counts: IntArray,
) -> None: ...
