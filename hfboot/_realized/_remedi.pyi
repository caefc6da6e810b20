from hfboot._base.types import FloatArray, IntArray

def autocovariances(
    returns: FloatArray,
    *,
    lags: IntArray,
    windows: IntArray,
    with_errors: bool,
    estimate: FloatArray,
    standard_error: FloatArray,
    blocks: IntArray,
) -> None: ...
