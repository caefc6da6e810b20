"""The test and the interval of the activity index: Hounyo and Varneskov (2015), Theorem 3."""

from dataclasses import dataclass, field
from typing import ClassVar, Literal, TypeVar

import numpy as np

from hfboot._activity.characteristic import FEWEST_FOR_CHARACTERISTIC, characteristic_index
from hfboot._activity.differences import FEWEST_FOR_DIFFERENCES, difference_variations, differences_despite_zeros
from hfboot._activity.local_stable import LocalStableBootstrap
from hfboot._activity.power_procedure import FEWEST_RETURNS, NO_INDEX, PowerProcedure
from hfboot._activity.variations import IndexEstimate, check_power, power_variations, variations_despite_zeros
from hfboot._base.checks import check_choice, check_flag, check_number, check_stop
from hfboot._base.errors import InputError
from hfboot._base.public import public
from hfboot._base.spans import Floats, ManyDays, OneDay, Span, result_class
from hfboot._base.types import Columns
from hfboot._base.warning_kinds import NoiseWarning
from hfboot._days.assets import ByAsset
from hfboot._days.batch import Batch
from hfboot._days.periodicity import Periodicities
from hfboot._days.status import on_days
from hfboot._engine.draws import Draws, Tail
from hfboot._engine.intervals import describe_interval, interval
from hfboot._engine.protocol import Drawing, Needs, Output, Periodic
from hfboot._engine.zeros import USE_THE_DEFAULT
from hfboot._nulls.asymptotic import Asymptotic, normal_test
from hfboot._profile.fine_grids import Trouble
from hfboot._profile.profile import Profiles
from hfboot._realized.noise import FEWEST_DAYS_FOR_NOISE, bounce, bounces_beyond_chance, usual_biases
from hfboot.results import IntervalResult, TestResult

# Noise that biases realized variance by this many standard errors moves the index by about one of its own.
_HARMFUL_NOISE = 1.5

_OfOne = TypeVar("_OfOne")
_OfMany = TypeVar("_OfMany")
_OfEither = TypeVar("_OfEither")


@result_class
class ActivityResult(TestResult[Span]):
    """The result of `ActivityTest`: a `TestResult` with the estimated ``index`` and its ``standard_error``."""

    index: Floats
    standard_error: Floats


def _review_noise(days: Columns, by_asset: ByAsset) -> None:
    index = days["index"] if "index" in days else days["estimate"]
    if len(index) < FEWEST_DAYS_FOR_NOISE and index.min() >= 0:
        return
    signs = days["_bounce"][:, 0]
    counts = by_asset.counts()
    bias = usual_biases(by_asset.sums(signs), counts)
    # Sampling error alone makes the index of a short day negative now and then, so the noise must show as well.
    is_noisy = (bias[by_asset.owners] > 0) | bounces_beyond_chance(signs, counts[by_asset.owners])
    negative = by_asset.counts((index < 0) & is_noisy)

    def of_negative(asset: int) -> str:
        return (
            f"{on_days(negative[asset], counts[asset])} the activity index is negative, which means that noise drowns "
            "the price's own moves. Sample more coarsely."
        )

    def of_bias(_: int) -> str:
        return (
            "These returns bounce as noisy prices do, which raises the activity index and hides a low one. "
            "Sample more coarsely."
        )

    by_asset.warn(negative > 0, NoiseWarning, of_negative)
    by_asset.warn((negative == 0) & (bias > _HARMFUL_NOISE), NoiseWarning, of_bias)


