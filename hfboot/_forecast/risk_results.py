"""What `ValueAtRisk` fits and forecasts: numbers for one asset, and arrays in the order of ``symbols`` for many."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from hfboot._base.arrays import read_only
from hfboot._base.display import Shown
from hfboot._base.errors import InputError
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot._base.types import FloatArray, PerDay, Seed
from hfboot._base.words import counted
from hfboot._engine.seeds import as_seed
from hfboot._forecast.assets import position_of, symbol_index, tally_of
from hfboot._forecast.filtering import MODELS, Window
from hfboot._forecast.horizons import Draws, path_multiples
from hfboot._forecast.resampling import check_resamples, error_bounds
from hfboot._forecast.tails import law_of, quantile_and_shortfall

MEASURES = ("value_at_risk", "expected_shortfall", "volatility")
_COLUMNS = tuple(name + end for name in MEASURES for end in ("", "_low", "_high"))
_FORMAT = 1


@public
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RiskForecast(Shown):
    """The risk of the log return from the last close to the one ``horizon`` days later.

    For many assets the numbers are arrays in the order of ``symbols``, and ``forecast[symbol]`` picks one asset.

    Attributes
    ----------
    value_at_risk : float
        The loss that is exceeded with the chance ``1 - level``, as a positive number.
    expected_shortfall : float
        The mean of the losses beyond it.
    volatility : float
        The return's standard deviation, over the whole horizon.
    value_at_risk_low, value_at_risk_high, expected_shortfall_low, expected_shortfall_high : float
        Their intervals, which ``seed`` repeats; NaN if no resamples were asked for.
    volatility_low, volatility_high : float
        Likewise.
    symbols, status
        As in `ValueAtRiskFit`.
    """

    value_at_risk: PerDay
    value_at_risk_low: PerDay
    value_at_risk_high: PerDay
    expected_shortfall: PerDay
    expected_shortfall_low: PerDay
    expected_shortfall_high: PerDay
    volatility: PerDay
    volatility_low: PerDay
    volatility_high: PerDay
    level: float
    horizon: int
    confidence_level: float
    seed: int
    symbols: tuple[Any, ...] | None = None
    status: PerDay = "ok"

    def __getitem__(self, symbol: Any) -> "RiskForecast":
        row = position_of(self.symbols, symbol)
        own: dict[str, Any] = {name: float(getattr(self, name)[row]) for name in _COLUMNS}
        return replace(self, **own, symbols=None, status=self.status[row])

    def to_pandas(self) -> "pd.DataFrame":
        """Return a row an asset.

        Returns
        -------
        pandas.DataFrame
            With the three measures and their intervals; for many assets also ``status``, and indexed by symbol.
        """
        columns = {name: getattr(self, name) for name in _COLUMNS}
        if self.symbols is None:
            return pd.DataFrame([columns])
        return pd.DataFrame(columns | {"status": self.status}, symbol_index(self.symbols))

    def __repr__(self) -> str:
        title = f"RiskForecast ({100 * self.level:g}%, {counted(self.horizon, 'day')}"
        if self.symbols is not None:
            return f"{title}, {tally_of(self.status)}, median value at risk {np.nanmedian(self.value_at_risk):.4g})"
        lines = [f"{title})"]
        for name in MEASURES:
            value, low, high = (getattr(self, name + end) for end in ("", "_low", "_high"))
            interval = "" if np.isnan(low) else f"  ({100 * self.confidence_level:g}% interval {low:.4g} to {high:.4g})"
            lines.append(f"  {name.replace('_', ' '):<20}{value:.4g}{interval}")
        return "\n".join(lines)


@public
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ValueAtRiskFit(Shown):
    """A fitted `ValueAtRisk` model.

    Attributes
    ----------
    terms : tuple of str
        The names of the parameters of the variance's model, which all assets share.
    params : numpy.ndarray
    n : int
        The days with both a variance and a return.
    symbols : tuple or None
        For many assets, whose order is that of ``n``, of ``status`` and of the forecasts.
    status : str
        "ok"; or for one of many assets, which then gets NaN, "too few days", "no recent days" or "cannot be fitted".
    """

    model: Any
    params: FloatArray
    n: PerDay
    symbols: tuple[Any, ...] | None = None
    status: PerDay = "ok"
    _window: dict[str, Any] = field(default_factory=dict)  # a plain mapping, so that a pickle names no private class
    _format: int = field(default_factory=lambda: _FORMAT)

    @property
    def terms(self) -> tuple[str, ...]:
        """The names of the parameters."""
        return MODELS[self.model.model].TERMS[: len(self.params)]

    def forecast(self, confidence_level: float = 0.9, *, n_resamples: int = 999, rng: Seed = None) -> RiskForecast:
        """Forecast the period after the last day, with a bootstrap interval for each measure.

        With ``n_resamples=0`` there are no intervals. The measures of one day depend on no random number.

        Returns
        -------
        RiskForecast
            With ``value_at_risk``, ``expected_shortfall`` and ``volatility``.
        """
        if self._format > _FORMAT:
            raise InputError("This fit was stored by a later hfboot. Upgrade hfboot.")
        check_resamples(confidence_level, n_resamples, may_be_zero=True)
        seed = as_seed(rng)
        window = Window(**self._window)
        tail = 1 - self.model.level
        draws = Draws(self.model.horizon, tail, seed) if self.model.horizon > 1 else None
        estimates = measures_of(window, self.model.model, tail, draws)
        ends = np.full((2, *estimates.shape), np.nan)
        if n_resamples:
            ends = estimates * window.of_all(error_bounds(window, tail, confidence_level, n_resamples, seed))
        columns = read_only(np.stack([estimates, *ends], axis=1).reshape(len(_COLUMNS), -1))
        numbers: dict[str, Any] = dict(zip(_COLUMNS, columns if self.symbols else columns[:, 0].tolist(), strict=True))
        return RiskForecast(
            **numbers,
            level=self.model.level,
            horizon=self.model.horizon,
            confidence_level=confidence_level,
            seed=seed,
            symbols=self.symbols,
            status=self.status,
        )

    def to_pandas(self) -> "pd.DataFrame":
        """Return a row a term.

        Returns
        -------
        pandas.DataFrame
            With ``estimate``.
        """
        return pd.DataFrame({"estimate": self.params}, pd.Index(self.terms, name="term"))

    def __repr__(self) -> str:
        size = f"{self.n:,} days" if self.symbols is None else tally_of(self.status)
        rows = (f"  {term:<15}{value:>8.3f}" for term, value in zip(self.terms, self.params, strict=True))
        return "\n".join([f"ValueAtRiskFit ({self.model.model}, {size})", *rows])


def measures_of(window: Window, model: str, tail: float, draws: Draws | None) -> FloatArray:
    """Return the three measures as rows, with a column for each of all assets. ``draws`` are those of the paths."""
    if draws is None:
        law = law_of(window.residuals, window.counts.sum(), window.spread)
        quantile, shortfall = quantile_and_shortfall(law, tail)
        multiples = np.array([quantile, shortfall, [1]])
    else:
        multiples = path_multiples(window, MODELS[model], draws, tail)
    return window.of_all(multiples * np.sqrt(window.variances))
