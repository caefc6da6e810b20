"""Realized measures of one day (a float) or of many (an array).

Each takes what `run` takes. A day that is too short or not finite raises `UnusableDayError`, or in a batch
gets NaN and one warning. A `Panel`, or an array of assets x days x returns, gives an array of assets x days.
``workers`` is a number of threads, or -1 for all cores, and never changes a result.
"""

from hfboot._base.public import publish_all
from hfboot.measures._autocovariance import noise_autocovariance, noise_table
from hfboot.measures._candles import range_variance
from hfboot.measures._liquidity import liquidity
from hfboot.measures._local import spot_variance, standardized_returns
from hfboot.measures._matrices import covariance_matrix, hayashi_yoshida, nearest_psd
from hfboot.measures._noise import noise_variance, preaveraged_variance, realized_kernel, two_scale_variance
from hfboot.measures._pairs import realized_beta, realized_covariance
from hfboot.measures._power import (
    bipower_variation,
    block_power_variation,
    multipower_variation,
    power_variation,
    quadpower_quarticity,
    realized_quarticity,
    realized_variance,
    tripower_quarticity,
)
from hfboot.measures._preaveraged import jump_variation, preaveraged_variation
from hfboot.measures._robust import med_rq, med_rv, min_rq, min_rv, truncated_variance
from hfboot.measures._shape import downside_semivariance, realized_kurtosis, realized_skewness, upside_semivariance
from hfboot.measures._table import table

__all__ = [
    "bipower_variation",
    "block_power_variation",
    "covariance_matrix",
    "downside_semivariance",
    "hayashi_yoshida",
    "jump_variation",
    "liquidity",
    "med_rq",
    "med_rv",
    "min_rq",
    "min_rv",
    "multipower_variation",
    "nearest_psd",
    "noise_autocovariance",
    "noise_table",
    "noise_variance",
    "power_variation",
    "preaveraged_variance",
    "preaveraged_variation",
    "quadpower_quarticity",
    "range_variance",
    "realized_beta",
    "realized_covariance",
    "realized_kernel",
    "realized_kurtosis",
    "realized_quarticity",
    "realized_skewness",
    "realized_variance",
    "spot_variance",
    "standardized_returns",
    "table",
    "tripower_quarticity",
    "truncated_variance",
    "two_scale_variance",
    "upside_semivariance",
]


publish_all(globals())
