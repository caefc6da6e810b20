"""Realized measures of one day (a float) or of many (an array).

Each takes what `run` takes. A day that is too short or not finite raises `UnusableDayError`, or in a batch
gets NaN and one warning.
"""

from hfboot.measures._local import spot_variance, standardized_returns
from hfboot.measures._power import bipower_variation, power_variation, realized_variance, tripower_quarticity
from hfboot.measures._preaveraged import jump_variation, preaveraged_variation

__all__ = [
    "bipower_variation",
    "jump_variation",
    "power_variation",
    "preaveraged_variation",
    "realized_variance",
    "spot_variance",
    "standardized_returns",
    "tripower_quarticity",
]
