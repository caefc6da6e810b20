"""The bipower test for jumps, and its bootstrap: Dovonon, Goncalves, Hounyo and Meddahi (2016)."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from hfboot._base.checks import check_choice, check_method, check_stop
from hfboot._base.public import public
from hfboot._base.spans import Counts, Floats, ManyDays, OneDay, Span, result_class
from hfboot._base.types import Columns, FloatArray, IntArray
from hfboot._days.batch import Batch
from hfboot._days.periodicity import Periodicities
from hfboot._engine.draws import Draws
from hfboot._engine.plans import Plan, sums_plan
from hfboot._engine.procedure import OneAssetProcedure
from hfboot._engine.protocol import Drawing, Needs, Output, Periodic
from hfboot._engine.zeros import USE_THE_DEFAULT
from hfboot._jumps import _bipower
from hfboot._nulls.asymptotic import Asymptotic, normal_test
from hfboot._nulls.friction import FrictionBootstrap
from hfboot._nulls.threshold import ThresholdBootstrap, fewest_returns, null_variance, threshold_and_block
from hfboot._profile.fine_grids import Trouble
from hfboot._profile.profile import Profiles
from hfboot._realized.frictions import Frictions, fit_frictions
from hfboot._realized.rounding import NO_TICK, graded_law, rounding_table
from hfboot.results import TestResult

_FORMS = ("linear", "log", "ratio")  # in the order of _bipower.pyx and src_c/kernels/jumps/bipower.h
_TAU = np.pi**2 / 4 + np.pi - 5
_AS_PUBLISHED = (ThresholdBootstrap, Asymptotic)
_PAPERS = ThresholdBootstrap()
_FRICTION = FrictionBootstrap()


@result_class
class JumpResult(TestResult[Span]):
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

    realized_variance: Floats
    bipower_variation: Floats
    jump_share: Floats
    jump_index: Counts
    jump_return: Floats


@public
@dataclass(frozen=True, kw_only=True)
class JumpTest(Periodic, OneAssetProcedure[JumpResult[OneDay], JumpResult[ManyDays], JumpResult]):
    """Test each day for jumps, by comparing realized variance with bipower variation.

    With tripower quarticity IQ and ``tau = pi^2 / 4 + pi - 5``, large values of these reject::

        linear   sqrt(n) (RV - BV)     / sqrt(tau IQ)
        log      sqrt(n) ln(RV / BV)   / sqrt(tau max(1, IQ / BV^2))
        ratio    sqrt(n) (1 - BV / RV) / sqrt(tau max(1, IQ / BV^2))

    Parameters
    ----------
    form : {"linear", "log", "ratio"}
    method : FrictionBootstrap, ThresholdBootstrap or Asymptotic, optional
        By default ``FrictionBootstrap()``, which on a day with no zero return is the paper's ``ThresholdBootstrap()``.
    periodicity : Periodicity or mapping, optional
        The test then sees each return over its time of day's factor.
    profile : Profile or mapping, optional
        In place of ``periodicity``. The p-value then allows for the volatility's roughness, too.
    stop_after : int, optional
        Stop drawing once this many replicates are as extreme as the statistic (Besag and Clifford 1991).

    References
    ----------
    Dovonon, Goncalves, Hounyo and Meddahi (2016), equations 6 to 9.
    Huang and Tauchen (2005), for the ratio form.
    Besag and Clifford (1991), for ``stop_after``.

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
    periodicity: Periodicities | None = field(default=None, hash=False)
    profile: Profiles | None = field(default=None, hash=False)
    stop_after: int | None = None

    _stream = "jump"

    def __post_init__(self) -> None:
        check_choice("form", self.form, _FORMS)
        check_method(self.method, FrictionBootstrap, ThresholdBootstrap, Asymptotic)
        self._check_periodicity()
        check_stop(self.stop_after)

    def _description(self) -> str:
        return "Null: the price did not jump."

    def _needs(self) -> Needs:
        is_as_published = isinstance(self.method, _AS_PUBLISHED)
        return Needs(
            fewest_returns=fewest_returns(self.method if isinstance(self.method, ThresholdBootstrap) else _PAPERS),
            degenerate="Too few neighbouring returns are non-zero to estimate the variance without jumps. "
            "Sample more coarsely, or leave this day out.",
            refuses_flat_runs=not is_as_published,
            remedy_for_zeros=USE_THE_DEFAULT if is_as_published else None,
            misled_by=Trouble.HEAVY_TAILS,
        )

    def _drawing(self) -> Drawing:
        return Drawing(not isinstance(self.method, Asymptotic), is_light=True, stop_after=self.stop_after)

    def _output(self) -> Output:
        return Output(JumpResult)

    def _compute(self, draws: Draws, days: Batch) -> Columns:
        form = _FORMS.index(self.form)
        method = self.method or _FRICTION
        observed = _observe(days, form)
        statistic = observed["statistic"]
        if isinstance(method, Asymptotic):
            return observed | normal_test(-_without_roughness(statistic, days))  # negated, for the upper tail

        # The published statistic is reported. What is compared with the replicates may have had biases taken out.
        if isinstance(method, FrictionBootstrap) and np.count_nonzero(days.zero_share):
            plan, compared = _despite_zeros(method, days, form, statistic)
        else:
            plan = threshold_plan(method if isinstance(method, ThresholdBootstrap) else _PAPERS, days, form)
            compared = statistic
        compared = _without_roughness(compared, days)
        calibration = draws.test(plan, compared)
        if compared is not statistic:
            calibration["pvalue"][~np.isfinite(compared)] = np.nan
            if draws.keep:
                calibration["replicates"] = calibration["replicates"] + (statistic - compared)[:, None]
        return observed | calibration


