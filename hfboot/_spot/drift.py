"""The drift at each time of the day, with an interval. docs/drift.md explains both."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import places_within, read_only
from hfboot._base.checks import check_choice, check_flag, check_number
from hfboot._base.durations import MINUTE
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot._base.spans import Floats, Labels, Span, result_class
from hfboot._base.types import Columns, FloatArray, Progress, Seed, Workers
from hfboot._days.batch import Batch
from hfboot._days.intraday import Returns
from hfboot._days.panel import as_market
from hfboot._engine.draws import Draws
from hfboot._engine.protocol import Drawing, Listed, Needs, Output, Procedure
from hfboot._engine.runner import Options, run
from hfboot._spot._recursions import decayed_sums
from hfboot._spot.denoising import denoised
from hfboot._spot.paths import POINT, WithCurves, clock_of, labelled
from hfboot._spot.steps import FEWEST_STEPS, TOO_FEW_STEPS, Length, check_lengths, in_order_of_days, in_steps
from hfboot.results import Result

_UNITS = np.array(["return", "minute", None], dtype=object)
_USUAL_STEPS = 10  # in five minutes. A burst needs finer ones, but those keep more of the noise.
_ROUNDING = 1e-12  # of a difference of sums of squares, beside the day's largest square


@result_class
class SpotDriftResult(WithCurves, Result[Span]):
    """The result of `SpotDrift`, with the fields of `Result`.

    Attributes
    ----------
    estimate, low, high : numpy.ndarray
        The drift and its interval, at each step that has a return. Many days have a row each, with NaN after a short
        day. The interval has no ends at a day's first step, or where the returns within reach are all the same.
    per : {"minute", "return"}
        The drift is a log return per minute, unless the bandwidth counts returns or the days have no times.
    bandwidth : float
        In returns, on average over the day.
    """

    per: Labels
    bandwidth: Floats
    _events: NDArray[np.void]
    _event_times: tuple[Any, ...] | None

    def _curve(self, name: str) -> FloatArray:
        counts = np.bincount(self._events["day"], minlength=np.size(self.n))
        values = np.full((len(counts), counts.max()), np.nan)
        values[self._events["day"], places_within(counts)] = self._events[name]
        return read_only(values[0] if isinstance(self.status, str) else values)

    def paths(self) -> "pd.DataFrame":
        """Return a row for each step that has a return.

        Returns
        -------
        pandas.DataFrame
            With ``day``, the ``index`` of the step's last return, ``estimate``, ``low`` and ``high``; and where they
            are known, ``date`` and the ``time`` at which that return ends.
        """
        return labelled(self._events, clock_of(self._event_times), self.dates)

    def _one_day(self) -> str:
        excludes_zero = (self._events["low"] > 0) | (self._events["high"] < 0)
        return f"the interval excludes zero at {excludes_zero.mean():.1%} of {len(excludes_zero):,} steps"

    def _many_days(self, usable: NDArray[np.bool_]) -> str:
        return self._one_day()


@public
@dataclass(frozen=True, kw_only=True)
class SpotDrift(Procedure):
    """The drift at each time of the day: a kernel-weighted mean of the returns so far, with Student's interval.

    No sampling, however fine, reveals the drift at an instant. The interval is for the same weighted mean of the
    true drift, at one time chosen in advance, and it narrows only as the bandwidth grows.

    Parameters
    ----------
    bandwidth, every : str, timedelta or float, optional
        As in `DriftBurstTest`, but the step is by default 30 seconds, or a tenth of a shorter bandwidth.
    kernel : {"exponential", "uniform"}
        With "uniform", the estimate is the plain mean over the last ``bandwidth``, rounded to whole steps.
    denoise : bool
        Whether the correlation between neighbouring steps is first removed. That is fitted on the whole day.
    confidence_level : float

    References
    ----------
    Christensen, Oomen and Reno (2022), for the estimator.

    Examples
    --------
    >>> day = np.random.default_rng(1).normal(0, 0.001, 390)
    >>> day[200:260] += 0.001
    >>> result = hf.SpotDrift(bandwidth=30, kernel="uniform").run(day)
    >>> bool(0 < result.low[250] < 0.001 < result.high[250]), result.per
    (True, 'return')
    """

    bandwidth: Length | None = None
    every: Length | None = None
    kernel: Literal["exponential", "uniform"] = "exponential"
    denoise: bool = True
    confidence_level: float = 0.95

    _stream = "spot drift"

    def __post_init__(self) -> None:
        check_lengths(self.bandwidth, self.every)
        check_choice("kernel", self.kernel, ("exponential", "uniform"))
        check_flag("denoise", self.denoise)
        check_number("confidence_level", self.confidence_level, 0, 1)

    def run(
        self,
        returns: Returns,
        *,
        n_resamples: int = 999,
        rng: Seed = None,
        workers: Workers = 1,
        keep_replicates: bool = False,
        progress: Progress = False,
        independent_days: bool | None = None,
    ) -> Any:
        """Estimate each day's path. The arguments are those of `JumpTest.run`, though nothing is drawn.

        Returns
        -------
        SpotDriftResult or PanelResult
            The second for many assets.
        """
        options = Options(n_resamples, rng, workers, keep_replicates, progress, independent_days)
        return run(self, {"returns": as_market(returns)}, options)

    def _description(self) -> str:
        return f"The weighted mean of the recent drift, with a pointwise {100 * self.confidence_level:g}% interval."

    def _needs(self) -> Needs:
        return Needs(FEWEST_STEPS, TOO_FEW_STEPS, stamps=True)

    def _drawing(self) -> Drawing:
        return Drawing(simulates=False)

    def _output(self) -> Output:
        return Output(SpotDriftResult, words={"per": _UNITS}, event_type=POINT, lists_every_return=True)

    def _compute(self, draws: Draws, days: Batch) -> Listed:
        columns: Columns = {"per": np.zeros(len(days.scale), np.int64), "bandwidth": np.full(len(days.scale), np.nan)}
        paths = []
        for steps in in_steps(days, self.bandwidth, self.every, _USUAL_STEPS):
            returns = denoised(steps.returns) if self.denoise else steps.returns
            mean, reach = self._mean_and_reach(returns, steps.bandwidth)
            units_a_step = steps.width / MINUTE if steps.is_timed else steps.width
            scale = days.scale[steps.rows, None] / units_a_step
            path = steps.listed(POINT, estimate=scale * mean, low=scale * (mean - reach), high=scale * (mean + reach))
            paths.append(path)
            columns["per"][steps.rows] = steps.is_timed
            columns["bandwidth"][steps.rows] = np.where(returns.any(axis=1), steps.bandwidth_in_returns(), np.nan)
        return Listed(columns, in_order_of_days(POINT, paths))

    def _mean_and_reach(self, returns: FloatArray, bandwidth: float) -> tuple[FloatArray, FloatArray]:
        """Return the weighted mean at each step, and how far its interval reaches on each side."""
        if self.kernel == "uniform":
            sums = sums_with_squared_weights = partial(_window_sums, window=round(bandwidth))
        else:
            sums = partial(decayed_sums, decay=math.exp(-1 / bandwidth))
            sums_with_squared_weights = partial(decayed_sums, decay=math.exp(-2 / bandwidth))
        ones = np.ones((1, returns.shape[1]))
        mass = sums(ones)
        squared_mass = sums_with_squared_weights(ones)
        mean = sums(returns) / mass

        # The sum of w^2 (r - mean)^2, multiplied out, since the mean differs from one step to the next.
        scatter = sums_with_squared_weights(returns**2) - 2 * mean * sums_with_squared_weights(returns)
        scatter += mean**2 * squared_mass
        sample_size = mass**2 / squared_mass
        error_factor = np.sqrt(sample_size / (sample_size - 1)) / mass  # times the scatter's root, the standard error
        quantile = _student_quantiles(sample_size - 1, (1 + self.confidence_level) / 2)
        reach = quantile * error_factor * np.sqrt(scatter)
        return mean, np.where((scatter > _ROUNDING) & (sample_size > 1), reach, np.inf)


def _window_sums(values: FloatArray, window: int) -> FloatArray:
    sums = values.cumsum(axis=1)
    sums[:, window:] -= sums[:, :-window].copy()
    return sums


def _student_quantiles(degrees: FloatArray, probability: float) -> FloatArray:
    from scipy.special import stdtrit

    # The degrees soon settle, so few are distinct, and each quantile is slow to find.
    distinct, places = np.unique(degrees.round(1).ravel(), return_inverse=True)
    return np.asarray(stdtrit(distinct, probability)[places])
