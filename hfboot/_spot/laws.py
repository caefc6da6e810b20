"""The null days behind the band: how their variance moves, and how well one return or bar shows it."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hfboot._base.types import FloatArray
from hfboot._realized.roughness import Roughness
from hfboot._spot.smoothing import KERNELS, Smoother

OF_SQUARES = 2.0  # the variance of a normal return's square, over its squared mean
_PATTERN_ERROR = 1.0  # what a fitted periodicity's error adds to the scatter, times the days of its history
# Standard errors of the change that are added to the scatter. With less noise, more of the band rests on the roughness.
_DOUBT = 0.6
_DOUBT_WITH_CANDLES = 1.0
_DAYS_DIFFER = 0.12  # the standard deviation of the log of how far a day's volatility moves
_FACTOR_ERROR = 0.06  # of all of a day's candles together
_FURTHEST = 12.0  # from the day's mean log variance; a fast transform would lose the calm times of a wider range
_HURST_STEP = 0.05
_TYPICAL_LAG = 4
# The kernel's standard deviations among which the best is sought, in roots of the day's returns.
_WIDTHS = np.geomspace(0.15, 1.2, 13)


class RandomWalk(NamedTuple):
    """Normal returns whose log variance changes over the day with the variance ``roughness``."""

    roughness: float

    def draw(self, rng: np.random.Generator, count: int, n: int) -> tuple[FloatArray, FloatArray]:
        """Return each return's variance, and its square."""
        shocks = rng.standard_normal((count, 2, n))
        log_variance = math.sqrt(self.roughness / n) * shocks[:, 0].cumsum(axis=1)
        variance = np.exp(log_variance)
        return variance, variance * shocks[:, 1] ** 2


class Learnt(NamedTuple):
    """Days with an asset's roughness, seen through squares or through candles of this ``dispersion``."""

    roughness: Roughness
    dispersion: float

    def changes(self, lags: FloatArray) -> FloatArray:
        """Return the variance of the log variance's change over each lag."""
        return np.asarray(self.roughness.changes(lags) + self.roughness.scatter * (lags != 0))

    def draw(self, rng: np.random.Generator, count: int, n: int) -> tuple[FloatArray, FloatArray]:
        """Return each return's variance, and what its square or its candle makes of that."""
        # The steps of the log variance get their covariances from the Fourier transform of those round a circle.
        covariances = np.diff(self.changes(np.abs(np.arange(-1.0, n + 2))), 2) / 2
        spectrum = np.fft.rfft(np.concatenate([covariances, covariances[-2:0:-1]])).real.clip(min=0)
        shocks = rng.standard_normal((count, 2 * n))
        steps = np.fft.irfft(np.fft.rfft(shocks) * np.sqrt(spectrum))[:, :n]
        liveliness = rng.lognormal(-(_DAYS_DIFFER**2), _DAYS_DIFFER, (count, 1))
        path = liveliness * steps.cumsum(axis=1)
        path -= path.mean(axis=1, keepdims=True)
        variance = np.exp(path.clip(-_FURTHEST, _FURTHEST))
        normals = rng.standard_normal((count, n))
        if self.dispersion == OF_SQUARES:
            return variance, variance * normals**2
        # A candle's error is lognormal with the mean one, and the day's candles share one more.
        spread = math.log1p(self.dispersion)
        of_day = _FACTOR_ERROR * rng.standard_normal((count, 1))
        return variance, variance * np.exp(math.sqrt(spread) * normals - spread / 2 + of_day)


Law = RandomWalk | Learnt


def with_doubt(roughness: Roughness, days: int, has_candles: bool) -> Roughness:
    """Add what the profile's own errors cost. The outcome is rounded, so that similar assets share one bootstrap."""
    doubt = _DOUBT_WITH_CANDLES if has_candles else _DOUBT
    scatter = roughness.scatter + doubt * roughness.error + _PATTERN_ERROR / max(days, 10)
    hurst = max(round(roughness.hurst / _HURST_STEP) * _HURST_STEP, _HURST_STEP / 2)
    # With the rounded exponent, the curve keeps its height at a typical lag.
    unit = Roughness(change=1.0, hurst=hurst, error=0.0, scatter=0.0)
    change = _rounded(float(roughness.changes(_TYPICAL_LAG)), ratio=1.1) / float(unit.changes(_TYPICAL_LAG))
    return unit._replace(change=change, scatter=_rounded(scatter, ratio=1.25))


def _rounded(value: float, ratio: float) -> float:
    return float(ratio ** round(math.log(value, ratio)))


@lru_cache(maxsize=1024)
def best_bandwidth(law: Learnt, kernel: str, is_causal: bool, n: int) -> float:
    """Return the one with the least variance of the log error, in the middle of the day."""

    def error(bandwidth: float) -> float:
        weights = Smoother(kernel, bandwidth, is_causal).weights(n // 2)
        weights /= weights.sum()
        reach = len(weights) // 2
        # With w the weights and v the changes, the error is
        # dispersion sum w_i^2  +  sum w_i v(i)  -  sum w_i w_j v(i - j) / 2. `among` is sum w_i w_(i+lag), by lag.
        among = np.fft.irfft(np.abs(np.fft.rfft(weights, 2 * len(weights))) ** 2)[: len(weights)]
        from_centre = np.sum(weights * law.changes(np.abs(np.arange(-reach, reach + 1.0))))
        from_each_other = 2 * np.sum(among * law.changes(np.arange(float(len(weights)))))
        return float(law.dispersion * among[0] + from_centre - from_each_other / 2)

    deviations = (_WIDTHS * math.sqrt(n)).clip(min=1.0)
    return float(min(deviations / KERNELS[kernel].deviation, key=error))