@dataclass(frozen=True, kw_only=True)
class _IndexProcedure(Periodic, PowerProcedure[_OfOne, _OfMany, _OfEither]):
    periodicity: Periodicities | None = field(default=None, hash=False)
    profile: Profiles | None = field(default=None, hash=False)
    lags: tuple[int, int] = (1, 2)

    _misled_by: ClassVar[Trouble] = Trouble.NONE

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_periodicity()
        if not isinstance(self.lags, tuple | list) or tuple(self.lags) not in ((1, 2), (2, 4)):
            raise InputError(f"lags must be (1, 2) or (2, 4), not {self.lags!r}.")
        object.__setattr__(self, "lags", tuple(self.lags))

    def _needs(self) -> Needs:
        return Needs(
            fewest_returns=FEWEST_FOR_DIFFERENCES if self.lags == (2, 4) else FEWEST_RETURNS,
            degenerate=NO_INDEX,
            refuses_flat_runs=self.method is None,
            remedy_for_zeros=None if self.method is None else USE_THE_DEFAULT,
            misled_by=self._misled_by,
        )

    def _drawing(self) -> Drawing:
        return super()._drawing()._replace(is_light=self.lags == (1, 2))

    def _review(self, columns: Columns, by_asset: ByAsset) -> None:
        _review_noise(columns, by_asset)

    def _compute(self, draws: Draws, days: Batch) -> Columns:
        return self._infer(draws, self._estimate(days)) | {"_bounce": bounce(days, days)}

    def _estimate(self, days: Batch) -> IndexEstimate:
        # On a day with no zeros, allowing for them changes nothing.
        allows_for_zeros = self.method is None and np.count_nonzero(days.zero_share)
        if self.lags == (1, 2):
            if allows_for_zeros:
                return variations_despite_zeros(days, self.power)
            return power_variations(days.adjusted, self.power)
        if allows_for_zeros:
            return differences_despite_zeros(days, self.power)
        return difference_variations(days.adjusted, self.power)

    def _infer(self, draws: Draws, variations: IndexEstimate) -> Columns:
        raise NotImplementedError


@public
@dataclass(frozen=True, kw_only=True)
class ActivityTest(_IndexProcedure[ActivityResult[OneDay], ActivityResult[ManyDays], ActivityResult]):
    """Test whether each day's price is a diffusion, against a pure-jump process of lower activity.

    The index is estimated by ``p ln 2 / ln(V(p, 2) / V(p, 1))``, from the power variations at lags 2 and 1, and is
    2 for a diffusion with or without jumps. Low values of ``(index - null_index) / standard_error`` reject
    (Hounyo and Varneskov 2015, equations 5 and C.1). The estimate is reported as it is, even outside (0, 2].
    A negative one comes from noise: it gives a warning, and by default a p-value of 1 (their Remark 5).

    Parameters
    ----------
    power : float
        ``p``, between 0 and 1.
    null_index : float
        At most 2, and at least ``2 power + 0.01``.
    method : LocalStableBootstrap or Asymptotic, optional
        By default ``LocalStableBootstrap()``, after any zero returns are allowed for.
    periodicity : Periodicity or mapping, optional
        The test then sees each return over its time of day's factor.
    profile : Profile or mapping, optional
        In place of ``periodicity``, which it holds.
    lags : {(1, 2), (2, 4)}
        The second pair takes ``r_i - r_(i-1)`` and ``r_i - r_(i-1) + r_(i-2) - r_(i-3)``, which a drift or skewed jumps
        do not bias (their Remark 2). It is less precise, and its replicates are computed in NumPy.
    stop_after : int, optional
        Stop drawing once this many replicates are as extreme as the statistic (Besag and Clifford 1991).

    References
    ----------
    Hounyo and Varneskov (2015), equations 5, 15 and C.1.
    Besag and Clifford (1991), for ``stop_after``.

    Examples
    --------
    >>> day = hf.simulate.locally_stable(1, 2000, index=1.5, rng=1).returns[0]
    >>> hf.ActivityTest().run(day, rng=1).reject()
    True
    """

    null_index: float = 2.0
    stop_after: int | None = None

    _misled_by = Trouble.FAST_VOLATILITY | Trouble.STALE_TICKS

    def __post_init__(self) -> None:
        super().__post_init__()
        check_stop(self.stop_after)
        check_number("null_index", self.null_index, 0, 2, "(]")
        check_power(self.power, null_index=self.null_index)

    def _description(self) -> str:
        diffusion = ", as for a diffusion" if self.null_index == 2 else ""
        return f"Null: the activity index is {self.null_index:g}{diffusion}, and not lower."

    def _drawing(self) -> Drawing:
        return super()._drawing()._replace(stop_after=self.stop_after)

    def _output(self) -> Output:
        return Output(ActivityResult)

    def _infer(self, draws: Draws, variations: IndexEstimate) -> Columns:
        method = self.method or LocalStableBootstrap()
        estimate = variations.index
        error = variations.index_error()
        statistic = (estimate - self.null_index) / error
        if isinstance(method, Asymptotic):
            calibration: Columns = normal_test(statistic)
        else:
            if method.impose_null:
                draws, plan = variations.index_replicates(draws, np.array([float(self.null_index)]))
            else:
                draws, plan = variations.own_replicates(draws)
            calibration = draws.test(plan, statistic, Tail.LOWER)
        if self.method is None:
            # As noise grows, the estimate passes through infinity and comes back negative. That is no sign of jumps.
            calibration["pvalue"] = np.where(estimate < 0, 1.0, calibration["pvalue"])
        return {"statistic": statistic, **calibration, "index": estimate, "standard_error": error}


