"""The HEAVY model of Shephard and Sheppard (2010), fitted to each asset alone."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hfboot._base.arrays import read_only
from hfboot._base.checks import check_integer
from hfboot._base.errors import InputError
from hfboot._base.public import public
from hfboot._base.types import FloatArray, Seed
from hfboot._days.intraday import Returns
from hfboot._engine.seeds import as_seed
from hfboot._forecast.assets import each_asset, stacked
from hfboot._forecast.daily import daily_of
from hfboot._forecast.heavy_equation import Equation, fit_equation
from hfboot._forecast.heavy_results import HEAVYFit
from hfboot._forecast.histories import MEND, Histories, History
from hfboot._forecast.joining import evaluate_each, rolling_window, scored_forecasts, warn_of_old_histories
from hfboot._forecast.regression import interval, interval_draws, widening_for
from hfboot._forecast.regressors import running_mean, usable_days
from hfboot._forecast.results import HAREvaluation

__all__ = ["HEAVY", "HEAVYFit"]

_FEWEST_DAYS = 50


class _Estimate(NamedTuple):
    fit: HEAVYFit
    whole_day: float  # the mean squared return over the mean realized variance


@public
@dataclass(frozen=True, kw_only=True)
class HEAVY:
    """Forecast the variance from close to close, as GARCH does, but from each day's realized variance RM.

    The return's variance follows ``h = omega + alpha RM + beta h``, with the day before on the right. The expected RM
    follows an equation of the same form, which carries a forecast beyond one day. The mean return is taken as zero.

    Parameters
    ----------
    horizon : int
        The forecast is of the mean daily variance over this many days.

    References
    ----------
    Shephard and Sheppard (2010).

    Examples
    --------
    >>> days = hf.simulate.heston(500, 78, steps=78, rng=1).returns
    >>> fit = hf.HEAVY().fit(hf.measures.realized_variance(days), returns=days.sum(axis=1))
    >>> fit.terms[:3]
    ('omega', 'alpha', 'beta')
    >>> tomorrow = fit.forecast(rng=1)
    >>> tomorrow.low < tomorrow.estimate < tomorrow.high
    True
    """

    horizon: int = 1

    def __post_init__(self) -> None:
        check_integer("horizon", self.horizon, 1)

    def fit(self, variance: Returns, *, returns: Any = None) -> HEAVYFit:
        """Fit both equations to one asset, or to each of many. The data are those of `ValueAtRisk.fit`.

        Returns
        -------
        HEAVYFit
            With ``params``, ``standard_errors`` and ``forecast()``. One asset that cannot be fitted raises. Among many
            it gets NaN and a ``status``, and one warning counts those.
        """
        given = _histories(variance, returns)

        def of_asset(history: History) -> HEAVYFit:
            days = self._usable(history)
            return self._fit(days.variance, days.other).fit

        if given.is_one:
            return of_asset(given.assets[0])
        found, status = each_asset(of_asset, given.assets, self._fewest_days)
        warn_of_old_histories(given, status)
        names = ("params", "standard_errors", "log_likelihoods", "n")
        numbers: dict[str, Any] = {name: stacked(found, name) for name in names}
        return HEAVYFit(model=self, symbols=tuple(found), status=status, _assets=found, **numbers)

    def evaluate(
        self,
        variance: Returns,
        *,
        returns: Any = None,
        window: int | None = None,
        confidence_level: float = 0.9,
        n_resamples: int = 999,
        rng: Seed = None,
    ) -> HAREvaluation:
        """Refit on the last ``window`` days before each day, and score the forecasts, as `HAR.evaluate` does.

        A squared return is too noisy an outcome. So the outcome is the realized variance, scaled to the whole day by
        the window's mean squared return over its mean realized variance.

        Returns
        -------
        HAREvaluation
            With ``qlike`` and ``coverage``.

        References
        ----------
        Patton (2011), for QLIKE.
        """
        given = _histories(variance, returns)
        seed = as_seed(rng)
        draws = interval_draws(confidence_level, n_resamples, seed)

        def of_asset(history: History) -> HAREvaluation:
            return self._evaluate(self._usable(history), window, confidence_level, draws, seed)

        return evaluate_each(of_asset, given, window, self._fewest_days, self.horizon)

    @property
    def _fewest_days(self) -> int:
        return _FEWEST_DAYS + self.horizon - 1

    def _usable(self, history: History) -> History:
        """Leave out the days with no variance. One that lacks only its return still tells of the next day."""
        usable_days(history._replace(other=history.variance), None)
        is_usable = history.variance > 0
        days = History(history.variance[is_usable], history.other[is_usable], history.places[is_usable], None)
        count = np.count_nonzero(~np.isnan(days.other))
        if count < self._fewest_days:
            raise InputError(
                f"There are {count:,} days with a variance and a return, and this model needs at least "
                f"{self._fewest_days}. Pass more days: some hundreds are better."
            )
        return days

    def _fit(self, variance: FloatArray, returns: FloatArray) -> _Estimate:
        squares = returns**2
        known = np.count_nonzero(~np.isnan(squares))
        if not np.nansum(squares) or not np.ptp(variance):
            raise InputError(f"The returns are all zero, or the variance is constant. {MEND}, and log returns.")
        # Each equation is fitted in units of its own outcomes' mean.
        mean_square = np.nanmean(squares)
        mean_variance = variance.mean()
        whole_day = mean_square / mean_variance
        measures = variance[None] / mean_variance
        of_returns = fit_equation(measures, squares[None] / mean_square, is_stationary=False)
        of_measure = fit_equation(measures, measures, is_stationary=True)

        forecasts = _mean_forecasts(of_returns, of_measure, self.horizon)
        outcomes = running_mean(measures[0], self.horizon)
        units = np.array([mean_square, whole_day, 1, mean_variance, 1, 1])  # of the six parameters
        influence = np.hstack([of_returns.influence, of_measure.influence])
        # A normal log likelihood is minus half the sum of ln(2 pi h) + y / h, with h in the data's own units.
        constants = np.array([known, len(variance)]) * np.log(2 * np.pi * np.array([mean_square, mean_variance]))
        losses = np.array([of_returns.loss, of_measure.loss]) + constants
        fit = HEAVYFit(
            model=self,
            params=read_only(units * np.append(of_returns.params, of_measure.params)),
            standard_errors=read_only(units * np.linalg.norm(influence, axis=0)),
            log_likelihoods=read_only(-losses / 2),
            n=len(variance),
            _forecast=(
                float(mean_square * forecasts[-1]),
                np.log(outcomes / forecasts[: len(outcomes)]),
                widening_for(self.horizon, len(outcomes)),
                float(np.linalg.norm(of_returns.influence @ of_returns.slopes[0, -1])),
            ),
        )
        return _Estimate(fit, whole_day)

    def _evaluate(self, days: History, window: int | None, level: float, draws: FloatArray, seed: int) -> HAREvaluation:
        window = rolling_window(window, len(days.variance), self._fewest_days, self.horizon)
        means = running_mean(days.variance, self.horizon)
        whole_days = []
        forecasts = []
        for day in range(window, len(means)):
            fit, whole_day = self._fit(days.variance[day - window : day], days.other[day - window : day])
            estimate, errors, widening, error = fit._forecast  # noqa: SLF001
            low, high = interval(estimate, errors, widening, error, level, draws)
            whole_days.append(whole_day)
            forecasts.append((estimate, low, high))
        return scored_forecasts(
            places=days.places[window : len(means)],
            actual=whole_days * means[window:],
            naive=whole_days * means[window - self.horizon : -self.horizon],
            forecasts=np.array(forecasts).T,
            seed=seed,
        )


def _mean_forecasts(of_returns: Equation, of_measure: Equation, horizon: int) -> FloatArray:
    """Return the mean of h over the period that starts on each day, and tomorrow. Later RM are as expected."""
    omega, alpha, beta = of_returns.params
    measure_omega, measure_alpha, measure_beta = of_measure.params
    variance = of_returns.forecasts[0]
    expected = of_measure.forecasts[0]
    total = np.zeros(len(variance))
    for _ in range(horizon):
        total += variance
        variance = omega + alpha * expected + beta * variance
        expected = measure_omega + (measure_alpha + measure_beta) * expected
    return total / horizon


def _histories(variance: Returns, returns: Any) -> Histories:
    """Give each asset the days on which it has a variance or a return."""
    daily = daily_of(variance, returns)
    is_given = ~(np.isnan(daily.variance) & np.isnan(daily.returns))
    assets = {}
    for row, symbol in enumerate(daily.symbols or [0]):
        places = np.flatnonzero(is_given[row])
        stamps = daily.labels[places] if daily.labels.dtype.kind == "M" else None
        assets[symbol] = History(daily.variance[row, places], daily.returns[row, places], places, stamps)
    return Histories(assets, daily.symbols is None, daily.labels)
