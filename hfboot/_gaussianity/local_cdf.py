"""The CDF of the locally standardized returns, with its band: Hounyo and Varneskov (2018), equations 5 to 10."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hfboot._base.checks import check_flag, check_method, check_number
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot._base.spans import Counts, Curves, ManyDays, OneDay, Span, result_class
from hfboot._base.types import Columns, FloatArray
from hfboot._days.batch import Batch
from hfboot._engine.draws import Draws
from hfboot._engine.procedure import OneAssetProcedure
from hfboot._engine.protocol import Needs, Output
from hfboot._gaussianity.distance import Distance, bias_term
from hfboot._gaussianity.multiplied import DependentWildBootstrap, LocalBlockBootstrap, multiplied_plan
from hfboot._gaussianity.region import as_grid, region_of
from hfboot._profile.fine_grids import Trouble
from hfboot._realized.standardized import NO_SCALE, Standardization, fewest_to_standardize, standardize
from hfboot.results import Result


@result_class
class LocalCDFResult(Result[Span]):
    """The result of `LocalCDF`, with the fields of `Result`. Curves have the grid on their last axis.

    Attributes
    ----------
    cdf : array
        The empirical CDF, uncorrected.
    bias : array
        What noise in the local scale adds to it if the returns are Gaussian.
    low, high : array
        The band, which holds the whole CDF on the grid with the stated confidence.
    n_used : int
        The number of returns in the CDF.
    """

    cdf: Curves
    bias: Curves
    low: Curves
    high: Curves
    n_used: Counts

    @property
    def grid(self) -> FloatArray:
        """The points of tau."""
        return np.array(self.procedure.grid)

    def to_pandas(self) -> "pd.DataFrame":
        """Return a row for each day and point of the grid.

        Returns
        -------
        pandas.DataFrame
            Indexed by day and ``tau``.
        """
        days = super().to_pandas()
        table = days.iloc[np.arange(len(days)).repeat(len(self.grid))]
        table = table.assign(**{name: getattr(self, name).ravel() for name in ("cdf", "bias", "low", "high")})
        table.index = pd.MultiIndex.from_product([days.index, self.grid], names=[days.index.name, "tau"])
        return table

    def _one_day(self) -> str:
        return f"{self.n_used:,} returns, at {len(self.grid):,} points"

    def _many_days(self, usable: NDArray[np.bool_]) -> str:
        return f"at {len(self.grid):,} points"


@public
@dataclass(frozen=True, kw_only=True)
class LocalCDF(Standardization, OneAssetProcedure[LocalCDFResult[OneDay], LocalCDFResult[ManyDays], LocalCDFResult]):
    """The empirical CDF of each day's locally standardized returns, with a uniform bootstrap band.

    Each block's first returns are divided by the block's bipower volatility without them, and those that look like
    jumps are left out (Hounyo and Varneskov 2018, equations 5 to 8). Returns after the last whole block are dropped.

    Parameters
    ----------
    grid : array_like, optional
        The points of tau; by default 121 from -3 to 3.
    confidence_level : float
    bias_correction : bool
        Whether the band is centred on the CDF less its bias term.
    method : DependentWildBootstrap or LocalBlockBootstrap, optional
        By default ``DependentWildBootstrap()``.
    block_size : int, optional
        Returns a block, at least 4; ``floor(sqrt(n))`` by default. A day needs two blocks.
    used_share : float
        The share of each block's returns, from its start, that enter the CDF.
    threshold, threshold_exponent : float
        A return is left out if it exceeds ``threshold n^(1/2 - threshold_exponent)`` local standard deviations.

    References
    ----------
    Hounyo and Varneskov (2018), equations 5 to 10.

    Examples
    --------
    >>> day = hf.simulate.two_factor(1, 390, rng=1).returns[0]
    >>> result = hf.LocalCDF(grid=[-1, 0, 1]).run(day, rng=1)
    >>> bool(result.low[1] < 0.5 < result.high[1])
    True
    """

    grid: ArrayLike | None = None
    confidence_level: float = 0.95
    bias_correction: bool = True
    method: DependentWildBootstrap | LocalBlockBootstrap | None = None

    _stream = "gaussianity"

    def __post_init__(self) -> None:
        super().__post_init__()
        grid = np.arange(-60, 61) / 20 if self.grid is None else as_grid(self.grid, np.inf)
        object.__setattr__(self, "grid", tuple(grid.tolist()))
        check_number("confidence_level", self.confidence_level, 0, 1)
        check_flag("bias_correction", self.bias_correction)
        check_method(self.method, DependentWildBootstrap, LocalBlockBootstrap)

    def _description(self) -> str:
        return f"CDF of the standardized returns, with a uniform {100 * self.confidence_level:g}% band."

    def _needs(self) -> Needs:
        return Needs(fewest_to_standardize(self), NO_SCALE, misled_by=Trouble.FAST_VOLATILITY | Trouble.NOISE)

    def _output(self) -> Output:
        return Output(LocalCDFResult, curve_length=np.asarray(self.grid).size)

    def _compute(self, draws: Draws, days: Batch) -> Columns:
        sample = standardize(self, days.returns)
        grid = np.array(self.grid)
        distance = Distance("ks", region_of(grid))
        method = self.method or DependentWildBootstrap()
        draws, plan = multiplied_plan(draws, method, sample, distance, distance.steps(sample))
        replicates = draws.replicates(plan)
        critical_value = draws.quantile(replicates, self.confidence_level)
        reach = (critical_value / np.sqrt(sample.kept))[:, None]
        cdf = sample.counts_up_to(grid) / sample.kept[:, None]
        bias = np.tile(bias_term(grid, sample.layout.size), (len(cdf), 1))
        centre = cdf - bias if self.bias_correction else cdf
        return {
            "cdf": cdf,
            "bias": bias,
            "low": (centre - reach).clip(0, 1),
            "high": (centre + reach).clip(0, 1),
            "n_used": sample.kept.astype(np.int64),
            "_usable": sample.usable,
            **draws.kept(replicates),
        }


def stable_limit(tau: FloatArray, index: float) -> FloatArray:
    """Return the CDF of sqrt(2 / pi) S / E|S| for a symmetric stable S: Lemma 1."""
    from scipy.stats import levy_stable

    check_number("index", index, 1, 2, "(]")
    mean_size = 2 / math.pi * math.gamma(1 - 1 / index)
    return np.asarray(levy_stable.cdf(tau * mean_size * math.sqrt(math.pi / 2), index, 0))
