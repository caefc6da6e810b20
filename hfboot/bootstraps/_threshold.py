import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from hfboot._batch import Batch
from hfboot._checks import check_flag, check_integer, check_number
from hfboot._days import as_days
from hfboot._draws import Draws, Plan
from hfboot._kernels import jumps
from hfboot._moments import jump_measures
from hfboot._types import FloatArray, Returns, Seed
from hfboot.bootstraps._resample import draw, resample_days


@dataclass(frozen=True, kw_only=True)
class ThresholdBootstrap:
    """Gaussian days with the observed day's local variance, estimated without its large returns.

    A replicate is ``r*_i = sqrt(v_i) Z_i``, where ``v_i`` is the mean of ``r^2 1{|r| <= u}`` over the
    block of return ``i``, and ``u = threshold sqrt(BV) n^-threshold_exponent``.
    Dovonon, Goncalves, Hounyo and Meddahi (2016), equations 7 to 9 and section 3.2.

    Parameters
    ----------
    bias_correction : bool
        Whether replicates keep the end effect ``(v_1 + v_n) / 2`` of bipower variation: the paper's
        Boot2 if so, and Boot1 if not.
    block_size : int, optional
        Returns a block; ``floor(sqrt(n))`` by default.
    threshold, threshold_exponent : float
        The constants of ``u``.

    Examples
    --------
    >>> day = hf.simulate.two_factor(1, 78, rng=1).returns[0]
    >>> hf.ThresholdBootstrap().resample(day, n_resamples=199, rng=1).shape
    (199, 78)
    """

    bias_correction: bool = True
    block_size: int | None = None
    threshold: float = 2.3
    threshold_exponent: float = 0.4

    def __post_init__(self) -> None:
        check_flag("bias_correction", self.bias_correction)
        if self.block_size is not None:
            check_integer("block_size", self.block_size, 1)
        check_number("threshold", self.threshold, 0, math.inf, "(]")
        check_number("threshold_exponent", self.threshold_exponent, 0, 0.5)

    def resample(self, returns: Returns, *, n_resamples: int = 999, rng: Seed = None) -> Any:
        """Draw jump-free days: the very ones that `JumpTest` uses with this seed.

        Returns an array of shape (n_resamples, n) for one day, (days, n_resamples, n) for a matrix,
        and a list with one such array a day for `IntradayReturns`.
        """

        def days(draws: Draws, batch: Batch) -> FloatArray:
            variance = self._local_variance(batch.returns, jump_measures(batch.returns).bipower)
            variance[~variance.any(axis=1)] = np.nan
            return (np.sqrt(variance) * batch.scale[:, None])[:, None] * draw(draws, "normals", batch.n)

        return resample_days(
            days,
            {"returns": as_days(returns)},
            stream="jump",
            n_resamples=n_resamples,
            rng=rng,
            fewest=self._fewest_returns(),
            degenerate="Every non-zero return is above the threshold, so no variance is left. Sample more coarsely.",
        )

    def _fewest_returns(self) -> int:
        return max(4, self.block_size or 0)

    def _tuning(self, n: int) -> tuple[float, int]:
        """Return the threshold over sqrt(BV), and the block size."""
        return self.threshold * n**-self.threshold_exponent, self.block_size or math.isqrt(n)

    def _local_variance(self, returns: FloatArray, bipower: FloatArray) -> FloatArray:
        variance = np.empty(returns.shape)
        jumps.local_variance(returns, bipower, *self._tuning(returns.shape[1]), variance)
        return variance

    def _jump_plan(self, returns: FloatArray, bipower: FloatArray, form: int) -> Plan:
        days, n = returns.shape
        volatility, options = np.empty((days, n), np.float32), np.empty((days, 5))
        jumps.null_days(returns, bipower, *self._tuning(n), form, self.bias_correction, volatility, options)
        return Plan("jump", n, volatility, options)
