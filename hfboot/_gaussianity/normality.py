"""The test of local Gaussianity: Hounyo and Varneskov (2018)."""

from dataclasses import dataclass, field
from functools import partial
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from hfboot._base.checks import check_choice, check_flag, check_method, check_stop
from hfboot._base.errors import InputError
from hfboot._base.public import public
from hfboot._base.spans import Counts, ManyDays, OneDay, Span, result_class
from hfboot._base.types import Columns
from hfboot._days.batch import Batch
from hfboot._days.periodicity import Periodicities
from hfboot._engine.draws import Draws
from hfboot._engine.procedure import OneAssetProcedure
from hfboot._engine.protocol import Drawing, Needs, Output, Periodic
from hfboot._engine.zeros import USE_THE_DEFAULT, by_zeros
from hfboot._gaussianity.distance import DISTANCES, Distance, Weight
from hfboot._gaussianity.multiplied import DependentWildBootstrap, LocalBlockBootstrap, Multiplied, multiplied_plan
from hfboot._gaussianity.null_laws import limit_plan, simulated_plan
from hfboot._gaussianity.region import PAPER_REGION, as_grid, as_region, region_of
from hfboot._gaussianity.smoothing import smoothed_returns
from hfboot._gaussianity.von_mises import Kernel, VonMises
from hfboot._nulls.asymptotic import Asymptotic
from hfboot._nulls.friction import FrictionBootstrap
from hfboot._nulls.local_gaussian import LocalGaussianBootstrap
from hfboot._profile.fine_grids import Trouble
from hfboot._profile.profile import Profiles
from hfboot._realized.frictions import fit_frictions
from hfboot._realized.standardized import NO_SCALE, Layout, Standardization, fewest_to_standardize, standardize
from hfboot.results import TestResult

_DEFAULT_DISTANCE = "ad"
_Method = DependentWildBootstrap | LocalBlockBootstrap | LocalGaussianBootstrap | FrictionBootstrap | Asymptotic


@result_class
class GaussianityResult(TestResult[Span]):
    """The result of `GaussianityTest`: a `TestResult` with ``n_used``, the number of returns in the CDF."""

    n_used: Counts


