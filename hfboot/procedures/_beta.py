import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hfboot._batch import Batch
from hfboot._blocks import block_lengths
from hfboot._checks import check_flag, check_method, check_number
from hfboot._draws import Draws, Plan
from hfboot._kernels.realized import block_regressions
from hfboot._matching import matched_days
from hfboot._runner import Procedure, run
from hfboot._status import Status
from hfboot._types import Columns, FloatArray, Progress, Returns, Seed, Workers
from hfboot.bootstraps._asymptotic import Asymptotic
from hfboot.bootstraps._local_gaussian import LocalGaussianBootstrap
from hfboot.bootstraps._rivals import PairsBootstrap
from hfboot.procedures._intervals import (
    BlockIntervalResult,
    BlockSize,
    check_blocks,
    interval,
    min_volatility,
    refuse_blocks,
)

# With fewer returns a block, a slope has no variance.
_SMALLEST_BLOCK = 3


@dataclass(frozen=True, kw_only=True)
class BetaInterval(Procedure[BlockIntervalResult]):
    """A confidence interval for each day's integrated beta of one asset on another.

    The estimate is ``sum (M_j / n) b_j`` over the slopes of blocks of ``M_j`` returns, with squared standard error
    ``sum (M_j / n)^2 RSS_j / ((M_j - 1) Sxx_j)`` (Hounyo 2013, equation 16). A block in which ``x`` did not move has
    no slope, so it is left out, and ``n`` counts the other blocks' returns.

    Parameters
    ----------
    confidence_level : float
    block_size : int, "min-volatility" or None
        Returns a block, at least 3. None is ``floor(sqrt(n))``.
    symmetric : bool
        Symmetric about the estimate, or else equal-tailed.
    method : LocalGaussianBootstrap, PairsBootstrap or Asymptotic, optional
        By default ``LocalGaussianBootstrap()``.
    max_block_size, neighbours : int
        For "min-volatility", as in `VarianceInterval`.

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

    _stream = "beta"
    _result = BlockIntervalResult
    _messages: ClassVar = {
        Status.DEGENERATE: "So few returns of x are non-zero that the interval is unbounded. "
        "Sample more coarsely, or leave this day out."
    }

    def __post_init__(self) -> None:
        check_number("confidence_level", self.confidence_level, 0, 1)
        check_blocks(self.block_size, self.max_block_size, self.neighbours, least=_SMALLEST_BLOCK)
        check_flag("symmetric", self.symmetric)
        check_method(self.method, LocalGaussianBootstrap, PairsBootstrap, Asymptotic)
        refuse_blocks(self.block_size, self.method, PairsBootstrap)

    def run(
        self,
        y: Returns,
        x: Returns,
        *,
        n_resamples: int = 999,
        rng: Seed = None,
        workers: Workers = 1,
        keep_replicates: bool = False,
        progress: Progress = False,
    ) -> BlockIntervalResult:
        """Regress the asset ``y`` on the market ``x``, day by day.

        Two `IntradayReturns` are matched on dates and times of day, and a warning counts the days that only one has.
        Arrays must have the same shape. ``zero_share`` is that of ``y``. The options are those of `JumpTest.run`.
        """
        return run(self, matched_days({"y": y, "x": x}), n_resamples, rng, workers, keep_replicates, progress)

    @property
    def _estimand(self) -> str:
        return "the whole day's slope" if isinstance(self.method, PairsBootstrap) else "the integrated beta"

    def _fewest_returns(self) -> int:
        return _SMALLEST_BLOCK if self.block_size is None or isinstance(self.block_size, str) else self.block_size

    def _simulates(self) -> bool:
        return not isinstance(self.method, Asymptotic)

    def _compute(self, draws: Draws, *assets: Batch) -> Columns:
        y, x = assets

        def columns(block_size: int) -> Columns:
            if isinstance(self.method, PairsBootstrap):
                slope, error, plan = _whole_day(y.returns, x.returns, self.method)
            else:
                slope, error, plan = _by_blocks(y.returns, x.returns, block_size)
            units = y.scale / x.scale
            ends = interval(
                slope * units,
                error * units,
                draws,
                plan if self._simulates() else None,
                level=self.confidence_level,
                symmetric=self.symmetric,
            )
            return {**ends, "block_size": np.full(len(slope), block_size, dtype=np.int64)}

        if isinstance(self.block_size, str):
            return min_volatility(columns, y.n, _SMALLEST_BLOCK, self.max_block_size, self.neighbours)
        if isinstance(self.method, PairsBootstrap):
            return columns(y.n)
        return columns(self.block_size or max(_SMALLEST_BLOCK, math.isqrt(y.n)))


def _by_blocks(y: FloatArray, x: FloatArray, block_size: int) -> tuple[FloatArray, FloatArray, Plan]:
    lengths = block_lengths(y.shape[1], block_size)
    slope, noise, moved = fits = np.empty((3, len(y), len(lengths)))
    block_regressions(y, x, block_size, fits)
    weight = moved * lengths
    weight /= weight.sum(axis=1, keepdims=True)
    spread = weight * weight * noise
    fitted_variance = spread / lengths
    plan = LocalGaussianBootstrap()._beta_plan(fitted_variance / fitted_variance.sum(axis=1, keepdims=True), lengths)
    return (weight * slope).sum(axis=1), np.sqrt((spread / (lengths - 1)).sum(axis=1)), plan


def _whole_day(y: FloatArray, x: FloatArray, method: PairsBootstrap) -> tuple[FloatArray, FloatArray, Plan]:
    squares = x * x
    variance = squares.sum(axis=1)
    slope = (x * y).sum(axis=1) / variance
    scores = x * (y - slope[:, None] * x)
    error = np.sqrt((scores * scores).sum(axis=1) - (scores[:, 1:] * scores[:, :-1]).sum(axis=1)) / variance
    return slope, error, method._beta_plan(scores, squares)
