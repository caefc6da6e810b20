"""When zero returns and noise bias a realized variance or covariance enough to matter. docs/kernel.md derives this."""

import math
from typing import Any

import numpy as np

from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._days.batch import Batch
from hfboot._realized import _kernel

# A bias of this many standard errors costs a 95% interval about two points of coverage.
HARMLESS_BIAS = 0.4
# Stale prices add no bias to a variance, but beyond this share they make its standard error too small.
_HARMLESS_ZEROS = 0.15
# Of the correlation over sqrt(1 - its square). Stale prices lower the one that is seen, so it is taken as at least 0.6.
_LEAST_SIGNAL = 0.75
FEWEST_DAYS_FOR_NOISE = 5
_SURE = 3  # standard errors
# If zeros harm more of the days than this, all take the kernel, so that a column of results has one meaning.
MOST_HARMED_DAYS = 0.25
_FALSE_ALARMS_A_RUN = 1e-3
# On so few returns a day, rough volatility and lasting noise seldom do harm.
COARSE_GRID = 100


def harmless_zero_share(n: IntArray | int) -> Any:
    # At worst they are all rounding. A tick that leaves the share z adds about z^2 to RV, whose error is sqrt(2/n).
    return np.minimum(_HARMLESS_ZEROS, (HARMLESS_BIAS * (2 / n) ** 0.5) ** 0.5)


def zeros_harm_variance(days: Batch) -> BoolArray:
    return np.asarray(days.zero_share > harmless_zero_share(days.n))


def zeros_harm_covariance(y: Batch, x: Batch, *, of_correlation: bool = False) -> BoolArray:
    """At worst they are all stale, and each step at which only one asset moves loses its share of the covariance."""
    if not (y.zero_share.any() or x.zero_share.any()):
        return np.zeros(len(y.scale), bool)
    lost_share = ((y.returns == 0) != (x.returns == 0)).mean(axis=1)
    explained = (y.returns * x.returns).sum(axis=1) ** 2 / (y.returns**2).sum(axis=1) / (x.returns**2).sum(axis=1)
    signal = np.sqrt(explained) / (1 - explained) if of_correlation else np.sqrt(explained / (1 - explained))
    bias = lost_share * math.sqrt(y.n) * np.fmax(signal, _LEAST_SIGNAL)
    return np.asarray((bias > HARMLESS_BIAS) | zeros_harm_variance(y) | zeros_harm_variance(x))


def bounce(y: Batch, x: Batch) -> FloatArray:
    """Return each day's lag-one autocovariances in their standard errors, which noise makes negative."""
    out = np.empty((len(y.scale), 2))
    _kernel.bounce(y.returns, x.returns, out=out)
    return out


def bounces_beyond_chance(signs: FloatArray, days: IntArray) -> BoolArray:
    """Tell the days whose own sign shows noise, among so many. A normal is below -x under exp(-x^2 / 2) of the time."""
    return np.asarray(signs < -np.sqrt(2 * np.log(days / _FALSE_ALARMS_A_RUN)))


def usual_biases(sums: FloatArray, days: IntArray) -> FloatArray:
    """From the sum of each asset's signs, return its usual day's bias in standard errors; zero if harmless or unsure.

    Each sign is a day's sum of autocovariances that an estimator leaves out, in its own standard errors. The estimator
    is biased by minus twice that sum, and its standard error is about sqrt(2) times the sum's.
    """
    bias = -math.sqrt(2) * (sums / np.maximum(days, 1))
    is_sure = (days >= FEWEST_DAYS_FOR_NOISE) & (np.abs(sums) >= _SURE * np.sqrt(days))
    return np.where(is_sure & (np.abs(bias) > HARMLESS_BIAS), bias, 0.0)


def usual_bias(signs: FloatArray) -> float:
    return float(usual_biases(signs.sum(keepdims=True), np.array([len(signs)]))[0])


def cautious_lags(n: float) -> int:
    """Return the fewest that a day of n returns takes, when nothing is known of its noise."""
    return int(math.pow(n, 0.4) + 1e-9)


def lags_for_lasting_noise(n: int) -> int:
    """Return those to try when the days show that their kernel is too narrow."""
    return 2 * cautious_lags(n)


def steps_to_join(bias: float) -> float:
    """Return how much longer the step must be, to make this bias harmless. It falls as the step to the power 3/2."""
    return math.pow(abs(bias) / HARMLESS_BIAS, 2 / 3)


def harmless_step(bias: float) -> int:
    return math.ceil(steps_to_join(bias))
