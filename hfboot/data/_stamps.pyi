import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import IntArray

def find_days(stamps: IntArray, *, origin: int, out: IntArray) -> int: ...
def mark_hours(stamps: IntArray, *, start: int, end: int, out: NDArray[np.uint8]) -> None: ...
