from hfboot._base.types import FloatArray, IntArray

def add_days(
    returns: FloatArray,
    *,
    owners: IntArray,
    octaves: int,
    scratch: FloatArray,
    products: FloatArray,
    squares: FloatArray,
    totals: FloatArray,
) -> None: ...
