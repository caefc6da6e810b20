"""Intervals for functions of a covariance matrix, from its sums over blocks. docs/kernel.md has the formulas."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from hfboot._base.checks import check_method, check_number
from hfboot._base.public import public
from hfboot._base.spans import ManyDays, OneDay
from hfboot._base.types import Columns, FloatArray
from hfboot._days.assets import ByAsset
from hfboot._days.batch import Batch
from hfboot._engine.draws import Draws
from hfboot._engine.estimators import (
    BLOCK_INTERVAL,
    Estimator,
    Jumps,
    ProfiledInterval,
    by_bandwidth,
    by_estimator,
    check_estimator,
    kernel_columns,
    review_frictions,
)
from hfboot._engine.intervals import BlockIntervalResult, describe_interval
from hfboot._engine.procedure import TwoAssetProcedure
from hfboot._engine.protocol import Drawing, Needs, Output
from hfboot._nulls.asymptotic import Asymptotic
from hfboot._nulls.block_multipliers import half_width
from hfboot._profile.profile import Profiles
from hfboot._realized.kernel import FEWEST_FOR_KERNEL, BlockVariances, KernelSums, block_variances, kernel_sums
from hfboot._realized.noise import zeros_harm_covariance

_SHORT_DAY = 80  # returns
TOO_FEW_MOVES = (
    "The two prices move together too seldom, or bounce so much, that there is no bounded interval. "
    "Sample more coarsely, or leave this day out."
)


class Fit(NamedTuple):
    estimate: FloatArray
    parts: BlockVariances
    ends: Callable[[FloatArray], tuple[FloatArray, FloatArray]]  # from the half width
    units: FloatArray | float


def beta_fit(sums: KernelSums, y: Batch, x: Batch) -> Fit:
    _, both_ways, xx = sums.total.T
    beta = both_ways / 2 / xx
    parts = block_variances(sums, yy=0, xy=1 / (2 * xx), xx=-beta / xx)
    return Fit(beta, parts, lambda half: (beta - half, beta + half), y.scale / x.scale)


def covariance_fit(sums: KernelSums, y: Batch, x: Batch) -> Fit:
    yy, both_ways, xx = sums.total.T
    covariance = both_ways / 2
    scale = np.sqrt(yy * xx)
    correlation = np.clip(covariance / scale, -1, 1)
    # A product of normals has a standard error that grows with its mean. This is the bend that steadies it: the third
    # cumulant over twice the squared variance. At a correlation of one it gives the variance's log interval.
    bend = correlation * (3 + correlation**2) / ((1 + correlation**2) ** 2 * scale)

    def ends(half: FloatArray) -> tuple[FloatArray, FloatArray]:
        own = np.clip(bend, -2 / half, 2 / half)
        below = np.where(own == 0, -half, np.expm1(-half * own) / own)
        above = np.where(own == 0, half, np.expm1(half * own) / own)
        return covariance + np.minimum(below, -half), covariance + np.maximum(above, half)

    return Fit(covariance, block_variances(sums, yy=0, xy=1 / 2, xx=0), ends, y.scale * x.scale)


def correlation_fit(sums: KernelSums, y: Batch, x: Batch) -> Fit:
    yy, both_ways, xx = sums.total.T
    scale = np.sqrt(yy * xx)
    raw = both_ways / 2 / scale
    estimate = np.clip(raw, -1, 1)  # a flat-top kernel need not be positive definite

    def ends(half: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Fisher's interval, from a centre that is kept away from the poles."""
        most = 1 - np.clip(half / 2, 1e-15, 0.05)
        centre = np.clip(raw, -most, most)
        fishers_half = half / (1 - centre**2)
        low = np.tanh(np.arctanh(centre) - fishers_half)
        high = np.tanh(np.arctanh(centre) + fishers_half)
        return np.minimum(low, estimate), np.maximum(high, estimate)

    return Fit(estimate, block_variances(sums, yy=-raw / (2 * yy), xy=1 / (2 * scale), xx=-raw / (2 * xx)), ends, 1.0)


def block_interval(
    draws: Draws,
    y: Batch,
    x: Batch,
    *,
    fit: Callable[[KernelSums, Batch, Batch], Fit],
    least_lags: int | None,
    jumps: Jumps,
    level: float,
) -> Columns:
    sums = kernel_sums(y, x, least_lags=least_lags, with_jumps=jumps == "include")
    found = fit(sums, y, x)
    # Many lags leave a short day few blocks, which understate the error of two assets' products. From simulation.
    used = np.maximum(sums.returns_used, 1)
    inflation = 1 + 6 * np.maximum(sums.noise_lags - 3, 0) / used * np.minimum(_SHORT_DAY / used, 1)
    error = found.parts.standard_error * np.sqrt(inflation)
    half, kept = half_width(draws, found.parts._replace(standard_error=error), level)
    low, high = found.ends(half)
    ends = {"estimate": found.estimate, "standard_error": error, "low": low, "high": high}
    return kernel_columns(sums, ends, found.units) | kept


