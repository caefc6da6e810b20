from hfboot._base.types import FloatArray, IntArray

def add_changes(
    x_starts: IntArray,
    x_ends: IntArray,
    x_moves: FloatArray,
    y_starts: IntArray,
    y_ends: IntArray,
    y_moves: FloatArray,
    *,
    first_lag: int,
    step: int,
    out: FloatArray,
) -> None: ...
