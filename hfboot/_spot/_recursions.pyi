from hfboot._base.types import BoolArray, FloatArray, IntArray

def durations(starts: IntArray, ends: IntArray) -> tuple[IntArray, BoolArray]: ...
def fill_steps(
    returns: FloatArray,
    *,
    ends: IntArray,
    rows: IntArray,
    origins: IntArray,
    width: int,
    sums: FloatArray,
    last: IntArray,
) -> None: ...
def decayed_sums(values: FloatArray, decay: float) -> FloatArray: ...
def smoothed_returns(returns: FloatArray, inertia: FloatArray) -> FloatArray: ...
def tick_sums(
    averaged: FloatArray,
    *,
    starts: IntArray,
    last: IntArray,
    width: int,
    bandwidth: float,
    variance_bandwidth: float,
    lag_weights: FloatArray,
    drift: FloatArray,
    variance: FloatArray,
) -> None: ...
