"""What `HAR` returns: numbers for one asset, and arrays in the order of ``symbols`` for many."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import read_only
from hfboot._base.display import Shown
from hfboot._base.errors import warn
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot._base.types import FloatArray, PerDay, Seed
from hfboot._base.warning_kinds import ForecastWarning
from hfboot._days.panel import some_of
from hfboot._engine.seeds import as_seed
from hfboot._forecast.assets import Found, one_of, symbol_index, table_of_terms, tally_of
from hfboot._forecast.regression import Regression, interval_draws, predict

_FORECAST = ("estimate", "mean", "low", "high")
_PERIOD = ("actual", "forecast", "low", "high")


@public
@dataclass(frozen=True, kw_only=True)
class Forecast(Shown):
    """The mean daily variance over the ``horizon`` days after the last: an ``estimate``, from ``low`` to ``high``.

    In logs the ``estimate`` is the exponential of the fit, which is near the median. The ``mean`` allows for that, and
    is the one to add up or to price with. In levels they are equal. ``seed`` repeats the interval.

    For many assets these four are arrays in the order of ``symbols``, with NaN where the ``status`` is not "ok".
    """

    estimate: PerDay
    mean: PerDay
    low: PerDay
    high: PerDay
    confidence_level: float
    horizon: int
    seed: int
    symbols: tuple[Any, ...] | None = field(default=None, repr=False)
    status: PerDay = field(default="ok", repr=False)

    def to_pandas(self) -> "pd.DataFrame":
        """Return a row an asset.

        Returns
        -------
        pandas.DataFrame
            With ``estimate``, ``mean``, ``low`` and ``high``; for many assets also ``status``, and indexed by symbol.
        """
        columns = {name: getattr(self, name) for name in _FORECAST}
        if self.symbols is None:
            return pd.DataFrame([columns])
        return pd.DataFrame(columns | {"status": self.status}, symbol_index(self.symbols))


@public
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class HARFit(Shown):
    """A fitted `HAR` model. For many assets, ``fit[symbol]`` is exactly the fit that one gets alone.

    Attributes
    ----------
    terms : tuple of str
        The names of the parameters: the constant, then day, week and month, then any others.
    params, standard_errors : numpy.ndarray
        By least squares, with Newey and West's errors.
    r_squared : float
    n : int
        The days in the regression.
    symbols : tuple or None
        For many assets, whose order is that of the first axis of the fields above.
    status : str
        "ok"; or for one of many assets, which then has NaN, "too few days" or "cannot be fitted".
    """

    model: Any
    terms: tuple[str, ...]
    params: FloatArray
    standard_errors: FloatArray
    r_squared: PerDay
    n: PerDay
    symbols: tuple[Any, ...] | None = None
    status: PerDay = "ok"
    _regression: tuple[Any, ...] = ()  # a plain tuple, so that a pickle names no private class
    _latest: Any = None
    _assets: Found | None = None

    def __getitem__(self, symbol: Any) -> "HARFit":
        fit: HARFit = one_of(self._assets, symbol)
        return fit

    def forecast(self, confidence_level: float = 0.9, *, n_resamples: int = 999, rng: Seed = None) -> Forecast:
        """Forecast the period after the last day, with a bootstrap interval for its realized variance.

        Returns
        -------
        Forecast
            With ``estimate``, ``low`` and ``high``.
        """
        seed = as_seed(rng)
        draws = interval_draws(confidence_level, n_resamples, seed)
        found = {
            symbol: predict(Regression(*fit._regression), fit._latest, self.model.log, confidence_level, draws)  # noqa: SLF001
            for symbol, fit in (self._assets or {None: self}).items()
            if isinstance(fit, HARFit)
        }
        floored = [symbol for symbol, own in found.items() if own.is_floored]
        if floored:
            whose = "" if self.symbols is None else f"In {some_of(floored)}: "
            warn(
                f"{whose}The linear forecast is below every past variance, so their mean stands in for it. "
                "Try log=True.",
                ForecastWarning,
            )
        shared: dict[str, Any] = {"confidence_level": confidence_level, "horizon": self.model.horizon, "seed": seed}
        if self.symbols is None:
            return Forecast(**{name: getattr(found[None], name) for name in _FORECAST}, **shared)
        columns = np.full((len(_FORECAST), len(self.symbols)), np.nan)
        columns[:, self.status == "ok"] = np.array(list(found.values())).T[: len(_FORECAST)]
        numbers: dict[str, Any] = dict(zip(_FORECAST, read_only(columns), strict=True))
        return Forecast(**numbers, **shared, symbols=self.symbols, status=self.status)

    def to_pandas(self) -> "pd.DataFrame":
        """Return a row a term, or for many assets a row for each term of each.

        Returns
        -------
        pandas.DataFrame
            With ``estimate`` and ``standard_error``.
        """
        return table_of_terms(self.terms, self.symbols, self.params, self.standard_errors)

    def __repr__(self) -> str:
        model = f"{self.model.model} in logs" if self.model.log else self.model.model
        if self.symbols is not None:
            return f"HARFit ({model}, {tally_of(self.status)}, median R2 {np.nanmedian(self.r_squared):.3f})"
        title = f"HARFit ({model}, {self.n:,} days, R2 {self.r_squared:.3f})"
        rows = zip(self.terms, self.params, self.standard_errors, strict=True)
        return "\n".join([title, *(f"  {term:<15}{value:>11.4g} ({error:.2g})" for term, value, error in rows)])


@public
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class HAREvaluation(Shown):
    """Forecasts that each used only earlier days, beside what followed.

    For many assets, ``evaluation[symbol]`` is exactly what one gets alone.

    Attributes
    ----------
    days : numpy.ndarray
        The first day of each period: its label if the days had any, and else its position.
    actual, forecast, low, high : numpy.ndarray
        The forecast is the ``mean`` of `Forecast`. For many assets they are assets x days, with NaN where one has none.
    qlike, naive_qlike : float
        The mean of ``a / f - ln(a / f) - 1``, lower for better forecasts; and that of repeating the last period.
    coverage : float
        The share of the periods that lay in their intervals.
    symbols, status
        As in `HARFit`.
    """

    days: NDArray[Any]
    actual: FloatArray
    forecast: FloatArray
    low: FloatArray
    high: FloatArray
    qlike: PerDay
    naive_qlike: PerDay
    coverage: PerDay
    seed: int
    symbols: tuple[Any, ...] | None = None
    status: PerDay = "ok"
    _assets: Found | None = None

    def __getitem__(self, symbol: Any) -> "HAREvaluation":
        evaluation: HAREvaluation = one_of(self._assets, symbol)
        return evaluation

    def to_pandas(self) -> "pd.DataFrame":
        """Return a row a forecast.

        Returns
        -------
        pandas.DataFrame
            With ``actual``, ``forecast``, ``low``, ``high`` and ``qlike``; indexed by day, or by symbol and day.
        """
        places = np.nonzero(~np.isnan(self.actual))
        columns = {name: getattr(self, name)[places] for name in _PERIOD}
        index = pd.Index(self.days[places[-1]], name="day")
        if self.symbols is not None:
            index = pd.MultiIndex.from_arrays([symbol_index(self.symbols)[places[0]], index])
        return pd.DataFrame(columns | {"qlike": qlike(columns["actual"], columns["forecast"])}, index)

    def __repr__(self) -> str:
        assets = "" if self.symbols is None else f" of {tally_of(self.status)}"
        return (
            f"HAREvaluation({np.count_nonzero(~np.isnan(self.actual)):,} forecasts{assets}, QLIKE "
            f"{np.nanmean(self.qlike):.3f} against a naive {np.nanmean(self.naive_qlike):.3f}, coverage "
            f"{np.nanmean(self.coverage):.1%})"
        )


def qlike(actual: FloatArray, forecast: FloatArray) -> FloatArray:
    return np.asarray(actual / forecast - np.log(actual / forecast) - 1)
