"""The test for drift bursts. docs/drift.md explains it."""

from dataclasses import dataclass

import numpy as np

from hfboot._base.checks import check_flag, check_integer, check_method, check_number
from hfboot._base.errors import InputError
from hfboot._base.public import public
from hfboot._base.spans import ManyDays, OneDay
from hfboot._base.types import Columns
from hfboot._days.batch import Batch
from hfboot._engine.chunks import scatter
from hfboot._engine.draws import Draws
from hfboot._engine.procedure import OneAssetProcedure
from hfboot._engine.protocol import Drawing, Listed, Needs, Output
from hfboot._nulls.asymptotic import Asymptotic
from hfboot._spot.burst_results import TESTED_STEP, DriftBurstResult, PanelBurstResult
from hfboot._spot.published import as_published
from hfboot._spot.signs import Tested, with_random_signs
from hfboot._spot.steps import FEWEST_STEPS, TOO_FEW_STEPS, Length, Steps, check_lengths, in_order_of_days, in_steps

_PAPERS_WINDOW = 3
_USUAL_STEPS = 60  # in five minutes


@public
@dataclass(frozen=True, kw_only=True)
class DriftBurstTest(OneAssetProcedure[DriftBurstResult[OneDay], DriftBurstResult[ManyDays], DriftBurstResult]):
    """Test each day for a drift burst: a run of the price in one direction, too steady for its volatility.

    At the end of each step, the statistic is an exponentially weighted mean of the returns so far, over its standard
    error. The day's p-value is that of its largest size. The days may be ticks, as from ``load_days(..., ticks=1)``,
    or lie on a grid.

    Parameters
    ----------
    bandwidth : str, timedelta or float, optional
        The age at which a return's weight has fallen by the factor e, as a time or a number of returns. By default
        five minutes, or a 78th of a day that has no times, and at least five steps.
    every : str, timedelta or float, optional
        The step, in the same unit. By default five seconds, or a 60th of a shorter bandwidth. It is never shorter
        than the day's mean return, and on a grid it is a whole number of returns.
    variance_ratio : float
        The bandwidth of the variance, as a multiple of that of the drift.
    method : Asymptotic, optional
        By default the steps' returns get random signs, which allows for any path of volatility and for jumps.
        ``Asymptotic()`` is the test as published, on pre-averaged ticks with Gaussian critical values.
    denoise : bool
        Whether the default method first removes the correlation between neighbouring steps.
    window, lags : int, optional
        For ``Asymptotic()``: the prices that a pre-averaged return spans, 3 by default and 2 for no averaging; and
        the lags of the variance, by default ``2 (window - 1)`` more than Newey and West's choice for the day.
    critical_level : float
        The level of the result's ``critical_value``.

    References
    ----------
    Christensen, Oomen and Reno (2022). The random signs and the denoising are ours.

    Examples
    --------
    >>> day = hf.simulate.heston(1, 4680, rng=1).returns[0]
    >>> day[2000:2060] -= 0.0002
    >>> result = hf.DriftBurstTest().run(day, rng=1)
    >>> result.pvalue, 2000 < result.burst_index < 2070
    (0.001, True)
    """

    bandwidth: Length | None = None
    every: Length | None = None
    variance_ratio: float = 5.0
    method: Asymptotic | None = None
    denoise: bool = True
    window: int | None = None
    lags: int | None = None
    critical_level: float = 0.05

    _stream = "drift burst"

    def __post_init__(self) -> None:
        check_lengths(self.bandwidth, self.every)
        check_number("variance_ratio", self.variance_ratio, 1, brackets="[)")
        check_method(self.method, Asymptotic)
        check_flag("denoise", self.denoise)
        check_number("critical_level", self.critical_level, 0, 0.5, "(]")
        if self.window is not None:
            check_integer("window", self.window, 2)
        if self.lags is not None:
            check_integer("lags", self.lags, 0)
        if self.method is None and (self.window is not None or self.lags is not None):
            raise InputError("window and lags belong to the test as published. Pass method=Asymptotic() with them.")
        if self.method is not None and not self.denoise:
            raise InputError("denoise belongs to the default method. For Asymptotic(), pass window=2 and lags=0.")

    def _description(self) -> str:
        return "Null: the price had no drift burst."

    def _needs(self) -> Needs:
        fewest = max(FEWEST_STEPS, self.window or 0, self.lags or 0)
        if self.method is None:
            return Needs(fewest, TOO_FEW_STEPS, stamps=True)
        warming_up = "This method also needs steps after the variance's first bandwidth."
        return Needs(fewest, f"{TOO_FEW_STEPS} {warming_up}", stamps=True)

    def _drawing(self) -> Drawing:
        return Drawing(simulates=self.method is None)

    def _output(self) -> Output:
        return Output(DriftBurstResult, PanelBurstResult, event_type=TESTED_STEP, lists_every_return=True)

    def _compute(self, draws: Draws, days: Batch) -> Listed:
        count = len(days.scale)
        columns: Columns = {"statistic": np.full(count, np.nan)}
        paths = []
        for steps in in_steps(days, self.bandwidth, self.every, _USUAL_STEPS):
            tested = self._test(draws.take(steps.rows), days, steps)
            scatter(_of_largest(tested, steps, draws.n_resamples), steps.rows, columns, count)
            path = steps.listed(
                TESTED_STEP,
                log_price=steps.returns.cumsum(axis=1) * days.scale[steps.rows, None],
                statistic=np.where(tested.is_tested, tested.statistic, np.nan),
                pvalue=np.where(tested.is_tested, tested.pvalue, np.nan),
            )
            paths.append(path)
        return Listed(columns, in_order_of_days(TESTED_STEP, paths))

    def _test(self, draws: Draws, days: Batch, steps: Steps) -> Tested:
        if self.method is None:
            return with_random_signs(
                draws, steps, variance_ratio=self.variance_ratio, denoise=self.denoise, level=self.critical_level
            )
        return as_published(
            days.returns[steps.rows],
            steps,
            variance_ratio=self.variance_ratio,
            window=self.window or _PAPERS_WINDOW,
            lags=self.lags,
            level=self.critical_level,
        )


def _of_largest(tested: Tested, steps: Steps, n_resamples: int) -> Columns:
    """Return each day's fields, which are those of the step at which its statistic is largest."""
    size = np.abs(tested.statistic)
    peak = (np.arange(len(size)), size.argmax(axis=1))
    return {
        "statistic": np.where(tested.is_tested[peak], size[peak], np.nan),
        "pvalue": tested.pvalue[peak],
        "resamples_used": np.full(len(size), n_resamples, np.int64),
        "burst_index": steps.last[peak],
        "bandwidth": np.full(len(size), steps.bandwidth_in_returns()),
        **tested.columns,
    }
