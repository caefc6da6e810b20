"""Apply a function to each day, with the runner's checks, for measures and resampling."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.memory import check_memory
from hfboot._base.pool import threads
from hfboot._base.types import FloatArray
from hfboot._days.batch import Batch
from hfboot._days.container import CHUNK_VALUES, Days, Rows
from hfboot._days.status import Status, tell_unusable
from hfboot._engine.chunks import Chunk
from hfboot._profile.matching import learnt_from
from hfboot._profile.profile import Profiles, check_profile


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
    workers: int = 1,
    profile: Profiles | None = None,
    extremes: bool = False,
) -> Any:
    """Collect ``function(keys, *batches)``, which returns ``shape(n)`` values for each usable day.

    The outcome is one day's values, an array with a day first, or, for `IntradayReturns` where
    ``ragged`` says that the shape varies, a list. Many assets give assets x days, or each symbol's list.
    A day of zeros is unusable unless ``zeros_give``. The batches carry the ``profile`` and its periodicity, and with
    ``extremes`` the first has its highs and lows.
    """
    days = next(iter(series.values()))
    check_profile(profile)
    learnt = learnt_from(profile, series, with_factors=True)
    longest = shape(int(days.lengths().max()))
    values_a_day = math.prod(map(int, longest))
    check_memory(8 * values_a_day * (len(days) + 4), "Draw fewer resamples, or pass fewer days at a time.")
    as_list = ragged and not days.is_array
    out: Any = [None] * len(days) if as_list else np.empty((len(days), *longest))
    codes = np.empty(len(days), dtype=np.int8)

    def compute(rows: Rows) -> None:
        chunk = Chunk.of(list(series.values()), learnt, rows, extremes=extremes)
        assets, keys, status = chunk.screened(fewest, key)
        values = _of_chunk(function, assets, keys, status, shape(assets[0].n))
        if zeros_give is not None and np.count_nonzero(status):
            are_finite = np.all([np.isfinite(matrix).all(axis=1) for matrix in chunk.matrices], axis=0)
            flat = (status == Status.ALL_ZEROS) & are_finite
            status[flat] = Status.OK
            values[flat] = zeros_give
        codes[rows] = status
        if as_list:
            for row, day_values in zip(np.r_[rows], values, strict=True):
                out[row] = day_values
        else:
            out[rows] = values

    all_rows = days.chunk_rows(lambda n: CHUNK_VALUES // (1 + n + math.prod(map(int, shape(n)))))
    with threads(workers) as pool:
        for _ in pool.map(compute, ((None, (rows,)) for rows in all_rows)):
            pass

    if codes.any():
        tell_unusable(codes, series, fewest, degenerate)
    return shaped_like(days, out)


def _of_chunk(
    function: Callable[..., NDArray[Any]],
    assets: list[Batch],
    keys: NDArray[np.uint32],
    status: NDArray[np.int8],
    shape: tuple[int, ...],
) -> FloatArray:
    """Return the function's values, with NaN on unusable days. Those on which it is not finite get their status."""
    usable = status == Status.OK
    values = np.full((len(status), *shape), np.nan)
    if not usable.any():
        return values
    if not usable.all():
        assets = [batch.take(usable) for batch in assets]
    with np.errstate(all="ignore"):
        values[usable] = function(keys[usable], *assets)
    undefined = usable & ~np.isfinite(values).reshape(len(values), -1).all(axis=1)
    status[undefined] = Status.DEGENERATE
    values[undefined] = np.nan
    return values


def shaped_like(days: Days, out: Any) -> Any:
    if days.single:
        return out[0] if out.ndim > 1 else float(out[0])
    if days.assets is None:
        return out
    if isinstance(out, list):
        return {symbol: out[days.assets.rows(number)] for symbol, number in days.assets.numbers.items()}
    return days.assets.spread(out)
