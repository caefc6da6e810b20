from dataclasses import dataclass
from typing import Any

import numpy as np

from hfboot._batch import Batch
from hfboot._blocks import block_lengths, block_squares, cube_root_block
from hfboot._checks import check_integer
from hfboot._days import as_days
from hfboot._draws import Draws, Plan
from hfboot._types import FloatArray, IntArray, Returns, Seed
from hfboot.bootstraps._resample import draw, resample_days


@dataclass(frozen=True, kw_only=True)
class LocalGaussianBootstrap:
    """Gaussian days whose variance, block by block, is the realized one (Hounyo 2013, section 2).

    Examples
    --------
    >>> day = hf.simulate.two_factor(1, 78, rng=1).returns[0]
    >>> days = hf.LocalGaussianBootstrap().resample(day, n_resamples=999, rng=1)
    >>> np.abs(days).sum(axis=-1).shape  # replicates of a statistic of one's own
    (999,)
    """

    def resample(
        self, returns: Returns, *, block_size: int | None = None, n_resamples: int = 999, rng: Seed = None
    ) -> Any:
        """Draw days, in blocks of ``block_size`` returns (by default the nearest to ``n^(1/3)``).

        Returns an array of shape (n_resamples, n) for one day, (days, n_resamples, n) for a matrix,
        and a list with one such array a day for `IntradayReturns`.
        """
        if block_size is not None:
            check_integer("block_size", block_size, 1)

        def days(draws: Draws, batch: Batch) -> FloatArray:
            size = block_size or cube_root_block(batch.n)
            lengths = block_lengths(batch.n, size)
            volatility = np.sqrt(block_squares(batch.returns, size) / lengths).repeat(lengths, axis=1)
            return (volatility * batch.scale[:, None])[:, None] * draw(draws, "normals", batch.n)

        return resample_days(
            days,
            {"returns": as_days(returns)},
            stream="local gaussian",
            n_resamples=n_resamples,
            rng=rng,
            fewest=max(2, block_size or 0),
        )

    def _variance_plan(self, shares: FloatArray, lengths: IntArray, log: bool) -> Plan:
        options = np.array([[log, lengths[0], lengths[-1]]], dtype=np.float64)
        return Plan("variance", len(lengths), shares.astype(np.float32), options, step_cost=2)
