import numpy as np
from numpy.typing import NDArray

def supports(isa: str) -> bool: ...
def fill(
    isa: str,
    kernel: str,
    keys: NDArray[np.uint32],
    first: int,
    count: int,
    length: int,
    values: NDArray[np.float32] | None,
    indices: NDArray[np.int32] | None,
    options: NDArray[np.float64] | None,
    scratch_vectors: int,
    out: NDArray[np.uint8],
) -> None: ...
