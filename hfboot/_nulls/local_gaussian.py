"""The local Gaussian bootstrap: Hounyo (2013), section 2."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from hfboot._base.checks import check_integer
from hfboot._base.public import public
from hfboot._base.types import FloatArray, IntArray, Seed
from hfboot._days.batch import Batch
from hfboot._days.intraday import Returns
from hfboot._engine.draws import Draws
from hfboot._engine.resample import draw, resample_assets
from hfboot._realized.blocks import block_lengths, cube_root_block

_ROUNDING = 1e-14  # an eigenvalue below this share of the largest is zero


@public
@dataclass(frozen=True, kw_only=True)
class LocalGaussianBootstrap:
    """Gaussian days whose covariance, block by block, is the realized one (Hounyo 2013, section 2).

    References
    ----------
    Hounyo (2013), section 2.

    Examples
    --------
    >>> day = hf.simulate.two_factor(1, 78, rng=1).returns[0]
    >>> days = hf.LocalGaussianBootstrap().resample(day, n_resamples=999, rng=1)
    >>> np.abs(days).sum(axis=-1).shape  # replicates of a statistic of one's own
    (999,)
    """

    def resample(
        self,
        returns: Returns,
        *others: Returns,
        block_size: int | None = None,
        n_resamples: int = 999,
        rng: Seed = None,
    ) -> Any:
        """Draw days, in blocks of ``block_size`` returns (by default the nearest to ``n^(1/3)``).

        Several assets are matched as in `BetaInterval`, and drawn jointly. Their blocks' covariances may be singular.

        Returns
        -------
        numpy.ndarray, list or tuple
            Of shape (n_resamples, n) for one day and (days, n_resamples, n) for a matrix. For `IntradayReturns`, a list
            with an array a day. For several assets, a tuple of these.
        """
        if block_size is not None:
            check_integer("block_size", block_size, 1)

        given = {f"asset {place}": each for place, each in enumerate((returns, *others), 1)}
        drawn = resample_assets(
            partial(local_gaussian_days, block_size=block_size),
            given if others else {"returns": returns},
            stream="local gaussian",
            n_resamples=n_resamples,
            rng=rng,
            fewest=max(2, block_size or 0),
        )
        return drawn if others else drawn[0]


def local_gaussian_days(draws: Draws, *assets: Batch, block_size: int | None) -> FloatArray:
    """Return days x replicates x assets x returns."""
    count, n = assets[0].returns.shape
    lengths = block_lengths(n, block_size or cube_root_block(n))
    roots = _covariance_roots(np.stack([asset.returns for asset in assets], axis=2), lengths)
    roots *= np.transpose([asset.scale for asset in assets])[:, None, :, None]
    normals = draw(draws, "normals", n * len(assets)).transpose(0, 2, 1).reshape(count, n, len(assets), -1)
    product = np.multiply if len(assets) == 1 else np.matmul
    drawn: FloatArray = product(roots.repeat(lengths, axis=1), normals)
    return drawn.transpose(0, 3, 2, 1)


def _covariance_roots(returns: FloatArray, lengths: IntArray) -> FloatArray:
    """Return the symmetric root of each block's covariance, which unlike Cholesky's exists when it is singular."""
    products = returns[..., :, None] * returns[..., None, :]
    covariance = np.add.reduceat(products, np.cumsum(lengths) - lengths, axis=1) / lengths[:, None, None]
    if covariance.shape[-1] == 1:  # which is many times faster
        return np.asarray(np.sqrt(covariance))
    values, vectors = np.linalg.eigh(covariance)
    values[values < _ROUNDING * values[..., -1:]] = 0
    roots: FloatArray = vectors * np.sqrt(values)[..., None, :] @ vectors.swapaxes(-1, -2)
    return roots
