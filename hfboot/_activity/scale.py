"""The interval for the integrated scale: Hounyo and Varneskov (2015), Theorem 2."""

import math
from dataclasses import dataclass

import numpy as np

from hfboot._activity.power_procedure import FEWEST_RETURNS, NO_INDEX, PowerProcedure
from hfboot._activity.variations import (
    check_power,
    power_variations,
)
from hfboot._base.checks import check_number
from hfboot._base.public import public
from hfboot._base.spans import Floats, ManyDays, OneDay, Span, result_class
from hfboot._base.types import Columns
from hfboot._days.batch import Batch
from hfboot._engine.draws import Draws
from hfboot._engine.intervals import describe_interval, interval
from hfboot._engine.protocol import Needs, Output
from hfboot._nulls.asymptotic import Asymptotic
from hfboot.results import IntervalResult


@result_class
class PowerVariationResult(IntervalResult[Span]):
    """The result of `PowerVariationInterval`: an `IntervalResult` with the ``index``, given or estimated."""

    index: Floats


@public
@dataclass(frozen=True, kw_only=True)
class PowerVariationInterval(
    PowerProcedure[PowerVariationResult[OneDay], PowerVariationResult[ManyDays], PowerVariationResult]
):
    """A symmetric percentile-t interval for each day's integrated scale, ``E|S|^p`` times the integral of ``sigma^p``.

    The estimate is ``n^(p / index - 1) V(p, 1)`` (Hounyo and Varneskov 2015, Theorem 2). With an estimated index its
    logarithm is ``(1 - L) ln V(p, 1) + L ln V(p, 2) - ln n`` for ``L = log2 n``. That is studentized as a whole, so
    the interval allows for the error in the index, which the paper's Remark 4 ignores.

    Parameters
    ----------
    power : float
        ``p``, between 0 and 1.
    index : float, optional
        The activity index if it is known: at most 2, and at least ``2 power + 0.01``.
    confidence_level : float
    method : LocalStableBootstrap or Asymptotic, optional
        By default ``LocalStableBootstrap()``.

    References
    ----------
    Hounyo and Varneskov (2015), Theorem 2.

    Examples
    --------
    >>> days = hf.simulate.locally_stable(1, 390, index=1.8, rng=1)
    >>> result = hf.PowerVariationInterval(index=1.8).run(days.returns[0], rng=1)
    >>> bool(result.low < days.integrated_scale[0] < result.high)
    True
    """

    index: float | None = None
    confidence_level: float = 0.95

    def __post_init__(self) -> None:
        super().__post_init__()
        check_power(self.power, index=self.index)
        check_number("confidence_level", self.confidence_level, 0, 1)

    def _description(self) -> str:
        return describe_interval(self.confidence_level, "the integrated scale")

    def _needs(self) -> Needs:
        return Needs(FEWEST_RETURNS, NO_INDEX, remedy_for_zeros="Sample more coarsely.")

    def _output(self) -> Output:
        return Output(PowerVariationResult)

    def _compute(self, draws: Draws, days: Batch) -> Columns:
        variations = power_variations(days.returns, self.power)
        if self.index is None:
            index = variations.index
            clamped = variations.clamped_index
            form = "log scale"
            b = math.log2(days.n)
        else:
            index = clamped = np.full(len(days.scale), float(self.index))
            form = "scale"
            b = 0
        a = 1 - b  # the log estimate is a ln V(p, 1) + b ln V(p, 2), plus a constant
        estimate = days.n ** (self.power / index - 1) * variations.lag_1 * days.scale**self.power
        error = estimate * variations.contrast_error(clamped, a, b)

        is_estimated = self.index is None
        plan = None
        if not isinstance(self.method, Asymptotic):
            plan = variations.plan(form, clamped, a, b, on_grid=draws.are_shared and is_estimated)
        ends = interval(estimate, error, draws, plan, level=self.confidence_level, symmetric=True, log=is_estimated)
        return ends | {"index": index}