def _without_roughness(statistic: FloatArray, days: Batch) -> FloatArray:
    """Take out what the asset's volatility adds by changing between neighbouring returns, if a profile tells it."""
    if days.profiles is None:
        return statistic
    change = days.profiles.each(lambda profile: profile.roughness.change + profile.roughness.scatter)
    # If the log variance changes with the variance c, bipower variation falls short by about c / 8 of itself.
    moves = days.n * (1 - days.zero_share)
    return np.asarray(statistic - np.sqrt(moves / _TAU) * change / 8)


def _despite_zeros(method: FrictionBootstrap, days: Batch, form: int, statistic: FloatArray) -> tuple[Plan, FloatArray]:
    """Compare days by their other returns, since zeros add only bias and noise."""
    plan, without_zeros = friction_plan(fit_frictions(days, method.tick), form)
    clean = (days.zero_share == 0).nonzero()[0]
    if len(clean):  # these go as published, but read the same draws
        as_published = threshold_plan(_PAPERS, days.take(clean), form).inputs
        for name in ("unit", "bipower_mean", "end_effect"):
            plan.inputs[name][clean] = as_published[name]
        without_zeros[clean] = statistic[clean]
    return plan, without_zeros


def _observe(days: Batch, form: int) -> Columns:
    count = len(days.scale)
    observed: Columns = {
        "statistic": np.empty(count),
        "realized_variance": np.empty(count),
        "bipower_variation": np.empty(count),
        "jump_share": np.empty(count),
        "jump_index": np.empty(count, np.int64),
        "jump_return": np.empty(count),
    }
    adjusted = None if days.periodicity is None else days.adjusted
    _bipower.observe(days.returns, adjusted=adjusted, scale=days.scale, form=form, **observed)
    return observed


def threshold_plan(method: ThresholdBootstrap, days: Batch, form: int) -> Plan:
    """Plan the paper's replicates: equations 7 to 9."""
    in_blocks = method.local_variance == "threshold"
    if in_blocks:
        factor, block_size = threshold_and_block(method, days.n)
        null_days = _room_for_null_days(*days.returns.shape)
        _bipower.null_days(days.adjusted, factor=factor, block_size=block_size, **null_days)
    else:
        null_days = _null_days_with(null_variance(method, days))
    if not method.bias_correction:
        null_days["end_effect"] = 0.0
    return _plan(days.n, null_days | NO_TICK | {"form": form, "in_blocks": in_blocks})


def friction_plan(frictions: Frictions, form: int) -> tuple[Plan, FloatArray]:
    """Plan replicates of the non-zero returns, set side by side, and return those returns' own statistic."""
    count, n = frictions.moved.shape
    null_days = _room_for_null_days(count, n)
    coarseness = np.empty(count)
    statistic = np.empty(count)
    _bipower.null_days_without_zeros(
        frictions.moved.view(np.uint8), returns=frictions.returns, size=frictions.size, tick=frictions.tick,
        doubt=frictions.doubt, mean_sizes=rounding_table().mean_size, form=form, coarseness=coarseness,
        statistic=statistic, **null_days,
    )  # fmt: skip
    grade, law = graded_law(coarseness)
    return _plan(n, null_days | law | {"form": form, "in_blocks": True}, laws=grade), statistic


def _plan(n: int, inputs: dict[str, Any], laws: IntArray | None = None) -> Plan:
    plan = sums_plan("jump", n, inputs, laws=laws)
    return plan._replace(scratch_vectors=plan.scratch_vectors + n // 2)  # for the list of src_c/by_changes.h


def _null_days_with(variance: FloatArray) -> dict[str, Any]:
    """Return what `_bipower.null_days` does, for these local variances."""
    unit = np.sqrt(variance / variance.mean(axis=1, keepdims=True))
    return {
        "unit": unit.astype(np.float32),
        "bipower_mean": (unit[:, 1:] * unit[:, :-1]).sum(axis=1),
        "end_effect": (unit[:, 0] ** 2 + unit[:, -1] ** 2) / 2,
    }


def _room_for_null_days(count: int, n: int) -> dict[str, Any]:
    return {"unit": np.empty((count, n), np.float32), "bipower_mean": np.empty(count), "end_effect": np.empty(count)}
