from dataclasses import dataclass
from functools import partial
from typing import ClassVar, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from hfboot._batch import Batch
from hfboot._cdf._distance import DISTANCES, Distance, Weight
from hfboot._cdf._limit import limit_plan
from hfboot._cdf._region import PAPER_REGION, as_grid, as_region, region_of
from hfboot._cdf._sample import NO_SCALE, Layout, Standardization
from hfboot._checks import check_choice, check_flag, check_method, check_stop
from hfboot._draws import Draws
from hfboot._errors import InputError
from hfboot._runner import OneAssetProcedure
from hfboot._status import Status
from hfboot._types import Columns, PerDay
from hfboot.bootstraps._asymptotic import Asymptotic
from hfboot.bootstraps._friction import FrictionBootstrap
from hfboot.bootstraps._local_gaussian import LocalGaussianBootstrap
from hfboot.bootstraps._multiplied import DependentWildBootstrap, LocalBlockBootstrap
from hfboot.data._periodicity import Periodicity, check_periodicity
from hfboot.procedures._zeros import USE_THE_DEFAULT, by_zeros
from hfboot.results import TestResult

_DEFAULT_DISTANCE = "ad"
_Method = DependentWildBootstrap | LocalBlockBootstrap | LocalGaussianBootstrap | FrictionBootstrap | Asymptotic


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class GaussianityResult(TestResult):
    """The result of `GaussianityTest`: a `TestResult` with ``n_used``, the number of returns in the CDF."""

    n_used: PerDay

    _whole_numbers = ("resamples_used", "n_used")


@dataclass(frozen=True, kw_only=True)
class GaussianityTest(Standardization, OneAssetProcedure[GaussianityResult]):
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
    bias_correction : bool, optional
        Whether ``T`` has the bias term. By default as in the paper: the integrals have it, and "ks" does not.
    method : DependentWildBootstrap, LocalBlockBootstrap, LocalGaussianBootstrap, FrictionBootstrap or Asymptotic
        By default ``FrictionBootstrap()`` on a day with zero returns, and otherwise ``Asymptotic()``, which measured
        best. Its law is simulated, with ``n_resamples`` draws.
    periodicity : Periodicity, optional
        The test then sees each return over its time of day's factor.
    stop_after : int, optional
        Stop drawing once this many replicates are as extreme as the statistic (Besag and Clifford 1991).
    block_size, used_share, threshold, threshold_exponent
        As in `LocalCDF`.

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
    periodicity: Periodicity | None = None
    stop_after: int | None = None

    _stream = "gaussianity"
    _result = GaussianityResult
    _messages: ClassVar = {Status.DEGENERATE: NO_SCALE}

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("distance", self._name, DISTANCES)
        if self.bias_correction is not None:
            check_flag("bias_correction", self.bias_correction)
        check_method(self.method, *get_args(_Method))
        check_periodicity(self.periodicity)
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

    @property
    def _name(self) -> str:
        if self.distance is not None:
            return self.distance
        return "ks" if self.grid is not None else "cvm" if self.weight is not None else _DEFAULT_DISTANCE

    def _null(self) -> str:
        return f"the returns are locally {'symmetric' if self._name == 'symmetry' else 'Gaussian'}, apart from jumps"

    def _simulates(self) -> bool:
        return True

    def _distance(self, layout: Layout) -> Distance:
        region = region_of(self.grid) if self.grid is not None else self.region or PAPER_REGION
        assert isinstance(region, tuple)
        corrected = self._name != "ks" if self.bias_correction is None else self.bias_correction
        return Distance(self._name, region, layout.size if corrected else None, self.weight)

    def _remedy_for_zeros(self) -> str | None:
        return None if self.method is None or isinstance(self.method, FrictionBootstrap) else USE_THE_DEFAULT

    def _compute(self, draws: Draws, *assets: Batch) -> Columns:
        if self.method is not None and not isinstance(self.method, FrictionBootstrap):
            return self._test(self.method, draws, assets[0])
        plain = Asymptotic() if self.method is None else LocalGaussianBootstrap()
        return by_zeros(
            draws, assets[0], partial(self._test, plain), partial(self._test, self.method or FrictionBootstrap())
        )

    def _test(self, method: _Method, draws: Draws, days: Batch) -> Columns:
        sample = self._sample(days.adjusted)
        distance = self._distance(sample.layout)
        steps = distance.steps(sample)
        if isinstance(method, Asymptotic):
            plan = limit_plan(distance, sample.layout, days.n)
        elif isinstance(method, LocalGaussianBootstrap | FrictionBootstrap):
            plan = method._gaussianity_plan(days, distance, sample.layout)
        else:
            plan = method._cdf_plan(sample, distance, steps)
        return {
            "statistic": steps.statistic,
            **draws.test(plan, steps.statistic),
            "n_used": sample.kept.astype(np.int64),
        }
