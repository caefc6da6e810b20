from hfboot._base.types import FloatArray

def square_root_process(
    start: FloatArray, shocks: FloatArray, *, speed: float, mean: float, volatility: float, out: FloatArray
) -> None: ...
def linear_process(
    start: FloatArray,
    shocks: FloatArray,
    *,
    speed: float,
    mean: float,
    volatility: float,
    feedback: float,
    out: FloatArray,
) -> None: ...
def spliced_exp(values: FloatArray) -> None: ...