@dataclass(frozen=True, kw_only=True)
class _Covariation(
    ProfiledInterval, TwoAssetProcedure[BlockIntervalResult[OneDay], BlockIntervalResult[ManyDays], BlockIntervalResult]
):
    confidence_level: float = 0.95
    estimator: Estimator = None
    jumps: Jumps = "include"
    bandwidth: int | None = None
    method: Asymptotic | None = None
    profile: Profiles | None = field(default=None, hash=False)

    _quantity: ClassVar[Literal["covariance", "correlation"]]

    def __post_init__(self) -> None:
        check_number("confidence_level", self.confidence_level, 0, 1)
        check_estimator(self.estimator, self.jumps, self.bandwidth)
        check_method(self.method, Asymptotic)
        self._check_profile()

    def _description(self) -> str:
        estimand = f"the continuous {self._quantity}" if self.jumps == "exclude" else f"the {self._quantity}"
        return describe_interval(self.confidence_level, estimand)

    def _needs(self) -> Needs:
        return Needs(FEWEST_FOR_KERNEL, TOO_FEW_MOVES)

    def _drawing(self) -> Drawing:
        return Drawing(self.method is None, is_light=True)

    def _output(self) -> Output:
        return BLOCK_INTERVAL

    def _review(self, columns: Columns, by_asset: ByAsset) -> None:
        review_frictions(columns, by_asset)

    def _compute(self, draws: Draws, y: Batch, x: Batch) -> Columns:
        of_correlation = self._quantity == "correlation"
        fit = correlation_fit if of_correlation else covariance_fit
        interval = partial(block_interval, fit=fit, jumps=self.jumps, level=self.confidence_level)
        harmed = zeros_harm_covariance(y, x, of_correlation=of_correlation)
        realized = partial(interval, least_lags=0)
        kernel = partial(by_bandwidth, interval, self.bandwidth, self.estimator == "kernel")
        return by_estimator(draws, [y, x], self.estimator, harmed, realized, kernel)


@public
@dataclass(frozen=True, kw_only=True)
class CovarianceInterval(_Covariation):
    """A confidence interval for each day's covariance of two assets: the quadratic covariation of their log prices.

    Parameters
    ----------
    confidence_level : float
    estimator : {"realized", "kernel"}, optional
        "realized" is the sum of the returns' products. "kernel" is robust to stale and unsynchronised prices, ticks and
        noise, and at least twice as wide. By default each day takes the first unless its zero returns can harm it.
    profile : Profile or mapping, optional
        That of ``y``, or a mapping that may hold that of ``x`` too. With it the default is the kernel if either asset
        is noisy, and jumps are told by the intraday pattern and the learnt tail.
    bandwidth : int, optional
        The fewest lags that the kernel spans. By default they are those of the profile, or else each day takes enough
        for noise that lasts several steps. 1 gives a shorter interval, which holds if the noise is independent.
    jumps : {"include", "exclude"}
        With "exclude", the steps at which `JumpScan` finds a jump in either asset are left out.
    method : Asymptotic, optional
        By default a bootstrap of the sums over blocks. The normal law's interval is too short.

    References
    ----------
    Barndorff-Nielsen and Shephard (2004b), for realized covariance.
    Barndorff-Nielsen, Hansen, Lunde and Shephard (2008), for the kernel. The bandwidth and the bootstrap are ours.

    Examples
    --------
    >>> days = hf.simulate.bivariate(1000, 78, rng=1)
    >>> y = hf.simulate.with_frictions(days.y, stale=0.25, rng=2)
    >>> result, truth = hf.CovarianceInterval().run(y, days.x, rng=1), days.integrated_covariance[:, 0, 1]
    >>> result.estimator[0], bool(0.92 < np.mean((result.low <= truth) & (truth <= result.high)) < 0.98)
    ('kernel', True)
    """

    _stream = _quantity = "covariance"


@public
@dataclass(frozen=True, kw_only=True)
class CorrelationInterval(_Covariation):
    """A confidence interval for each day's correlation: its covariance over the root of its two variances.

    The options are those of `CovarianceInterval`. The interval is Fisher's, and lies within -1 and 1.

    References
    ----------
    Barndorff-Nielsen and Shephard (2004b), for realized correlation.
    Barndorff-Nielsen, Hansen, Lunde and Shephard (2008), for the kernel. The bandwidth and the bootstrap are ours.

    Examples
    --------
    >>> days = hf.simulate.bivariate(1, 390, rng=1)
    >>> result = hf.CorrelationInterval().run(days.y[0], days.x[0], rng=1)
    >>> -1 < result.low < result.estimate < result.high < 1
    True
    """

    _stream = _quantity = "correlation"
