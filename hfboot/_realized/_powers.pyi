from hfboot._base.types import FloatArray

def powers(
    values: FloatArray,
    *,
    tick: FloatArray | None,
    hidden_size: float,
    power: float,
    of_exponent: FloatArray,
    of_cell: FloatArray,
    out: FloatArray,
) -> None: ...
