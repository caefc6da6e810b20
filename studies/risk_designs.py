"""Markets of daily measures whose true risk is known."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import stats

from studies.common import Array

LAWS = ("normal", "skewed", "t(4)")
_BURN_IN = 100
_GRID = 200_000


class Market(NamedTuple):
    """Assets x days. The true volatility has one more day, tomorrow."""

    variance: Array
    returns: Array
    volatility: Array


@cache
def quantiles(law: str) -> Array:
    """Return a law with a mean of zero and a variance of one, as equally likely values in order."""
    shares = (np.arange(_GRID) + 0.5) / _GRID
    values = stats.norm.ppf(shares) if law == "normal" else stats.t.ppf(shares, 4 if law == "t(4)" else 8)
    if law == "skewed":  # falls are a quarter larger than rises
        values[values < 0] *= 1.25
    return (values - values.mean()) / values.std()


def true_multiples(law: str, level: float) -> Array:
    """Return the value at risk, the expected shortfall and the volatility, over the volatility."""
    worst = quantiles(law)[: round((1 - level) * _GRID)]
    return np.array([-worst[-1], -worst.mean(), 1])


def markets(count: int, assets: int, days: int, law: str, rng: np.random.Generator) -> list[Market]:
    """Simulate independent markets. The log variance follows its own day, week and month, and rises after a fall.

    A third of each shock's variance is common to a market's assets, and each asset has a night of its own size.
    """

    def normals() -> Array:
        common = rng.standard_normal((count, 1))
        return np.sqrt(1 / 3) * common + np.sqrt(2 / 3) * rng.standard_normal((count, assets))

    levels = 1e-4 * rng.lognormal(0, 1, (count, assets))
    whole_days = 1.4 * rng.lognormal(0, 0.2, (count, assets))
    past = [np.ones((count, assets))] * 22
    fall = 0.0
    found = []
    for _ in range(_BURN_IN + days + 1):
        logs = 0.4 * np.log(past[-1]) + 0.35 * np.log(sum(past[-5:]) / 5) + 0.15 * np.log(sum(past) / 22)
        expected = np.exp(logs - 0.05 + 0.08 * fall)
        shock = quantiles(law)[(stats.norm.cdf(normals()) * _GRID).astype(int).clip(max=_GRID - 1)]
        past = [*past[1:], expected * np.exp(0.45 * normals())]
        volatility = np.sqrt(levels * whole_days * expected)
        fall = np.clip(-volatility * shock / np.sqrt(levels * past[-1]), -4, 4)
        found.append((levels * past[-1], volatility * shock, volatility))
    variance, returns, volatility = np.moveaxis(found[_BURN_IN:], 0, -1)
    return [Market(*each) for each in zip(variance[..., :-1], returns[..., :-1], volatility, strict=True)]
