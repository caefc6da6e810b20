from hfboot._base.types import FloatArray, IntArray

def signs(
    instants: IntArray,
    prices: FloatArray,
    *,
    first: IntArray,
    last: IntArray,
    step: int,
    tolerance: float,
    bounce: FloatArray,
    zeros: IntArray,
    n: IntArray,
) -> None: ...
