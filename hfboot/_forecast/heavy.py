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
from hfboot._forecast.joining import joined, labelled, warn_of_old_histories
from hfboot._forecast.regression import interval, interval_draws, widening_for
from hfboot._forecast.regressors import running_mean, usable_days
from hfboot._forecast.results import HAREvaluation, qlike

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
        if window is not None:
            check_integer("window", window, self._fewest_days)

        def of_asset(history: History) -> HAREvaluation:
            return self._evaluate(self._usable(history), window, confidence_level, draws, seed)

        if given.is_one:
            return labelled(of_asset(given.assets[0]), given.labels)
        fewest = (window or self._fewest_days) + self.horizon
        return joined(each_asset(of_asset, given.assets, fewest), given.labels, seed)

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
        levels = np.array([np.nanmean(squares), variance.mean()])
        measures = variance[None] / levels[1]
        first = fit_equation(measures, squares[None] / levels[0], is_stationary=False)
        second = fit_equation(measures, measures, is_stationary=True)

        forecasts = _mean_forecasts(first, second, self.horizon)
        outcomes = running_mean(measures[0], self.horizon)
        units = np.array([levels[0], levels[0] / levels[1], 1, levels[1], 1, 1])
        losses = np.array([first.loss, second.loss]) + np.array([known, len(variance)]) * np.log(2 * np.pi * levels)
        fit = HEAVYFit(
            model=self,
            params=read_only(units * np.append(first.params, second.params)),
            standard_errors=read_only(units * np.linalg.norm(np.hstack([first.influence, second.influence]), axis=0)),
            log_likelihoods=read_only(-losses / 2),
            n=len(variance),
            _forecast=(
                float(levels[0] * forecasts[-1]),
                np.log(outcomes / forecasts[: len(outcomes)]),
                widening_for(self.horizon, len(outcomes)),
                float(np.linalg.norm(first.influence @ first.slopes[0, -1])),
            ),
        )
        return _Estimate(fit, levels[0] / levels[1])

    def _evaluate(self, days: History, window: int | None, level: float, draws: FloatArray, seed: int) -> HAREvaluation:
        count = len(days.variance)
        window = window or max(self._fewest_days, min(1000, count // 2))
        if window + self.horizon > count:
            raise InputError(f"A window of {window:,} days leaves none of the {count:,} to forecast. Pass more days.")
        means = running_mean(days.variance, self.horizon)
        found = []
        for day in range(window, len(means)):
            fit, whole_day = self._fit(days.variance[day - window : day], days.other[day - window : day])
            estimate, errors, widening, error = fit._forecast  # noqa: SLF001
            outcomes = whole_day * means[[day, day - self.horizon]]
            found.append((*outcomes, estimate, *interval(estimate, errors, widening, error, level, draws)))
        actual, naive, forecast, low, high = (read_only(column) for column in np.array(found).T)
        return HAREvaluation(
            days=days.places[window : len(means)],
            actual=actual,
            forecast=forecast,
            low=low,
            high=high,
            qlike=float(qlike(actual, forecast).mean()),
            naive_qlike=float(qlike(actual, naive).mean()),
            coverage=float(np.mean((low <= actual) & (actual <= high))),
            seed=seed,
        )


def _mean_forecasts(first: Equation, second: Equation, horizon: int) -> FloatArray:
    """Return the mean of h over the period that starts on each day, and tomorrow. Later RM are as expected."""
    omega, alpha, beta = first.params
    variance = first.forecasts[0]
    expected = second.forecasts[0]
    total = np.zeros(len(variance))
    for _ in range(horizon):
        total += variance
        variance = omega + alpha * expected + beta * variance
        expected = second.params[0] + second.params[1:].sum() * expected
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
