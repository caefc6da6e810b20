"""Apply a function to each day, with the runner's checks, for measures and resampling."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.memory import check_memory
from hfboot._days.batch import screen_days
from hfboot._days.days import CHUNK_VALUES, Days
from hfboot._days.intraday import IntradayReturns
from hfboot._days.status import Status, tell_unusable


def map_days(
    function: Callable[..., NDArray[Any]],
    series: Mapping[str, Days],
    *,
    fewest: int,
    shape: Callable[[int], tuple[int, ...]] = lambda n: (),
    ragged: bool = False,
    key: bytes = bytes(16),
    zeros_give: float | None = None,
    degenerate: str = "",
) -> Any:
    """Collect ``function(keys, *batches)``, which returns ``shape(n)`` values for each usable day.

    The outcome is one day's values, an array with a day first, or, for `IntradayReturns` where
    ``ragged`` says that the shape varies, a list. A day of zeros is unusable unless ``zeros_give``.
    """
    days = next(iter(series.values()))
    total = len(days.data)
    size = math.prod(map(int, shape(int(days.lengths().max()))))
    check_memory(8 * size * (total + 4), "Draw fewer resamples, or pass fewer days at a time.")
    as_list = ragged and isinstance(days.data, IntradayReturns)
    out: Any = [None] * total if as_list else np.empty((total, *shape(int(days.lengths().max()))))
    codes = np.empty(total, dtype=np.int8)

    def rows_for_length(n: int) -> int:
        return CHUNK_VALUES // (1 + n + int(np.prod(shape(n))))

    for parts in zip(*(asset.chunks(rows_for_length) for asset in series.values()), strict=True):
        rows, matrices = parts[0][0], [matrix for _, matrix in parts]
        assets, keys, status = screen_days(matrices, fewest, key)
        usable = status == Status.OK
        values = np.full((len(status), *shape(assets[0].n)), np.nan)
        if usable.any():
            with np.errstate(all="ignore"):
                values[usable] = function(keys[usable], *(asset.take(usable) for asset in assets))
            undefined = usable & ~np.isfinite(values).reshape(len(values), -1).all(axis=1)
            status[undefined], values[undefined] = Status.DEGENERATE, np.nan
        if zeros_give is not None:
            flat = (status == Status.ALL_ZEROS) & np.all([np.isfinite(m).all(axis=1) for m in matrices], axis=0)
            status[flat], values[flat] = Status.OK, zeros_give
        codes[rows] = status
        if as_list:
            for row, day_values in zip(np.arange(total)[rows], values, strict=True):
                out[row] = day_values
        else:
            out[rows] = values

    if codes.any():
        tell_unusable(codes, series, fewest, degenerate)
    if days.single:
        return out[0] if out.ndim > 1 else float(out[0])
    return out
