import math
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from hfboot._base.arrays import filled
from hfboot._base.checks import check_flag, check_method, check_number
from hfboot._base.public import public
from hfboot._base.spans import ManyDays, OneDay
from hfboot._base.types import Columns, FloatArray
from hfboot._covariance._beta import block_regressions
from hfboot._covariance.covariation import TOO_FEW_MOVES, beta_fit, block_interval
from hfboot._covariance.pairs import PairsBootstrap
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
    estimator_for,
    fewest_for,
    review_frictions,
    without_jumps,
)
from hfboot._engine.intervals import (
    BlockIntervalResult,
    BlockSize,
    check_blocks,
    check_studentize,
    describe_interval,
    interval,
    min_volatility,
    refuse_blocks,
)
from hfboot._engine.plans import Plan, sums_plan
from hfboot._engine.procedure import TwoAssetProcedure
from hfboot._engine.protocol import Drawing, Needs, Output
from hfboot._nulls.asymptotic import Asymptotic
from hfboot._nulls.local_gaussian import LocalGaussianBootstrap
from hfboot._profile.profile import Profiles
from hfboot._realized.blocks import block_lengths
from hfboot._realized.noise import zeros_harm_covariance

# With fewer returns a block, a slope has no variance.
_SMALLEST_BLOCK = 3
# Blocks shorter than this widen the interval by more than they mend.
_SMALLEST_FOR_ROUGH_DAYS = 6


