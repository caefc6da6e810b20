from hfboot._base.types import FloatArray

def block_regressions(
    y: FloatArray, x: FloatArray, *, block_size: int, slope: FloatArray, noise: FloatArray, moved: FloatArray
) -> None: ...
