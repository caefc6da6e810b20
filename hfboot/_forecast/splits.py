"""Which close-to-close returns are no true move. News leaves a wild day behind it, and a split does not."""

import numpy as np

from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._forecast.regressors import HISTORY

# These are in volatilities from open to close: the larger of the day's own and that of the month before.
_NO_NEWS = 30
_BEYOND_A_SMALL_RATIO = 15  # a price that falls by a fifth, a quarter or a third often does so on news
_BEYOND_A_WHOLE_RATIO = 6  # one that halves, doubles or falls to a third seldom does
_ROUNDNESS = 3
_SMALL_RATIOS = np.log([5 / 4, 4 / 3, 3 / 2, 5 / 2])
# A volatility above this is not of log returns as fractions, or hides any ratio.
_WILDEST = 0.15
_CHUNK = 128  # assets at a time, to keep the scratch space small


def splits(variance: FloatArray, returns: FloatArray) -> BoolArray:
    """Tell them among assets x days, from no later day."""
    is_split = ~np.isnan(returns)
    for start in range(0, len(returns), _CHUNK):
        rows = slice(start, start + _CHUNK)
        is_split[rows] &= ~(returns[rows] ** 2 <= _BEYOND_A_WHOLE_RATIO**2 * variance[rows])
    assets, days = np.nonzero(is_split)
    own = variance[assets, days]
    volatility = np.sqrt(np.fmax(np.where(own > 0, own, np.nan), _month_before(variance, assets, days)))
    change = returns[assets, days]
    size = np.abs(change)
    tolerance = np.where(volatility < _WILDEST, _ROUNDNESS * volatility, 0)
    nearest_whole_ratio = np.exp(size.clip(np.log(2), 10)).round()
    is_whole = np.abs(size - np.log(nearest_whole_ratio)) < tolerance
    is_small = np.abs(change[:, None] + _SMALL_RATIOS).min(axis=1) < tolerance
    limit = np.select([is_whole, is_small], [_BEYOND_A_WHOLE_RATIO, _BEYOND_A_SMALL_RATIO], _NO_NEWS)
    is_split[assets, days] = size > limit * volatility
    return is_split


def _month_before(variance: FloatArray, assets: IntArray, days: IntArray) -> FloatArray:
    """Return the mean variance of the dates before each of these days, or NaN if none has one."""
    total = np.zeros(len(days))
    count = np.zeros(len(days))
    for lag in range(1, HISTORY + 1):
        earlier = variance[assets, np.maximum(days - lag, 0)]
        is_known = (earlier > 0) & (days >= lag)
        total += np.where(is_known, earlier, 0)
        count += is_known
    return total / np.where(count, count, np.nan)