@public
@dataclass(frozen=True, kw_only=True)
class ActivityInterval(_IndexProcedure[IntervalResult[OneDay], IntervalResult[ManyDays], IntervalResult]):
    """A percentile-t confidence interval for each day's activity index (Hounyo and Varneskov 2015, Theorem 3).

    The estimate is that of `ActivityTest`. Neither it nor the interval is cut off at 2.

    Parameters
    ----------
    power : float
        Between 0 and 1. The theory needs it below half the true index.
    confidence_level : float
    symmetric : bool
        Symmetric about the estimate, or else equal-tailed, which covers less well near ``2 power``.
    method, periodicity, profile, lags
        As in `ActivityTest`.
    estimator : {"power", "characteristic"}
        The second compares the characteristic function of locally scaled differences of returns at two frequencies.
        It takes a large jump for a low index, and does not allow for zero returns. Its replicates are days
        of stable returns, computed in NumPy.

    References
    ----------
    Hounyo and Varneskov (2015), Theorem 3.
    Todorov (2015), for the characteristic function.

    Examples
    --------
    >>> day = hf.simulate.locally_stable(1, 2000, index=1.7, rng=1).returns[0]
    >>> result = hf.ActivityInterval().run(day, rng=1)
    >>> result.low < 1.7 < result.high
    True
    """

    confidence_level: float = 0.95
    symmetric: bool = True
    estimator: Literal["power", "characteristic"] = "power"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("confidence_level", self.confidence_level, 0, 1)
        check_flag("symmetric", self.symmetric)
        check_choice("estimator", self.estimator, ("power", "characteristic"))
        if self.estimator == "characteristic" and self.lags != (1, 2):
            raise InputError("lags must be left unset with estimator='characteristic'. It is an option of 'power'.")

    def _description(self) -> str:
        return describe_interval(self.confidence_level, "the activity index")

    def _needs(self) -> Needs:
        if self.estimator == "power":
            return super()._needs()
        return Needs(
            fewest_returns=FEWEST_FOR_CHARACTERISTIC,
            degenerate="A window of returns has no scale, or the returns are so wild that their characteristic "
            "function is negative. Use estimator='power', or leave this day out.",
            remedy_for_zeros="Use estimator='power' with no method, which allows for them.",
        )

    def _drawing(self) -> Drawing:
        drawing = super()._drawing()
        return drawing if self.estimator == "power" else drawing._replace(is_light=False)

    def _output(self) -> Output:
        return Output(IntervalResult)

    def _estimate(self, days: Batch) -> IndexEstimate:
        if self.estimator == "power":
            return super()._estimate(days)
        return characteristic_index(days.adjusted, self.power)

    def _infer(self, draws: Draws, variations: IndexEstimate) -> Columns:
        plan = None
        if not isinstance(self.method, Asymptotic):
            draws, plan = variations.own_replicates(draws)
        error = variations.index_error()
        error[error == 0] = np.nan
        return interval(variations.index, error, draws, plan, level=self.confidence_level, symmetric=self.symmetric)
