from hfboot._base.types import FloatArray, IntArray

def power_sums(
    size: FloatArray, *, largest: FloatArray, kept: IntArray, squares: FloatArray, fourth_powers: FloatArray
) -> None: ...
