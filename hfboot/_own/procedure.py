"""`bootstrap`, and the procedure that it runs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import NDArray

from hfboot._activity.local_stable import LocalStableBootstrap
from hfboot._base.checks import check_choice, check_flag, check_integer, check_method, check_number
from hfboot._base.errors import InputError
from hfboot._base.public import public
from hfboot._base.types import Columns
from hfboot._days.batch import Batch
from hfboot._days.intraday import Returns
from hfboot._engine.draws import Draws, Tail
from hfboot._engine.intervals import describe_interval, interval
from hfboot._engine.plans import Plan
from hfboot._engine.procedure import OneAssetProcedure, RunOptions
from hfboot._engine.protocol import Drawing, Needs, Output
from hfboot._nulls.friction import FrictionBootstrap
from hfboot._nulls.local_gaussian import LocalGaussianBootstrap
from hfboot._nulls.threshold import FEWEST_FOR_JUMPS, ThresholdBootstrap
from hfboot._own.pivots import INNER_DAYS, Pivots, in_logs, nested_errors, on_rows, pivots, relative
from hfboot._own.samplers import Method, sampler_for
from hfboot._variance.rivals import WildBootstrap
from hfboot.results import IntervalResult, TestResult

Alternative = Literal["greater", "less", "two-sided"]

_TAILS = {"greater": Tail.UPPER, "less": Tail.LOWER, "two-sided": Tail.BOTH}
_NUMPY_COST = 10  # of a return that NumPy draws and sums, in a kernel's draws


def _check_function(name: str, function: object) -> None:
    if not callable(function):
        raise TypeError(f"{name} must be a function of returns, not a {type(function).__name__}.")


class _Drawn(Draws):
    """Hands the engine replicates that are computed already."""

    def outputs(self, plan: Plan, start: int = 0) -> NDArray[Any]:
        return np.asarray(plan.inputs["replicates"], np.float32)[:, None]


@public
@dataclass(frozen=True, kw_only=True)
class OwnStatistic(OneAssetProcedure[Any, Any, Any]):
    """The procedure that `bootstrap` runs, with the same options. Keep one to run it on many batches of days.

    References
    ----------
    Hall (1992), for the percentile-t interval.

    Examples
    --------
    >>> procedure = hf.OwnStatistic(statistic=lambda r: np.abs(r).sum(axis=-1), log=True)
    >>> result = procedure.run(hf.simulate.heston(1, 78, rng=1).returns[0], n_resamples=199, rng=1)
    >>> result.low < result.estimate < result.high
    True
    """

    statistic: Callable[..., Any]
    method: Method | None = None
    standard_error: Callable[..., Any] | None = None
    studentize: bool = True
    confidence_level: float = 0.95
    log: bool = False
    symmetric: bool = True
    alternative: Alternative | None = None
    null_value: float | None = None
    block_size: int | None = None
    index: float | None = None

    _stream = "own statistic"

    def __post_init__(self) -> None:
        _check_function("statistic", self.statistic)
        if self.standard_error is not None:
            _check_function("standard_error", self.standard_error)
        kinds = (LocalGaussianBootstrap, WildBootstrap, FrictionBootstrap, ThresholdBootstrap, LocalStableBootstrap)
        check_method(self.method, *kinds)
        check_number("confidence_level", self.confidence_level, 0, 1)
        for name in ("studentize", "log", "symmetric"):
            check_flag(name, getattr(self, name))
        if self.standard_error is not None and not self.studentize:
            raise InputError("standard_error has no effect with studentize=False. Drop one of them.")
        self._check_the_test()
        self._check_the_method()

    def _check_the_test(self) -> None:
        if self.alternative is not None:
            check_choice("alternative", self.alternative, tuple(_TAILS))
        if self.null_value is None:
            return
        check_number("null_value", self.null_value, 0 if self.log else -np.inf)
        if self.alternative is None:
            raise InputError("null_value belongs to a test. Say which with alternative, such as 'two-sided'.")

    def _check_the_method(self) -> None:
        if self.block_size is not None:
            check_integer("block_size", self.block_size, 1)
            if not isinstance(self.method, LocalGaussianBootstrap | None):
                raise InputError("block_size belongs to LocalGaussianBootstrap. Drop it, or leave method unset.")
        if self.index is not None:
            check_number("index", self.index, 0, 2, "(]")
            if not isinstance(self.method, LocalStableBootstrap):
                raise InputError("index belongs to LocalStableBootstrap. Drop it, or pass that method.")

    def _description(self) -> str:
        name = getattr(self.statistic, "__name__", "<lambda>").replace("<lambda>", "the statistic")
        if self.alternative is None:
            return describe_interval(self.confidence_level, f"the mean of {name}")
        value = "that of the method's days" if self.null_value is None else f"{self.null_value:g}"
        return f"Null: the mean of {name} is {value}."

    def _needs(self) -> Needs:
        return Needs(
            fewest_returns=max(FEWEST_FOR_JUMPS, self.block_size or getattr(self.method, "block_size", None) or 0),
            degenerate="The statistic is not finite on this day or on many like it, or does not vary among them. "
            "With log=True it must be positive. Check the function, or leave this day out.",
        )

    def _drawing(self) -> Drawing:
        is_nested = self.studentize and self.standard_error is None
        return Drawing(step_cost=_NUMPY_COST * (INNER_DAYS if is_nested else 1))

    def _output(self) -> Output:
        return Output(IntervalResult if self.alternative is None else TestResult)

    def _compute(self, draws: Draws, days: Batch) -> Columns:
        found = [self._of_day(days.take(np.array([day])), key, draws.n_resamples) for day, key in enumerate(draws.keys)]
        estimate = on_rows("statistic", self.statistic)(days.in_units())
        error = np.array([each.standard_error for each in found])
        error[~(error > 0)] = np.nan
        drawn = _Drawn(*draws)
        plan = Plan("", days.n, {"replicates": [each.studentized for each in found]})
        if self.alternative is None:
            error = error * estimate if self.log else error
            level = self.confidence_level
            return interval(estimate, error, drawn, plan, level=level, symmetric=self.symmetric, log=self.log)
        null = np.array([each.centre for each in found]) if self.null_value is None else self.null_value
        statistic = (np.log(estimate / null) if self.log else estimate - null) / error
        return {"statistic": statistic, **drawn.test(plan, statistic, _TAILS[self.alternative])}

    def _of_day(self, day: Batch, key: NDArray[np.uint32], count: int) -> Pivots:
        method = self.method or LocalGaussianBootstrap()
        found = self._by(method, day, key, count)
        if method != WildBootstrap(multiplier="two-point"):
            return found
        # Two-point multipliers give the pivot its shape, but vary too little to give the statistic's spread.
        gaussian = self._by(WildBootstrap(multiplier="gaussian"), day, key, count)
        return gaussian._replace(studentized=found.studentized)

    def _by(self, method: Method, day: Batch, key: NDArray[np.uint32], count: int) -> Pivots:
        statistic = on_rows("statistic", self.statistic)
        sampler = sampler_for(method, day, self.block_size, self.index)
        error = None
        if self.standard_error is not None:
            error = on_rows("standard_error", self.standard_error)
            error = relative(error, statistic) if self.log else error
        elif self.studentize:
            error = nested_errors(in_logs(statistic) if self.log else statistic, sampler, key, first=count)
        return pivots(day, statistic, error, sampler, key, count=count, log=self.log)


@public
def bootstrap(
    statistic: Callable[..., Any],
    returns: Returns,
    *,
    method: Method | None = None,
    standard_error: Callable[..., Any] | None = None,
    studentize: bool = True,
    confidence_level: float = 0.95,
    log: bool = False,
    symmetric: bool = True,
    alternative: Alternative | None = None,
    null_value: float | None = None,
    block_size: int | None = None,
    index: float | None = None,
    **options: Unpack[RunOptions],
) -> Any:
    """Give each day an interval or a p-value for a statistic of your own.

    The interval is for the statistic's mean over days with the same path of volatility. The manual says which
    statistics each method holds for.

    Parameters
    ----------
    statistic : callable
        Takes log returns with a row a day, and gives a number for each row. A parameter ``axis`` gets -1.
    returns : array_like, IntradayReturns or Panel
        One day, many days or many assets.
    method : optional
        `LocalGaussianBootstrap`, which is the default, `WildBootstrap`, `LocalStableBootstrap`, or for days with no
        jumps `FrictionBootstrap` or `ThresholdBootstrap`.
    standard_error : callable, optional
        The statistic's, as a function of the same kind. A constant factor in it does not matter. Without it, 20
        further days are drawn from each replicate, which takes five to ten times as long.
    studentize : bool
        False divides no replicate by its own standard error. That suits a test whose statistic has no unit.
    confidence_level : float
    log : bool
        Whether to work in logs, which suits a positive statistic such as a variance.
    symmetric : bool
        Symmetric in the studentized statistic, or else equal-tailed.
    alternative : {"greater", "less", "two-sided"}, optional
        Asks for a p-value in place of an interval.
    null_value : float, optional
        The mean under the null. By default it is that of the method's days, such as those with no jumps.
    block_size : int, optional
        For the local Gaussian method: returns a block. By default the nearest to ``n^(1/3)``.
    index : float, optional
        For the local stable method: the activity index, if it is known. By default each day's estimate.
    **options
        ``n_resamples``, ``rng``, ``workers`` and the other options of `JumpTest.run`.

    Returns
    -------
    IntervalResult, TestResult or PanelResult
        A test's ``statistic`` is the studentized one.

    Examples
    --------
    >>> def downside_share(r):
    ...     return (r.clip(max=0) ** 2).sum(axis=-1) / (r**2).sum(axis=-1)
    >>> day = hf.simulate.heston(1, 78, rng=1).returns[0]
    >>> result = hf.bootstrap(downside_share, day, rng=1)
    >>> result.low < 0.5 < result.high
    True
    """
    procedure = OwnStatistic(
        statistic=statistic,
        method=method,
        standard_error=standard_error,
        studentize=studentize,
        confidence_level=confidence_level,
        log=log,
        symmetric=symmetric,
        alternative=alternative,
        null_value=null_value,
        block_size=block_size,
        index=index,
    )
    return procedure.run(returns, **options)
