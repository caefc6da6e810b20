"""The jump test's bootstrap: Dovonon, Goncalves, Hounyo and Meddahi (2016), equations 7 to 9."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from hfboot._base.checks import check_choice, check_flag, check_integer, check_number, evaluated
from hfboot._base.public import public
from hfboot._base.types import FloatArray, Seed
from hfboot._days.batch import Batch
from hfboot._days.days import as_days
from hfboot._days.intraday import Returns
from hfboot._engine.draws import Draws
from hfboot._engine.resample import draw, resample_days
from hfboot._realized.blocks import THRESHOLD, THRESHOLD_EXPONENT, block_lengths, thresholded_variance
from hfboot._realized.moments import absolute_moment, jump_measures

FEWEST_FOR_JUMPS = 4
_ORDERS = {"bipower": 2, "tripower": 3}


@public
@dataclass(frozen=True, kw_only=True)
class ThresholdBootstrap:
    """Gaussian days with the observed day's local variance, estimated without its large returns.

    A replicate is ``r*_i = sqrt(v_i) Z_i``, where ``v_i`` is the mean of ``r^2 1{|r| <= u}`` over the
    block of return ``i``, and ``u = threshold sqrt(BV) n^-threshold_exponent``.

    Parameters
    ----------
    bias_correction : bool
        Whether replicates keep the end effect ``(v_1 + v_n) / 2`` of bipower variation: the paper's
        Boot2 if so, and Boot1 if not.
    block_size : int, optional
        Returns a block; ``floor(sqrt(n))`` by default.
    threshold, threshold_exponent : float
        The constants of ``u``.
    local_variance : {"threshold", "bipower", "tripower"} or callable
        The second and third take ``v_i`` from the block's multipower variation, and need no threshold. A function
        maps one day's returns, after any periodicity, to the variance of each. It must not be swayed by jumps.

    References
    ----------
    Dovonon, Goncalves, Hounyo and Meddahi (2016), equations 7 to 9 and section 3.2.

    Examples
    --------
    >>> day = hf.simulate.two_factor(1, 78, rng=1).returns[0]
    >>> hf.ThresholdBootstrap().resample(day, n_resamples=199, rng=1).shape
    (199, 78)
    """

    bias_correction: bool = True
    block_size: int | None = None
    threshold: float = THRESHOLD
    threshold_exponent: float = THRESHOLD_EXPONENT
    local_variance: Literal["threshold", "bipower", "tripower"] | Callable[[FloatArray], Any] = "threshold"

    def __post_init__(self) -> None:
        check_flag("bias_correction", self.bias_correction)
        if not callable(self.local_variance):
            check_choice("local_variance", self.local_variance, ("threshold", *_ORDERS))
        if self.block_size is not None:
            check_integer("block_size", self.block_size, _ORDERS.get(str(self.local_variance), 1))
        check_number("threshold", self.threshold, 0, math.inf, "(]")
        check_number("threshold_exponent", self.threshold_exponent, 0, 0.5)

    def resample(self, returns: Returns, *, n_resamples: int = 999, rng: Seed = None) -> Any:
        """Draw jump-free days: those that `JumpTest` uses with this seed and ``independent_days=True``.

        Returns
        -------
        numpy.ndarray or list
            Of shape (n_resamples, n) for one day and (days, n_resamples, n) for a matrix. For `IntradayReturns`, a list
            with an array a day.
        """
        return resample_days(
            partial(threshold_days, method=self),
            {"returns": as_days(returns)},
            stream="jump",
            n_resamples=n_resamples,
            rng=rng,
            fewest=fewest_returns(self),
            degenerate="Every non-zero return is above the threshold, so no variance is left. Sample more coarsely.",
        )


def threshold_days(draws: Draws, batch: Batch, *, method: ThresholdBootstrap) -> FloatArray:
    variance = null_variance(method, batch)
    variance[~variance.any(axis=1)] = np.nan
    volatility = np.sqrt(variance) * batch.scale[:, None]
    return np.asarray(volatility[:, None] * draw(draws, "normals", batch.n))


def fewest_returns(method: ThresholdBootstrap) -> int:
    return max(FEWEST_FOR_JUMPS, method.block_size or 0)


def threshold_and_block(method: ThresholdBootstrap, n: int) -> tuple[float, int]:
    """Return the threshold over sqrt(BV), and the block size."""
    return method.threshold * n**-method.threshold_exponent, method.block_size or math.isqrt(n)


def null_variance(method: ThresholdBootstrap, days: Batch) -> FloatArray:
    """Return the variance of each null return, in the units of the batch."""
    returns = days.adjusted
    kind = method.local_variance
    factor, block_size = threshold_and_block(method, days.n)
    if callable(kind):
        own = [evaluated("local_variance", kind, day) for day in returns * days.scale[:, None]]
        return np.asarray(own / days.scale[:, None] ** 2)
    if kind == "threshold":
        return thresholded_variance(returns, jump_measures(returns).bipower, factor, block_size)
    return _multipower_variance(returns, _ORDERS[kind], block_size)


def _multipower_variance(returns: FloatArray, order: int, block_size: int) -> FloatArray:
    """Give each return its block's mean product of ``order`` neighbouring |r|^(2 / order), over that of normals."""
    lengths = block_lengths(returns.shape[1], max(block_size, order))
    ends = lengths.cumsum()
    powers = np.abs(returns) ** (2 / order)
    products = np.prod([np.roll(powers, -shift, axis=1) for shift in range(order)], axis=0)
    products[:, (ends[:, None] - np.arange(1, order)).ravel()] = 0  # these reach beyond their block
    means = np.add.reduceat(products, ends - lengths, axis=1) / (lengths - order + 1)
    return np.asarray(means.repeat(lengths, axis=1) / absolute_moment(2 / order) ** order)
