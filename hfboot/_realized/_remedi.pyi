from hfboot._base.types import FloatArray, IntArray

def autocovariances(
    prices: FloatArray,
    *,
    lags: IntArray,
    windows: IntArray,
    estimate: FloatArray,
    standard_error: FloatArray,
    blocks: IntArray,
) -> None: ...
