"""What `HEAVY` returns: numbers for one asset, and arrays in the order of ``symbols`` for many."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hfboot._base.arrays import read_only
from hfboot._base.display import Shown
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot._base.types import FloatArray, PerDay, Seed
from hfboot._engine.seeds import as_seed
from hfboot._forecast.assets import Found, one_of, table_of_terms, tally_of
from hfboot._forecast.heavy_equation import TERMS
from hfboot._forecast.regression import interval, interval_draws
from hfboot._forecast.results import Forecast


@public
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class HEAVYFit(Shown):
    """A fitted `HEAVY` model. For many assets, ``fit[symbol]`` is exactly the fit that one gets alone.

    Attributes
    ----------
    terms : tuple of str
        The names of the parameters: omega, alpha and beta of the returns' equation, then those of the measure's.
    params, standard_errors : numpy.ndarray
        By normal quasi-likelihood, with errors that allow for fat tails. They do not hold for a parameter at a bound.
    log_likelihoods : numpy.ndarray
        Of the two equations.
    n : int
        The days with a variance.
    symbols, status
        As in `HARFit`.
    """

    model: Any
    terms: tuple[str, ...] = TERMS
    params: FloatArray
    standard_errors: FloatArray
    log_likelihoods: FloatArray
    n: PerDay
    symbols: tuple[Any, ...] | None = None
    status: PerDay = "ok"
    _forecast: tuple[Any, ...] = ()  # the first four arguments of `interval`
    _assets: Found | None = None

    def __getitem__(self, symbol: Any) -> "HEAVYFit":
        fit: HEAVYFit = one_of(self._assets, symbol)
        return fit

    def forecast(self, confidence_level: float = 0.9, *, n_resamples: int = 999, rng: Seed = None) -> Forecast:
        """Forecast the mean daily variance from close to close, over the period after the last day.

        The interval is for the realized variance that will be measured, scaled to the whole day.

        Returns
        -------
        Forecast
            With ``estimate``, ``low`` and ``high``. The ``mean`` is the estimate.
        """
        seed = as_seed(rng)
        draws = interval_draws(confidence_level, n_resamples, seed)
        fits = list((self._assets or {None: self}).values())
        found = np.full((3, len(fits)), np.nan)
        for column, fit in enumerate(fits):
            if isinstance(fit, HEAVYFit):
                estimate, errors, widening, error = fit._forecast  # noqa: SLF001
                found[:, column] = estimate, *interval(estimate, errors, widening, error, confidence_level, draws)
        estimate, low, high = found[:, 0].tolist() if self.symbols is None else read_only(found)
        return Forecast(
            estimate=estimate,
            mean=estimate,
            low=low,
            high=high,
            confidence_level=confidence_level,
            horizon=self.model.horizon,
            seed=seed,
            symbols=self.symbols,
            status=self.status,
        )

    def to_pandas(self) -> "pd.DataFrame":
        """Return a row a term, or for many assets a row for each term of each.

        Returns
        -------
        pandas.DataFrame
            With ``estimate`` and ``standard_error``.
        """
        return table_of_terms(self.terms, self.symbols, self.params, self.standard_errors)

    def __repr__(self) -> str:
        if self.symbols is not None:
            return f"HEAVYFit ({tally_of(self.status)})"
        rows = zip(self.terms, self.params, self.standard_errors, strict=True)
        lines = (f"  {term:<15}{value:>11.4g} ({error:.2g})" for term, value, error in rows)
        return "\n".join([f"HEAVYFit ({self.n:,} days)", *lines])
