from hfboot._base.types import FloatArray, IntArray

def refresh_rows(
    times: IntArray, *, first: IntArray, last: IntArray, rows: IntArray, refresh_times: IntArray
) -> int: ...
def overlap_sums(
    times: IntArray, levels: FloatArray, *, first: IntArray, last: IntArray, asset_bits: int, out: FloatArray
) -> None: ...