@public
@dataclass(frozen=True, kw_only=True)
class BetaInterval(
    ProfiledInterval, TwoAssetProcedure[BlockIntervalResult[OneDay], BlockIntervalResult[ManyDays], BlockIntervalResult]
):
    """A confidence interval for each day's integrated beta of one asset on another.

    The estimate is ``sum (M_j / n) b_j`` over the slopes of blocks of ``M_j`` returns, with squared standard error
    ``sum (M_j / n)^2 RSS_j / ((M_j - 1) Sxx_j)`` (Hounyo 2013, equation 16). A block in which ``x`` did not move has
    no slope, so it is left out, and ``n`` counts the other blocks' returns.

    That is the day's mean of the spot beta. The kernel estimates the day's covariance over the market's variance, which
    weights the spot beta by that variance. The two differ when beta moves with it.

    Parameters
    ----------
    confidence_level : float
    estimator : {"realized", "kernel"}, optional
        "realized" is the paper's. "kernel" is robust to stale prices, ticks and noise, and at least twice as wide. By
        default each day takes the first unless its zero returns can harm it, or any option below is set.
    profile : Profile or mapping, optional
        That of ``y``, or a mapping that may hold that of ``x`` too. With it the default is the kernel if either asset
        is noisy, and jumps are told by the intraday pattern and the learnt tail.
    bandwidth : int, optional
        The fewest lags that the kernel spans. By default they are those of the profile, or else each day takes enough
        for noise that lasts several steps. 1 gives a shorter interval, which holds if the noise is independent.
    jumps : {"include", "exclude"}
        With "exclude", the steps at which `JumpScan` finds a jump in either asset are left out.
    block_size : int, "min-volatility" or None
        Returns a block, at least 3. None is ``floor(sqrt(n))``, or with a profile half of that, down to 6.
    symmetric : bool
        Symmetric about the estimate, or else equal-tailed.
    studentize : bool
        Whether each replicate is divided by its own standard error. False gives the paper's percentile interval,
        which needs long blocks.
    method : LocalGaussianBootstrap, PairsBootstrap or Asymptotic, optional
        By default ``LocalGaussianBootstrap()``.
    max_block_size, neighbours : int
        For "min-volatility", as in `VarianceInterval`.

    References
    ----------
    Hounyo (2013), section 4.

    Examples
    --------
    >>> days = hf.simulate.bivariate(1000, 78, rng=1)
    >>> result = hf.BetaInterval().run(days.y, days.x, rng=1)
    >>> covered = (result.low <= days.integrated_beta) & (days.integrated_beta <= result.high)
    >>> bool(0.92 < covered.mean() < 0.98)
    True
    """

    confidence_level: float = 0.95
    block_size: BlockSize = None
    symmetric: bool = True
    method: LocalGaussianBootstrap | PairsBootstrap | Asymptotic | None = None
    max_block_size: int = 12
    neighbours: int = 2
    estimator: Estimator = None
    jumps: Jumps = "include"
    bandwidth: int | None = None
    studentize: bool = True
    profile: Profiles | None = field(default=None, hash=False)

    _stream = "beta"

    def __post_init__(self) -> None:
        check_number("confidence_level", self.confidence_level, 0, 1)
        check_blocks(self.block_size, self.max_block_size, self.neighbours, least=_SMALLEST_BLOCK)
        check_flag("symmetric", self.symmetric)
        check_method(self.method, LocalGaussianBootstrap, PairsBootstrap, Asymptotic)
        check_studentize(self.studentize, self.method, LocalGaussianBootstrap)
        refuse_blocks(self.block_size, self.method, PairsBootstrap)
        check_estimator(self.estimator, self.jumps, self.bandwidth, **self._papers_options())
        self._check_profile()

    def _papers_options(self) -> dict[str, bool]:
        method = self.method is not None and not isinstance(self.method, Asymptotic)
        return {
            "method": method,
            "block_size": self.block_size is not None,
            "symmetric": not self.symmetric,
            "studentize": not self.studentize,
        }

    def _description(self) -> str:
        whole_day = self.estimator == "kernel" or isinstance(self.method, PairsBootstrap)
        estimand = "the whole day's slope" if whole_day else "the integrated beta"
        if self.jumps == "exclude":
            estimand += ", without jumps"
        return describe_interval(self.confidence_level, estimand)

    def _needs(self) -> Needs:
        return Needs(fewest_for(self.estimator, self.jumps, self.block_size, _SMALLEST_BLOCK), TOO_FEW_MOVES)

    def _drawing(self) -> Drawing:
        return Drawing(not isinstance(self.method, Asymptotic), is_light=not isinstance(self.method, PairsBootstrap))

    def _output(self) -> Output:
        return BLOCK_INTERVAL

    def _review(self, columns: Columns, by_asset: ByAsset) -> None:
        review_frictions(columns, by_asset)

    def _compute(self, draws: Draws, y: Batch, x: Batch) -> Columns:
        estimator = estimator_for(self.estimator, self.method, self._papers_options())
        of_sums = partial(block_interval, fit=beta_fit, jumps=self.jumps, level=self.confidence_level)
        kernel = partial(by_bandwidth, of_sums, self.bandwidth, estimator == "kernel")
        return by_estimator(draws, [y, x], estimator, zeros_harm_covariance(y, x), self._realized, kernel)

    def _realized(self, draws: Draws, y: Batch, x: Batch) -> Columns:
        if self.jumps == "exclude":
            y, x = without_jumps([y, x])
        if y.periodicity is not None and not isinstance(self.method, PairsBootstrap):
            # One divisor for both leaves the spot beta as it is, and evens out the volatility within each block.
            x = x._replace(returns=x.returns / y.periodicity)
            y = y._replace(returns=y.adjusted)

        def columns(block_size: int) -> Columns:
            if isinstance(self.method, PairsBootstrap):
                slope, error, plan = _whole_day(y.returns, x.returns)
            else:
                slope, error, plan = _by_blocks(y.returns, x.returns, block_size, self.studentize)
            units = y.scale / x.scale
            ends = interval(
                slope * units,
                error * units,
                draws,
                None if isinstance(self.method, Asymptotic) else plan,
                level=self.confidence_level,
                symmetric=self.symmetric,
            )
            return {**ends, "block_size": filled(len(slope), block_size)}

        if isinstance(self.block_size, str):
            return min_volatility(columns, y.n, _SMALLEST_BLOCK, self.max_block_size, self.neighbours)
        if isinstance(self.method, PairsBootstrap):
            return columns(y.n)
        return columns(self.block_size or self._usual_block_size(y.n))

    def _usual_block_size(self, n: int) -> int:
        size = max(_SMALLEST_BLOCK, math.isqrt(n))
        # A block is taken to have one volatility, so rough days need shorter ones than the paper's.
        return size if self.profile is None else min(size, max(_SMALLEST_FOR_ROUGH_DAYS, size // 2))


def _by_blocks(y: FloatArray, x: FloatArray, block_size: int, studentize: bool) -> tuple[FloatArray, FloatArray, Plan]:
    """Return the mean of the blocks' slopes, its standard error (equation 16), and the plan of its replicates."""
    lengths = block_lengths(y.shape[1], block_size)
    slope, noise, moved = np.empty((3, len(y), len(lengths)))
    block_regressions(y, x, block_size=block_size, slope=slope, noise=noise, moved=moved)
    weight = moved * lengths
    weight /= weight.sum(axis=1, keepdims=True)
    weighted_noise = weight * weight * noise
    error = np.sqrt((weighted_noise / (lengths - 1)).sum(axis=1))

    # The null days have the fitted residual variance RSS / M, and not the unbiased RSS / (M - 1).
    null_variance = weighted_noise / lengths
    shares = (null_variance / null_variance.sum(axis=1, keepdims=True)).astype(np.float32)
    fixed_error = 0.0 if studentize else error / np.sqrt(null_variance.sum(axis=1))
    inputs = {"shares": shares, "block_size": lengths[0], "last_block_size": lengths[-1], "fixed_error": fixed_error}
    return (weight * slope).sum(axis=1), error, sums_plan("beta", len(lengths), inputs, step_cost=4)


def _whole_day(y: FloatArray, x: FloatArray) -> tuple[FloatArray, FloatArray, Plan]:
    """Return the same for one regression, and the pairs bootstrap."""
    squares = x * x
    variance = squares.sum(axis=1)
    slope = (x * y).sum(axis=1) / variance
    scores = x * (y - slope[:, None] * x)
    error = np.sqrt((scores * scores).sum(axis=1) - (scores[:, 1:] * scores[:, :-1]).sum(axis=1)) / variance
    scaled_scores = scores / np.abs(scores).max(axis=1, keepdims=True)  # a near fit's would underflow in float32
    inputs = {"scores": scaled_scores.astype(np.float32), "squares": squares.astype(np.float32)}
    return slope, error, Plan("pairs_beta", y.shape[1], inputs, step_cost=2)
