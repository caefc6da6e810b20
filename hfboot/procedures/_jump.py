from dataclasses import dataclass
from functools import partial
from typing import ClassVar, Literal

import numpy as np

from hfboot._batch import Batch
from hfboot._checks import check_choice, check_method, check_stop
from hfboot._draws import Draws
from hfboot._kernels import jumps
from hfboot._runner import OneAssetProcedure
from hfboot._status import Status
from hfboot._types import Columns, PerDay
from hfboot.bootstraps._asymptotic import Asymptotic, normal_test
from hfboot.bootstraps._friction import FrictionBootstrap
from hfboot.bootstraps._threshold import ThresholdBootstrap
from hfboot.data._periodicity import Periodicity, check_periodicity
from hfboot.procedures._zeros import USE_THE_DEFAULT, by_zeros
from hfboot.results import TestResult

_FORMS = ("linear", "log", "ratio")  # in the order of _kernels/jumps.pyx and src_c/kernels/jump.h
_AS_PUBLISHED = (ThresholdBootstrap, Asymptotic)
_PAPERS, _FRICTION = ThresholdBootstrap(), FrictionBootstrap()


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class JumpResult(TestResult):
    """The result of `JumpTest`, with the fields of `TestResult`.

    Attributes
    ----------
    realized_variance, bipower_variation : float
        RV and BV of the returns as given, whatever the periodicity.
    jump_share : float
        ``max(0, 1 - BV / RV)``: the estimated share of the day's variation that came from jumps.
    jump_index, jump_return : int, float
        The position and value of the likeliest jump, which is the largest absolute return, after any periodicity.
        Every day has one, so read it only where the test rejects.
    """

    realized_variance: PerDay
    bipower_variation: PerDay
    jump_share: PerDay
    jump_index: PerDay
    jump_return: PerDay

    _whole_numbers = ("resamples_used", "jump_index")


@dataclass(frozen=True, kw_only=True)
class JumpTest(OneAssetProcedure[JumpResult]):
    """Test each day for jumps, by comparing realized variance with bipower variation.

    With tripower quarticity IQ and ``tau = pi^2 / 4 + pi - 5``, large values of these reject::

        linear   sqrt(n) (RV - BV)     / sqrt(tau IQ)
        log      sqrt(n) ln(RV / BV)   / sqrt(tau max(1, IQ / BV^2))
        ratio    sqrt(n) (1 - BV / RV) / sqrt(tau max(1, IQ / BV^2))

    Dovonon, Goncalves, Hounyo and Meddahi (2016), equation 6.

    Parameters
    ----------
    form : {"linear", "log", "ratio"}
    method : FrictionBootstrap, ThresholdBootstrap or Asymptotic, optional
        By default ``FrictionBootstrap()``, which on a day with no zero return is the paper's ``ThresholdBootstrap()``.
    periodicity : Periodicity, optional
        The test then sees each return over its time of day's factor.
    stop_after : int, optional
        Stop drawing once this many replicates are as extreme as the statistic (Besag and Clifford 1991).

    Examples
    --------
    >>> day = hf.simulate.heston(1, 390, rng=1).returns[0].copy()
    >>> day[200] += 0.01
    >>> result = hf.JumpTest().run(day, rng=1)
    >>> result.pvalue, result.jump_index
    (0.001, 200)
    """

    form: Literal["linear", "log", "ratio"] = "linear"
    method: FrictionBootstrap | ThresholdBootstrap | Asymptotic | None = None
    periodicity: Periodicity | None = None
    stop_after: int | None = None

    _stream = "jump"
    _result = JumpResult
    _messages: ClassVar = {
        Status.DEGENERATE: "Too few neighbouring returns are non-zero to estimate the variance without jumps. "
        "Sample more coarsely, or leave this day out."
    }

    def __post_init__(self) -> None:
        check_choice("form", self.form, _FORMS)
        check_method(self.method, FrictionBootstrap, ThresholdBootstrap, Asymptotic)
        check_periodicity(self.periodicity)
        check_stop(self.stop_after)

    def _null(self) -> str:
        return "the price did not jump"

    def _fewest_returns(self) -> int:
        return self.method._fewest_returns() if isinstance(self.method, ThresholdBootstrap) else 4

    def _simulates(self) -> bool:
        return not isinstance(self.method, Asymptotic)

    def _remedy_for_zeros(self) -> str | None:
        return USE_THE_DEFAULT if isinstance(self.method, _AS_PUBLISHED) else None

    def _compute(self, draws: Draws, *assets: Batch) -> Columns:
        if isinstance(self.method, _AS_PUBLISHED):
            return self._test(self.method, draws, assets[0])
        return by_zeros(draws, assets[0], partial(self._test, _PAPERS), partial(self._test, self.method or _FRICTION))

    def _test(self, method: ThresholdBootstrap | FrictionBootstrap | Asymptotic, draws: Draws, days: Batch) -> Columns:
        form, count, adjusted = _FORMS.index(self.form), len(days.scale), days.adjusted
        observed, largest = np.empty((6, count)), np.empty(count, np.int64)
        jumps.observe(days.returns, None if days.periodicity is None else adjusted, days.scale, form, observed, largest)
        statistic = observed[0]
        if isinstance(method, Asymptotic):
            calibration: Columns = normal_test(-statistic)
        elif isinstance(method, ThresholdBootstrap):
            calibration = draws.test(method._jump_plan(adjusted, observed[1], form), statistic)
        else:
            # Zeros add only bias and noise to the statistic, so days are compared by their other returns.
            plan, moves, boost = method._jump_plan(days, form)
            unbiased = np.empty(count)
            jumps.boosted_statistics(moves, form, boost, unbiased)
            calibration = draws.test(plan, unbiased)
            calibration["pvalue"][~np.isfinite(unbiased)] = np.nan
            if draws.keep:
                calibration["replicates"] = calibration["replicates"] + (statistic - unbiased)[:, None]
        return {
            "statistic": statistic,
            **calibration,
            "realized_variance": observed[2],
            "bipower_variation": observed[3],
            "jump_share": observed[4],
            "jump_index": largest,
            "jump_return": observed[5],
        }
