"""What `LeadLag` returns."""

import numpy as np

from hfboot._base.spans import Curves, Floats, Span, result_class
from hfboot._base.types import BoolArray, FloatArray
from hfboot.results import IntervalResult


@result_class
class LeadLagResult(IntervalResult[Span]):
    """The result of `LeadLag`, with the fields of `IntervalResult`. Each has a value a day.

    Attributes
    ----------
    estimate, standard_error, low, high : array
        The seconds by which y follows x; negative if y leads. An end is infinite if the data do not bound the lag on
        that side within ``max_lag``.
    correlation : array
        At the estimated lag. Noise in the prices pulls it towards zero.
    pvalue : array
        Of the hypothesis that the assets are uncorrelated at every lag.
    ratio : array
        The sum of the squared correlations at positive lags over that at negative ones. It is above 1 if x leads.
    correlations : array
        Days x the lags of ``grid``.
    """

    correlation: Floats
    pvalue: Floats
    ratio: Floats
    correlations: Curves

    @property
    def grid(self) -> FloatArray:
        """The lags, in seconds."""
        return np.asarray(self.procedure.grid)

    def _many_days(self, usable: BoolArray) -> str:
        estimate, low, high = (np.asarray(field)[usable] for field in (self.estimate, self.low, self.high))
        if len(estimate) == 1:
            return f"lag {estimate[0]:.4g} s, from {low[0]:.4g} to {high[0]:.4g}"
        return (
            f"median lag {np.median(estimate):.4g} s; by the intervals, x leads on {np.sum(low > 0):,} "
            f"and y on {np.sum(high < 0):,}"
        )
