"""The value at risk and expected shortfall of the next days, by filtered historical simulation."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import read_only
from hfboot._base.checks import check_choice, check_integer, check_number
from hfboot._base.errors import InputError
from hfboot._base.public import public
from hfboot._base.types import FloatArray, Seed
from hfboot._days.intraday import Returns
from hfboot._days.panel import Panel, as_market
from hfboot._engine.candles import require_profile
from hfboot._engine.seeds import as_seed
from hfboot._forecast.backtests import RiskEvaluation, scored
from hfboot._forecast.daily import Daily, daily_of
from hfboot._forecast.filtering import FEWEST_DAYS, MODELS, STATUSES, Status, fit_window
from hfboot._forecast.horizons import Draws
from hfboot._forecast.notices import tell_failures, tell_of_history, tell_of_unforecast
from hfboot._forecast.portfolio import portfolio_of, weights_of
from hfboot._forecast.risk_results import MEASURES, ValueAtRiskFit, measures_of
from hfboot._profile.profile import Profiles, check_profile

__all__ = ["ValueAtRisk", "ValueAtRiskFit"]

# With no window given, the first forecast has this many days before it, and none uses more than the second number.
_FIRST_WINDOW = 60
_LONGEST_WINDOW = 1000


@public
@dataclass(frozen=True, kw_only=True)
class ValueAtRisk:
    """Forecast the value at risk, expected shortfall and volatility of the return from close to close.

    The variance comes from each day's realized variance, with a factor for the night. The tail is that of the past
    returns over their volatilities, pooled over the assets and mixed with Student's t where the dates are few.

    Parameters
    ----------
    level : float
        The value at risk is the loss that is exceeded with the chance ``1 - level``. From 0.8 to 0.9999.
    horizon : int
        The return is over this many days. Above one, it comes from simulated paths.
    model : {"har", "heavy"}
        Of the variance: a `HAR` regression in logs with terms for recent returns, or `HEAVY`. All assets share one.
    estimator : {"realized", "range"}, optional
        Of each day's variance. "range" also uses the bars' highs and lows, where the ``profile`` trusts them.
        It is the default if a profile is given, except for a portfolio, whose highs and lows are not known.
    profile : Profile or mapping, optional
        For "range". In `evaluate`, fit it on days before the first that is forecast.

    References
    ----------
    Barone-Adesi, Giannopoulos and Vosper (1999), for filtered historical simulation.
    Corsi and Reno (2012), for the returns in HAR.
    Shephard and Sheppard (2010).

    Examples
    --------
    >>> days = hf.simulate.heston(500, 78, steps=78, rng=1).returns
    >>> variance = hf.measures.realized_variance(days)
    >>> risk = hf.ValueAtRisk(level=0.99).fit(variance, returns=days.sum(axis=1)).forecast(rng=1)
    >>> risk.volatility < risk.value_at_risk < risk.expected_shortfall
    True
    """

    level: float = 0.99
    horizon: int = 1
    model: Literal["har", "heavy"] = "har"
    estimator: Literal["realized", "range"] | None = None
    profile: Profiles | None = field(default=None, hash=False)

    def __post_init__(self) -> None:
        check_number("level", self.level, 0.8, 0.9999, "[]")
        check_integer("horizon", self.horizon, 1)
        check_choice("model", self.model, MODELS)
        if self.estimator is not None:
            check_choice("estimator", self.estimator, ("realized", "range"))
        check_profile(self.profile)
        if self.estimator == "range":
            require_profile(self.profile, "estimator='range'")
        if isinstance(self.profile, Mapping):  # a frozen model must not change with the caller's dict
            object.__setattr__(self, "profile", dict(self.profile))

    def fit(self, variance: Returns, *, returns: Any = None, weights: Any = None) -> ValueAtRiskFit:
        """Fit the model to one asset, to each of many, or to a portfolio of them.

        Parameters
        ----------
        variance : IntradayReturns, Panel or array_like
            The days themselves, or each day's realized variance from open to close, in any form that `HAR` takes.
            NaN marks a day that is missing, or that is only a part of a session.
        returns : array_like
            With a daily variance: each day's log return from the close before, in the root of its unit.
        weights : mapping or array_like, optional
            The portfolio's holding of each asset, as a share or in money. Its return is the weighted sum of theirs.

        Returns
        -------
        ValueAtRiskFit
            With ``forecast()``. One asset that cannot be forecast raises. Among many it gets NaN and a ``status``,
            and one warning counts those.
        """
        daily = self._daily(variance, returns, weights)
        status, window = fit_window(daily.variance, daily.returns, self.model, self.horizon > 1)
        tell_failures(daily, status)
        assert window is not None
        tell_of_history(daily, window)
        is_one = daily.symbols is None
        return ValueAtRiskFit(
            model=self,
            params=read_only(window.params),
            n=int(window.n[0]) if is_one else read_only(window.n),
            symbols=daily.symbols,
            status="ok" if is_one else read_only(STATUSES[status]),
            _window=window._asdict(),
        )

    def evaluate(
        self,
        variance: Returns,
        *,
        returns: Any = None,
        weights: Any = None,
        window: int | None = None,
        rng: Seed = None,
    ) -> RiskEvaluation:
        """Refit on the last ``window`` dates before each date, and score the forecasts. The data are those of `fit`.

        By default the first forecast follows 60 dates, and each uses all dates before it, up to 1,000. ``rng`` is for
        the paths of a horizon above one day.

        Returns
        -------
        RiskEvaluation
            With the breaches, their tests, the losses and ``compare()``.
        """
        if window is not None:
            check_integer("window", window, FEWEST_DAYS)
        daily = self._daily(variance, returns, weights)
        first = window or _FIRST_WINDOW
        if first + self.horizon > len(daily.labels):
            raise InputError(
                f"A window of {first:,} days leaves none of the {len(daily.labels):,} to forecast. Pass more days, or "
                "a shorter window."
            )
        seed = as_seed(rng)
        outcomes = np.lib.stride_tricks.sliding_window_view(daily.returns[:, first:], self.horizon, axis=1).sum(axis=2)
        measures, status = self._roll(daily, outcomes, first, window or _LONGEST_WINDOW, seed)
        is_scored = ~np.isnan(measures[0] + outcomes)
        status[status == Status.OK] = Status.TOO_FEW_DAYS
        status[is_scored.any(axis=1)] = Status.OK
        tell_failures(daily, status)
        tell_of_unforecast(daily, ~is_scored & ~np.isnan(outcomes) & (status == Status.OK)[:, None])
        outcomes[~is_scored] = np.nan
        measures[:, ~is_scored] = np.nan

        tail = 1 - self.level
        pooled = scored(outcomes, measures, tail, self.horizon, None)
        has_date = is_scored.any(axis=0)
        rows: Any = 0 if daily.symbols is None else slice(None)
        fields = dict(zip(("returns", *MEASURES), (outcomes, *measures), strict=True))
        fields = {name: read_only(values[:, has_date][rows]) for name, values in fields.items()}
        own = pooled if daily.symbols is None else scored(outcomes, measures, tail, self.horizon, 1)
        numbers: dict[str, Any] = fields | own
        return RiskEvaluation(
            days=daily.labels[first:][: len(has_date)][has_date],
            **numbers,
            pooled=pooled,
            level=self.level,
            horizon=self.horizon,
            seed=seed,
            symbols=daily.symbols,
            status=STATUSES[status][rows],
        )

    def _roll(
        self, daily: Daily, outcomes: FloatArray, first: int, window: int, seed: int
    ) -> tuple[FloatArray, NDArray[np.int8]]:
        """Return the measures x assets x the days from ``first`` on, and each asset's status in the last window."""
        tail = 1 - self.level
        draws = Draws(self.horizon, tail, seed) if self.horizon > 1 else None
        measures = np.full((len(MEASURES), *outcomes.shape), np.nan)
        for column in range(outcomes.shape[1]):
            past = slice(max(first + column - window, 0), first + column)
            status, fit = fit_window(daily.variance[:, past], daily.returns[:, past], self.model, draws is not None)
            if fit is not None:
                measures[:, :, column] = measures_of(fit, self.model, tail, draws)
        return measures, status

    def _daily(self, source: Any, returns: Any, weights: Any) -> Daily:
        if weights is not None and self.estimator == "range":
            raise InputError("A portfolio's highs and lows are not known. With weights, use estimator='realized'.")
        uses_range = self.estimator != "realized" and weights is None
        daily = daily_of(source, returns, self.profile if uses_range else None)
        if weights is None:
            return daily
        days = as_market(source) if isinstance(source, Panel) else None
        return portfolio_of(daily, weights_of(weights, daily.symbols), days)
