import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import FloatArray

def scores(adjusted: FloatArray, *, rules: dict[str, float], out: FloatArray) -> None: ...
def open_all(rules: FloatArray, *, states: FloatArray) -> None: ...
def advance_all(
    returns: FloatArray,
    *,
    factors: FloatArray,
    trading: NDArray[np.uint8],
    rules: FloatArray,
    states: FloatArray,
    out: FloatArray,
) -> None: ...

class Tracker:
    @property
    def position(self) -> int: ...
    def __init__(
        self, *, rules: dict[str, float], factors: FloatArray, position: int, state: dict[str, float] | None = None
    ) -> None: ...
    def stored_state(self) -> dict[str, float]: ...
    def score(self, log_return: float) -> float: ...
