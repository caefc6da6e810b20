from dataclasses import dataclass, field
from functools import partial
from typing import Literal

import numpy as np

from hfboot._base.arrays import filled
from hfboot._base.checks import check_flag, check_method, check_number
from hfboot._base.public import public
from hfboot._base.spans import ManyDays, OneDay
from hfboot._base.types import Columns, FloatArray
from hfboot._days.assets import ByAsset
from hfboot._days.batch import Batch
from hfboot._engine.candles import require_profile
from hfboot._engine.draws import Draws
from hfboot._engine.estimators import (
    BLOCK_INTERVAL,
    Jumps,
    ProfiledInterval,
    by_bandwidth,
    by_estimator,
    check_estimator,
    estimator_for,
    fewest_for,
    kernel_columns,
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
from hfboot._engine.procedure import OneAssetProcedure
from hfboot._engine.protocol import Drawing, Needs, Output
from hfboot._nulls.asymptotic import Asymptotic
from hfboot._nulls.block_multipliers import half_width
from hfboot._nulls.local_gaussian import LocalGaussianBootstrap
from hfboot._profile.profile import Profiles
from hfboot._realized.blocks import cube_root_block
from hfboot._realized.candle_variance import warn_of_closes, warn_of_stale_factors
from hfboot._realized.continuous import continuous_part
from hfboot._realized.kernel import block_variances, kernel_sums
from hfboot._realized.noise import zeros_harm_variance
from hfboot._variance import _blocks
from hfboot._variance.candles import range_interval
from hfboot._variance.rivals import RARE, RARE_CHANCE, USUAL, IIDBootstrap, WildBootstrap


@public
@dataclass(frozen=True, kw_only=True)
class VarianceInterval(
    ProfiledInterval, OneAssetProcedure[BlockIntervalResult[OneDay], BlockIntervalResult[ManyDays], BlockIntervalResult]
):
    """A confidence interval for each day's variance: its integrated variance, and any squared jumps.

    The paper's estimate is realized variance. With block sums ``RV_j`` over ``M_j`` returns, its squared standard
    error is ``sum 2 RV_j^2 / (M_j + 2)``, and the interval is percentile-t (Hounyo 2013, section 3).
    On a day with jumps the interval is about the quadratic variation, unless they are excluded.

    Parameters
    ----------
    confidence_level : float
    estimator : {"realized", "kernel", "range"}, optional
        "realized" is the paper's. "kernel" is robust to stale prices, ticks and noise, and at least twice as wide. By
        default each day takes the first unless its zero returns can harm it, or any option of the paper's is set.
        "range" uses each bar's high and low too, and is about half as wide. It needs a ``profile``. A day whose
        candles are missing or not trusted gets the default, with a `CandleWarning`; the result's ``estimator`` tells.
    profile : Profile or mapping, optional
        From `Profile.fit`. With it the default is the kernel for a noisy asset, and the intraday pattern and the
        learnt tail keep a steep open or a burst from passing for a jump.
    bandwidth : int, optional
        The fewest lags that the kernel spans. By default they are those of the profile, or else each day takes enough
        for noise that lasts several steps. 1 gives a shorter interval, which holds if the noise is independent.
    jumps : {"include", "exclude"}
        With "exclude", the returns that `JumpScan` takes for jumps are left out.
    block_size : int, "min-volatility" or None
        Returns a block. None is the nearest to ``n^(1/3)``, or with a profile a third of that and at least 2.
        "min-volatility" picks, day by day, the size around which the interval is most stable.
    log : bool
        Whether to studentize ``ln RV``, which keeps the interval positive. The raw form's can start below zero.
    symmetric : bool
        Symmetric in the studentized statistic, or else equal-tailed.
    studentize : bool
        Whether each replicate is divided by its own standard error. False gives the paper's percentile interval,
        which needs long blocks.
    method : LocalGaussianBootstrap, WildBootstrap, IIDBootstrap or Asymptotic, optional
        By default ``LocalGaussianBootstrap()``. The wild and independent draws use blocks of one return.
    max_block_size, neighbours : int
        For "min-volatility": the largest size tried, and how many sizes on each side judge a candidate.

    References
    ----------
    Hounyo (2013), section 3.

    Examples
    --------
    >>> days = hf.simulate.two_factor(1000, 78, rng=1)
    >>> result = hf.VarianceInterval().run(days.returns, rng=1)
    >>> covered = (result.low <= days.integrated_variance) & (days.integrated_variance <= result.high)
    >>> bool(0.92 < covered.mean() < 0.98)
    True
    """

    confidence_level: float = 0.95
    block_size: BlockSize = None
    log: bool = True
    symmetric: bool = True
    method: LocalGaussianBootstrap | WildBootstrap | IIDBootstrap | Asymptotic | None = None
    max_block_size: int = 12
    neighbours: int = 2
    estimator: Literal["realized", "kernel", "range"] | None = None
    jumps: Jumps = "include"
    bandwidth: int | None = None
    studentize: bool = True
    profile: Profiles | None = field(default=None, hash=False)

    _stream = "variance"

    def __post_init__(self) -> None:
        check_number("confidence_level", self.confidence_level, 0, 1)
        check_blocks(self.block_size, self.max_block_size, self.neighbours, least=1)
        check_flag("log", self.log)
        check_flag("symmetric", self.symmetric)
        check_method(self.method, LocalGaussianBootstrap, WildBootstrap, IIDBootstrap, Asymptotic)
        check_studentize(self.studentize, self.method, LocalGaussianBootstrap)
        refuse_blocks(self.block_size, self.method, WildBootstrap, IIDBootstrap)
        check_estimator(self.estimator, self.jumps, self.bandwidth, "range", **self._papers_options())
        self._check_profile()
        if self.estimator == "range":
            require_profile(self.profile, "estimator='range'")

    def _papers_options(self) -> dict[str, bool]:
        method = self.method is not None and not isinstance(self.method, Asymptotic)
        return {
            "method": method,
            "block_size": self.block_size is not None,
            "log": not self.log,
            "symmetric": not self.symmetric,
            "studentize": not self.studentize,
        }

    def _description(self) -> str:
        estimand = "the continuous variance" if self.jumps == "exclude" else "the variance, jumps included"
        return describe_interval(self.confidence_level, estimand)

    def _needs(self) -> Needs:
        return Needs(
            fewest_returns=fewest_for(self.estimator, self.jumps, self.block_size, 2),
            degenerate="So few returns are non-zero, or they bounce so much, that there is no bounded interval. "
            "Sample more coarsely, choose larger blocks or another method, or leave this day out.",
            extremes=self.estimator == "range",
        )

    def _drawing(self) -> Drawing:
        is_light = not isinstance(self.method, WildBootstrap | IIDBootstrap)
        return Drawing(not isinstance(self.method, Asymptotic), is_light)

    def _output(self) -> Output:
        return BLOCK_INTERVAL

    def _review(self, columns: Columns, by_asset: ByAsset) -> None:
        if self.estimator == "range":
            warn_of_closes(columns["_standing"], by_asset)
            warn_of_stale_factors(columns["_gap"], columns["_standing"], by_asset)
        review_frictions(columns, by_asset)

    def _compute(self, draws: Draws, days: Batch) -> Columns:
        if self.estimator != "range":
            return self._from_closes(draws, days)
        return range_interval(
            draws,
            days,
            jumps=self.jumps,
            level=self.confidence_level,
            simulates=self.method is None,
            closes=self._from_closes,
        )

    def _from_closes(self, draws: Draws, days: Batch) -> Columns:
        asked = None if self.estimator == "range" else self.estimator
        estimator = estimator_for(asked, self.method, self._papers_options())
        kernel = partial(by_bandwidth, self._kernel, self.bandwidth, estimator == "kernel")
        return by_estimator(draws, [days], estimator, zeros_harm_variance(days), self._realized, kernel)

    def _kernel(self, draws: Draws, days: Batch, *, least_lags: int | None) -> Columns:
        sums = kernel_sums(days, days, least_lags=least_lags, with_jumps=self.jumps == "include")
        parts = block_variances(sums, yy=1, xy=0, xx=0)
        half, kept = half_width(draws, parts, self.confidence_level)
        ends = {name: np.empty(len(days.scale)) for name in ("estimate", "standard_error", "low", "high")}
        _blocks.kernel_interval(sums.total, error=parts.standard_error, half=half, scale=days.scale, **ends)
        return kernel_columns(sums, ends) | kept

    def _realized(self, draws: Draws, days: Batch) -> Columns:
        if self.jumps == "exclude":
            days = without_jumps([days])[0] if self.profile is None else continuous_part(days)
        if isinstance(self.block_size, str):
            return min_volatility(
                lambda size: self._interval(draws, days, size), days.n, 1, self.max_block_size, self.neighbours
            )
        if isinstance(self.method, WildBootstrap | IIDBootstrap):
            return self._interval(draws, days, 1)
        return self._interval(draws, days, self.block_size or self._usual_block_size(days.n))

    def _usual_block_size(self, n: int) -> int:
        size = cube_root_block(n)
        # A block is taken to have one volatility. Rough days and steep opens need shorter ones than the paper's.
        return size if self.profile is None else min(size, max(2, size // 3))

    def _interval(self, draws: Draws, days: Batch, block_size: int) -> Columns:
        sizes = {"block_size": block_size, "last_block_size": block_size + days.n % block_size}
        count = len(days.scale)
        variance = np.empty(count)
        error = np.empty(count)
        shares = np.empty((count, days.n // block_size))
        _blocks.observe(
            days.returns,
            block_size=block_size,
            scale=days.scale,
            estimate=variance,
            standard_error=error,
            shares=shares,
        )
        plan = self._plan(shares, sizes, 0.0 if self.studentize else error / variance)
        columns = interval(
            variance, error, draws, plan, level=self.confidence_level, symmetric=self.symmetric, log=self.log
        )
        return columns | {"block_size": filled(count, block_size)}

    def _plan(self, shares: FloatArray, sizes: dict[str, int], fixed_error: FloatArray | float) -> Plan | None:
        """Plan studentized replicates, from each block's share of realized variance."""
        method = self.method
        blocks = shares.shape[1]
        if isinstance(method, Asymptotic):
            return None
        if isinstance(method, IIDBootstrap):
            excess_shares = (shares - 1 / blocks).astype(np.float32)
            return Plan("iid_variance", blocks, {"excess_shares": excess_shares, "take_logs": self.log})
        inputs = {"shares": shares.astype(np.float32), "take_logs": self.log}
        if isinstance(method, WildBootstrap) and method.multiplier == "two-point":
            return Plan("wild_variance", blocks, inputs | {"rare": RARE, "usual": USUAL, "rare_chance": RARE_CHANCE})
        return sums_plan("variance", blocks, inputs | sizes | {"fixed_error": fixed_error}, step_cost=2)
