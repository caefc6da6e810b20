"""The heterogeneous autoregression of realized variance (Corsi 2009), and its usual variants."""

from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hfboot._base.arrays import read_only
from hfboot._base.checks import check_choice, check_flag, check_integer
from hfboot._base.errors import InputError, warn
from hfboot._base.public import public
from hfboot._base.types import FloatArray, Seed
from hfboot._base.warning_kinds import ForecastWarning
from hfboot._days.intraday import Returns
from hfboot._engine.seeds import as_seed
from hfboot._forecast.assets import each_asset, stacked
from hfboot._forecast.histories import History, histories
from hfboot._forecast.joining import evaluate_each, rolling_window, scored_forecasts, warn_of_old_histories
from hfboot._forecast.regression import Regression, interval_draws, predict, r_squared, regress
from hfboot._forecast.regressors import HISTORY, NEEDS, SPANS, regressors, running_mean, second_measure, usable_days
from hfboot._forecast.results import Forecast, HAREvaluation, HARFit

__all__ = ["HAR", "Forecast", "HAREvaluation", "HARFit"]

_FEWEST_ROWS = 30


class _Design(NamedTuple):
    """Row i belongs to the day HISTORY - 1 + i. The last rows have no outcome yet."""

    names: tuple[str, ...]
    terms: FloatArray
    period_means: FloatArray  # of the variance, by each period's first day
    places: NDArray[np.intp]  # of the usable days, among all

    @property
    def outcomes(self) -> FloatArray:
        return self.period_means[HISTORY:]


