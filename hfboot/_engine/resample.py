"""What the methods' ``resample`` functions share."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.checks import check_integer
from hfboot._base.types import FloatArray, Seed
from hfboot._days.batch import Batch
from hfboot._days.container import Days
from hfboot._days.intraday import Returns
from hfboot._days.matching import matched_days
from hfboot._engine.derived import raw_plan
from hfboot._engine.draws import Draws
from hfboot._engine.mapping import map_days
from hfboot._engine.seeds import as_seed, stream_key


def resample_days(
    function: Callable[..., NDArray[Any]],
    series: Mapping[str, Days],
    *,
    stream: str,
    n_resamples: int,
    rng: Seed,
    fewest: int,
    shape: Callable[[int], tuple[int, ...]] = lambda n: (n,),
    ragged: bool = True,
    degenerate: str = "",
) -> Any:
    """Collect ``function(draws, *batches)``, of shape (days, n_resamples, *shape(n)), in the returns' units."""
    check_integer("n_resamples", n_resamples, 1)
    return map_days(
        lambda keys, *batches: function(Draws(keys, int(n_resamples)), *batches),
        series,
        fewest=fewest,
        shape=lambda n: (n_resamples, *shape(n)),
        ragged=ragged,
        key=stream_key(stream, as_seed(rng)),
        degenerate=degenerate,
    )


def resample_assets(
    function: Callable[..., NDArray[Any]], given: Mapping[str, Returns], **options: Any
) -> tuple[Any, ...]:
    """Do the same for a function that gives (days, n_resamples, assets, n), and return each asset's part."""
    drawn = resample_days(function, matched_days(given), shape=lambda n: (len(given), n), **options)
    if isinstance(drawn, list):
        return tuple([day[:, asset] for day in drawn] for asset in range(len(given)))
    return tuple(drawn[..., asset, :] for asset in range(len(given)))


def draw(draws: Draws, kernel: str, length: int) -> NDArray[np.float32]:
    """Return a kernel's raw draws, of shape (days, n_resamples, length)."""
    return draws.outputs(raw_plan(kernel, length)).transpose(0, 2, 1)


def with_replacement(draws: Draws, *assets: Batch) -> FloatArray:
    n = assets[0].n
    words = draw(draws, "raw_words", n).view(np.uint32)
    positions = (words.astype(np.int64) * n) >> 32  # floor(n U), for U = word / 2^32
    return np.stack([np.take_along_axis(asset.in_units()[:, None], positions, axis=2) for asset in assets], axis=2)
