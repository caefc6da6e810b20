from hfboot._base.types import FloatArray, IntArray

def neighbour_sums(values: FloatArray, *, decay: float, out: FloatArray) -> None: ...
def one_side(
    squares: FloatArray,
    *,
    weights: FloatArray,
    day: IntArray,
    index: IntArray,
    direction: int,
    decay: float,
    variance: FloatArray,
    degrees: FloatArray,
) -> None: ...
