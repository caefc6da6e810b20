from dataclasses import dataclass

import numpy as np

from hfboot._base.checks import check_flag, check_method, check_number
from hfboot._base.public import public
from hfboot._base.spans import ManyDays, OneDay
from hfboot._base.types import Columns, FloatArray, IntArray
from hfboot._days.batch import Batch
from hfboot._engine.draws import Draws, Plan
from hfboot._engine.intervals import (
    BlockIntervalResult,
    BlockSize,
    check_blocks,
    describe_interval,
    interval,
    min_volatility,
    refuse_blocks,
)
from hfboot._engine.procedure import OneAssetProcedure
from hfboot._engine.runner import Recipe
from hfboot._nulls.asymptotic import Asymptotic
from hfboot._nulls.local_gaussian import LocalGaussianBootstrap
from hfboot._realized.blocks import block_lengths, block_squares, cube_root_block
from hfboot._variance.rivals import RARE, RARE_CHANCE, USUAL, IIDBootstrap, WildBootstrap


@public
@dataclass(frozen=True, kw_only=True)
class VarianceInterval(
    OneAssetProcedure[BlockIntervalResult[OneDay], BlockIntervalResult[ManyDays], BlockIntervalResult]
):
    """A confidence interval for each day's integrated variance.

    The estimate is realized variance. With block sums ``RV_j`` over ``M_j`` returns, its squared standard
    error is ``sum 2 RV_j^2 / (M_j + 2)``, and the interval is percentile-t (Hounyo 2013, section 3).
    On a day with jumps the interval is about the quadratic variation, and is too wide.

    Parameters
    ----------
    confidence_level : float
    block_size : int, "min-volatility" or None
        Returns a block. None is the nearest to ``n^(1/3)``; "min-volatility" picks, day by day, the size
        around which the interval is most stable.
    log : bool
        Whether to studentize ``ln RV``, which keeps the interval positive. The raw form's can start below zero.
    symmetric : bool
        Symmetric in the studentized statistic, or else equal-tailed.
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

    def __post_init__(self) -> None:
        check_number("confidence_level", self.confidence_level, 0, 1)
        check_blocks(self.block_size, self.max_block_size, self.neighbours, least=1)
        check_flag("log", self.log)
        check_flag("symmetric", self.symmetric)
        check_method(self.method, LocalGaussianBootstrap, WildBootstrap, IIDBootstrap, Asymptotic)
        refuse_blocks(self.block_size, self.method, WildBootstrap, IIDBootstrap)

    def _description(self) -> str:
        return describe_interval(self.confidence_level, "the integrated variance")

    def _recipe(self) -> Recipe:
        return Recipe(
            stream="variance",
            result=BlockIntervalResult,
            compute=self._compute,
            fewest_returns=2
            if self.block_size is None or isinstance(self.block_size, str)
            else max(2, self.block_size),
            degenerate="So few returns are non-zero that the interval is unbounded. "
            "Choose larger blocks or another method, or leave this day out.",
            simulates=not isinstance(self.method, Asymptotic),
        )

    def _compute(self, draws: Draws, days: Batch) -> Columns:
        if isinstance(self.block_size, str):
            return min_volatility(
                lambda size: self._interval(draws, days, size), days.n, 1, self.max_block_size, self.neighbours
            )
        if isinstance(self.method, WildBootstrap | IIDBootstrap):
            return self._interval(draws, days, 1)
        return self._interval(draws, days, self.block_size or cube_root_block(days.n))

    def _interval(self, draws: Draws, days: Batch, block_size: int) -> Columns:
        lengths = block_lengths(days.n, block_size)
        block_variance = block_squares(days.returns, block_size)
        variance = block_variance.sum(axis=1)
        units = days.scale * days.scale
        columns = interval(
            variance * units,
            _standard_error(block_variance, lengths) * units,
            draws,
            self._plan(block_variance / variance[:, None], lengths),
            level=self.confidence_level,
            symmetric=self.symmetric,
            log=self.log,
        )
        return {**columns, "block_size": np.full(len(variance), block_size, dtype=np.int64)}

    def _plan(self, shares: FloatArray, lengths: IntArray) -> Plan | None:
        """Plan studentized replicates, from each block's share of realized variance."""
        method, blocks = self.method, len(lengths)
        if isinstance(method, Asymptotic):
            return None
        if isinstance(method, IIDBootstrap):
            excess_shares = (shares - 1 / blocks).astype(np.float32)
            return Plan("iid_variance", blocks, {"excess_shares": excess_shares, "take_logs": self.log})
        inputs = {"shares": shares.astype(np.float32), "take_logs": self.log}
        if isinstance(method, WildBootstrap) and method.multiplier == "two-point":
            return Plan("wild_variance", blocks, inputs | {"rare": RARE, "usual": USUAL, "rare_chance": RARE_CHANCE})
        return Plan(
            "variance", blocks, inputs | {"block_size": lengths[0], "last_block_size": lengths[-1]}, step_cost=2
        )


def _standard_error(block_variance: FloatArray, lengths: IntArray) -> FloatArray:
    # E[RV_j^2] = IV_j^2 (M + 2) / M, and the variance of RV_j is 2 IV_j^2 / M.
    error: FloatArray = np.sqrt((block_variance**2 * (2 / (lengths + 2))).sum(axis=1))
    return error
