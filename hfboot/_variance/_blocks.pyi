from hfboot._base.types import FloatArray

def observe(
    block_variance: FloatArray,
    *,
    block_size: int,
    last_block_size: int,
    scale: FloatArray,
    estimate: FloatArray,
    standard_error: FloatArray,
    shares: FloatArray,
) -> None: ...