@public
@dataclass(frozen=True, kw_only=True)
class HAR:
    """Forecast the variance from its means over the last day, week (5 days) and month (22 days).

    Parameters
    ----------
    model : {"har", "har-j", "har-cj", "harq", "shar"}
        "har-j" adds the day's jump variation. "har-cj" splits each mean into its continuous and jump parts. "harq"
        trusts the day less where it is measured badly. "shar" splits the day into its two semivariances.
    horizon : int
        The forecast is of the mean daily variance over this many days.
    log : bool
        Regress the logs of the means, which usually forecasts better and is never negative.
    jump_spans : tuple of {"day", "week", "month"}, optional
        The means of the jumps that enter. By default the day for "har-j", and all three for "har-cj".
    lags : int, optional
        Of the Newey-West errors. By default 22, or twice the horizon if that is more.

    References
    ----------
    Corsi (2009).
    Andersen, Bollerslev and Diebold (2007), for the jumps.
    Bollerslev, Patton and Quaedvlieg (2016), for the quarticity.
    Patton and Sheppard (2015), for the semivariances.
    Newey and West (1987).

    Examples
    --------
    >>> variance = hf.measures.realized_variance(hf.simulate.heston(300, 78, steps=78, rng=1).returns)
    >>> fit = hf.HAR(log=True).fit(variance)
    >>> fit.terms
    ('constant', 'day', 'week', 'month')
    >>> tomorrow = fit.forecast(rng=1)
    >>> tomorrow.low < tomorrow.estimate < tomorrow.high
    True
    """

    model: Literal["har", "har-j", "har-cj", "harq", "shar"] = "har"
    horizon: int = 1
    log: bool = False
    jump_spans: tuple[Literal["day", "week", "month"], ...] | None = None
    lags: int | None = None

    def __post_init__(self) -> None:
        check_choice("model", self.model, NEEDS)
        check_integer("horizon", self.horizon, 1)
        check_flag("log", self.log)
        if self.lags is not None:
            check_integer("lags", self.lags, 0)
        if self.jump_spans is not None:
            if "jumps" not in NEEDS[self.model] or isinstance(self.jump_spans, str):
                raise InputError(
                    "jump_spans must be a tuple such as ('day', 'week'), and goes with 'har-j' or 'har-cj'."
                )
            object.__setattr__(self, "jump_spans", tuple(self.jump_spans))
            for span in self.jump_spans:
                check_choice("Each of jump_spans", span, SPANS)

    def fit(
        self,
        variance: Returns,
        *,
        jumps: ArrayLike | None = None,
        bipower: ArrayLike | None = None,
        quarticity: ArrayLike | None = None,
        downside: ArrayLike | None = None,
    ) -> HARFit:
        """Fit the model to one asset, or to each of many. Days with NaN or no variance are left out, with a warning.

        Parameters
        ----------
        variance : array_like, IntradayReturns or Panel
            Each day's realized variance, or the days themselves. Dated days may come in any order. Many assets come as
            a panel, an array of assets x days, a frame with a column each, or a Series indexed by symbol and date.
        jumps : array_like
            For "har-cj" or "har-j": each day's part of it from jumps, as from `JumpScanResult.jump_variation`.
        bipower : array_like
            For "har-j", in place of jumps, which are then ``max(variance - bipower, 0)``.
        quarticity, downside : array_like
            The realized quarticity for "harq", and the downside semivariance for "shar".

        Returns
        -------
        HARFit
            With ``params``, ``standard_errors`` and ``forecast()``. One asset that cannot be fitted raises. Among many
            it gets NaN and a ``status``, and one warning counts those.
        """
        name, other = second_measure(self.model, jumps=jumps, bipower=bipower, quarticity=quarticity, downside=downside)
        given = histories(variance, name, other)
        if given.is_one:
            return self._fit(given.assets[0], name)
        found, status = each_asset(partial(self._fit, name=name), given.assets, self._fewest_days)
        warn_of_old_histories(given, status)
        terms = next(own.terms for own in found.values() if isinstance(own, HARFit))
        numbers: dict[str, Any] = {
            each: stacked(found, each) for each in ("params", "standard_errors", "r_squared", "n")
        }
        return HARFit(model=self, terms=terms, symbols=tuple(found), status=status, _assets=found, **numbers)

    def evaluate(
        self,
        variance: Returns,
        *,
        jumps: ArrayLike | None = None,
        bipower: ArrayLike | None = None,
        quarticity: ArrayLike | None = None,
        downside: ArrayLike | None = None,
        window: int | None = None,
        confidence_level: float = 0.9,
        n_resamples: int = 999,
        rng: Seed = None,
    ) -> HAREvaluation:
        """Refit on the last ``window`` days before each day, and score the forecasts. The measures are those of `fit`.

        By default the window is half of the days, and at most 1,000.

        Returns
        -------
        HAREvaluation
            With ``qlike`` and ``coverage``.

        References
        ----------
        Patton (2011), for QLIKE.
        """
        name, other = second_measure(self.model, jumps=jumps, bipower=bipower, quarticity=quarticity, downside=downside)
        given = histories(variance, name, other)
        seed = as_seed(rng)
        draws = interval_draws(confidence_level, n_resamples, seed)

        def of_asset(history: History) -> HAREvaluation:
            return self._evaluate(self._design(history, name), window, confidence_level, draws, seed)

        return evaluate_each(of_asset, given, window, self._fewest_days, self.horizon)

    def _fit(self, history: History, name: str | None) -> HARFit:
        design = self._design(history, name)
        fit = self._regress(design, slice(len(design.outcomes)))
        if not fit.is_identified:
            raise InputError(
                f"The terms {', '.join(design.names)} cannot be told apart, as when the variance is constant or no day "
                "has a jump. Pass more days, or choose a simpler model."
            )
        return HARFit(
            model=self,
            terms=design.names,
            params=read_only(fit.params),
            standard_errors=read_only(np.sqrt(fit.covariance.diagonal())),
            r_squared=r_squared(fit),
            n=len(fit.target),
            _regression=tuple(fit),
            _latest=design.terms[-1].copy(),  # which frees the other rows
        )

    def _evaluate(
        self, design: _Design, window: int | None, level: float, draws: FloatArray, seed: int
    ) -> HAREvaluation:
        """Score the forecasts, with places for their days."""
        window = rolling_window(window, len(design.places), self._fewest_days, self.horizon)
        first = window - HISTORY
        found = []
        for row in range(first, len(design.outcomes)):
            fit = self._regress(design, slice(row - first, row - self.horizon + 1))
            found.append(predict(fit, design.terms[row].copy(), self.log, level, draws))
        floored = sum(prediction.is_floored for prediction in found)
        if floored:
            warn(
                f"{floored:,} forecasts were below every past variance, so the mean stood in. Try log=True.",
                ForecastWarning,
            )
        count = len(found)
        return scored_forecasts(
            places=design.places[window:][:count],
            actual=design.outcomes[first:],
            naive=design.period_means[window - self.horizon :][:count],
            forecasts=np.array([(prediction.mean, prediction.low, prediction.high) for prediction in found]).T,
            seed=seed,
        )

    @property
    def _fewest_days(self) -> int:
        return HISTORY - 1 + self.horizon + _FEWEST_ROWS

    def _design(self, history: History, name: str | None) -> _Design:
        daily = usable_days(history, name)
        if len(daily.variance) < self._fewest_days:
            raise InputError(
                f"There are {len(daily.variance):,} usable days, and this model needs at least {self._fewest_days}. "
                "Pass more days: some hundreds are better."
            )
        usual = {"har-j": ("day",), "har-cj": tuple(SPANS)}.get(self.model, ())
        terms = regressors(self.model, daily, self.log, usual if self.jump_spans is None else self.jump_spans)
        means = running_mean(daily.variance, self.horizon)
        return _Design(tuple(terms), np.array(list(terms.values())).T, means, daily.places)

    def _regress(self, design: _Design, rows: slice) -> Regression:
        outcomes = design.outcomes[rows]
        lags = max(HISTORY, 2 * self.horizon) if self.lags is None else self.lags
        if self.lags is not None and lags >= len(outcomes):
            raise InputError(f"lags must be fewer than the {len(outcomes):,} days in the regression, not {lags:,}.")
        return regress(design.terms[rows], np.log(outcomes) if self.log else outcomes, lags, self.horizon)