@public
@dataclass(frozen=True, kw_only=True)
class GaussianityTest(
    Standardization,
    Periodic,
    OneAssetProcedure[GaussianityResult[OneDay], GaussianityResult[ManyDays], GaussianityResult],
):
    """Test whether each day's returns, scaled by their local volatility and without their jumps, are normal.

    With ``F`` the CDF of `LocalCDF` over ``N`` returns, and ``T`` the normal CDF plus the bias term, large values of
    these reject (Hounyo and Varneskov 2018, equations 11 and 23 and Remark 7)::

        ks         sqrt(N) sup |F - T|
        cvm        N integral weight (F - T)^2 dPhi
        ad         N integral (F - T)^2 / (Phi (1 - Phi)) dPhi
        symmetry   N integral (F(-tau) + F(tau) - 1)^2 dtau

    The test has no power at 78 returns a day, and a moderate one at 390. One long daily series works as a day.

    Parameters
    ----------
    distance : {"ks", "cvm", "ad", "symmetry"}, optional
        By default "ad"; with a ``grid`` it is "ks", and with a ``weight`` "cvm".
    region : pair or list of pairs, optional
        The intervals of tau that count. By default the normal quantiles 0.001 to 0.499 and 0.501 to 0.999.
    grid : array_like, optional
        Single points of tau, in place of a region.
    weight : callable, optional
        Maps an array of tau to weights.
    kernel : callable, optional
        In place of a distance: a symmetric function ``l(s, t)`` of two arrays, for the von Mises statistic
        ``N integral (F - T)(s) (F - T)(t) dl(s, t)`` (equations 22 and 24). It is computed in NumPy, on 120 cells.
    bias_correction : bool, optional
        Whether ``T`` has the bias term. By default as in the paper: the integrals have it, and "ks" does not.
    method : DependentWildBootstrap, LocalBlockBootstrap, LocalGaussianBootstrap, FrictionBootstrap or Asymptotic
        By default ``Asymptotic()``, which measured best, after any stale prices and tick are taken out of the day.
        Its law is simulated, with ``n_resamples`` draws.
    periodicity : Periodicity or mapping, optional
        The test then sees each return over its time of day's factor.
    profile : Profile or mapping, optional
        In place of ``periodicity``, which it holds.
    stop_after : int, optional
        Stop drawing once this many replicates are as extreme as the statistic (Besag and Clifford 1991).
    block_size, used_share, threshold, threshold_exponent
        As in `LocalCDF`.

    References
    ----------
    Hounyo and Varneskov (2018), equations 11 and 23, and Remark 7.
    Todorov and Tauchen (2014), for the limit.
    Besag and Clifford (1991), for ``stop_after``.

    Examples
    --------
    >>> day = hf.simulate.gaussianity_design(3, 1, 4000, rng=1).returns[0]
    >>> hf.GaussianityTest().run(day, rng=1).pvalue
    0.001
    """

    distance: Literal["ks", "cvm", "ad", "symmetry"] | None = None
    region: ArrayLike | None = None
    grid: ArrayLike | None = None
    weight: Weight | None = None
    bias_correction: bool | None = None
    method: _Method | None = None
    periodicity: Periodicities | None = field(default=None, hash=False)
    profile: Profiles | None = field(default=None, hash=False)
    stop_after: int | None = None
    kernel: Kernel | None = None

    _stream = "gaussianity"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("distance", self._name, DISTANCES)
        if self.bias_correction is not None:
            check_flag("bias_correction", self.bias_correction)
        check_method(self.method, *get_args(_Method))
        self._check_periodicity()
        check_stop(self.stop_after)
        # As tuples, these keep the procedure frozen and comparable.
        if self.region is not None:
            object.__setattr__(self, "region", as_region(self.region))
        if self.grid is not None:
            object.__setattr__(self, "grid", tuple(as_grid(self.grid).tolist()))
            if self.region is not None or self._name != "ks":
                raise InputError("grid must go with distance='ks' and no region. Leave those two unset.")
        if self.weight is not None and not (callable(self.weight) and self._name == "cvm"):
            raise InputError("weight must be a function of tau, and go with distance='cvm'.")
        if self.kernel is not None:
            if not callable(self.kernel) or any(each is not None for each in (self.distance, self.grid, self.weight)):
                raise InputError("kernel must be a function of two arrays, and go with no distance, grid or weight.")
            if isinstance(self.method, LocalGaussianBootstrap | FrictionBootstrap):
                raise InputError(f"kernel cannot go with {type(self.method).__name__}. Leave method unset.")

    @property
    def _name(self) -> str:
        if self.distance is not None:
            return self.distance
        if self.grid is not None:
            return "ks"
        return _DEFAULT_DISTANCE if self.weight is None else "cvm"

    def _description(self) -> str:
        shape = "symmetric" if self._name == "symmetry" else "Gaussian"
        return f"Null: the returns are locally {shape}, apart from jumps."

    def _needs(self) -> Needs:
        allows_for_zeros = self.method is None or isinstance(self.method, FrictionBootstrap)
        return Needs(
            fewest_returns=fewest_to_standardize(self),
            degenerate=NO_SCALE,
            refuses_flat_runs=allows_for_zeros,
            remedy_for_zeros=None if allows_for_zeros else USE_THE_DEFAULT,
            misled_by=Trouble.FAST_VOLATILITY | Trouble.NOISE,
        )

    def _drawing(self) -> Drawing:
        is_light = self.kernel is None and isinstance(self.method, Asymptotic | LocalGaussianBootstrap | None)
        return Drawing(is_light=is_light, stop_after=self.stop_after)

    def _output(self) -> Output:
        return Output(GaussianityResult)

    def _distance(self, layout: Layout) -> Distance:
        region = region_of(self.grid) if self.grid is not None else self.region or PAPER_REGION
        assert isinstance(region, tuple)
        corrected = self._name != "ks" if self.bias_correction is None else self.bias_correction
        return Distance(self._name, region, layout.size if corrected else None, self.weight)

    def _compute(self, draws: Draws, days: Batch) -> Columns:
        if self.method is None:
            if not np.count_nonzero(days.zero_share):
                return self._test(Asymptotic(), draws, days)
            return self._test_smoothed(draws, days)
        if isinstance(self.method, FrictionBootstrap):
            return by_zeros(
                draws, days, partial(self._test, LocalGaussianBootstrap()), partial(self._test, self.method)
            )
        return self._test(self.method, draws, days)

    def _test_smoothed(self, draws: Draws, days: Batch) -> Columns:
        """Report the published statistic, but get the p-value from the day without its frictions."""
        sample = standardize(self, days.adjusted)
        distance = self._distance(sample.layout)
        has_zeros = days.zero_share > 0
        smoothed_sample = standardize(self, smoothed_returns(days, sample.layout.size)[has_zeros])
        if self.kernel is None:
            statistic = distance.steps(sample).statistic
            despite_zeros = distance.steps(smoothed_sample).statistic
            plan = limit_plan(distance, sample.layout, days.n, draws.are_shared)
        else:
            form = VonMises(self.kernel, distance)
            statistic = form.statistic(sample)
            despite_zeros = form.statistic(smoothed_sample)
            draws, plan = form.limit(draws, sample.layout, days.n)
        smoothed = statistic.copy()
        smoothed[has_zeros] = despite_zeros
        calibration = draws.test(plan, smoothed)
        calibration["pvalue"][np.isnan(smoothed)] = np.nan
        if draws.keep:
            calibration["replicates"] = calibration["replicates"] + (statistic - smoothed)[:, None]
        return {"statistic": statistic, **calibration, "n_used": sample.kept.astype(np.int64)}

    def _test(self, method: _Method, draws: Draws, days: Batch) -> Columns:
        sample = standardize(self, days.adjusted)
        distance = self._distance(sample.layout)
        steps = distance.steps(sample)
        statistic = steps.statistic
        if self.kernel is not None:
            form = VonMises(self.kernel, distance)
            statistic = form.statistic(sample)
            if isinstance(method, Multiplied):
                draws, plan = form.multiplied(draws, method, sample)
            else:
                draws, plan = form.limit(draws, sample.layout, days.n)
        elif isinstance(method, Asymptotic):
            plan = limit_plan(distance, sample.layout, days.n, draws.are_shared)
        elif isinstance(method, LocalGaussianBootstrap):
            plan = simulated_plan(distance, sample.layout, days.n, None)
        elif isinstance(method, FrictionBootstrap):
            plan = simulated_plan(distance, sample.layout, days.n, fit_frictions(days, method.tick))
        else:
            draws, plan = multiplied_plan(draws, method, sample, distance, steps)
        return {"statistic": statistic, **draws.test(plan, statistic), "n_used": sample.kept.astype(np.int64)}
