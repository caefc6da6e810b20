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
# The kernel's standard deviations among which the best is sought, in roots of the day's returns.
_WIDTHS = np.geomspace(0.15, 1.2, 13)


class RandomWalk(NamedTuple):
    """Normal returns whose log variance changes over the day with the variance ``roughness``."""

    roughness: float

    def draw(self, rng: np.random.Generator, count: int, n: int) -> tuple[FloatArray, FloatArray]:
        """Return each return's variance, and its square."""
        shocks = rng.standard_normal((count, 2, n))
        variance = np.exp(math.sqrt(self.roughness / n) * shocks[:, 0].cumsum(axis=1))
        return variance, variance * shocks[:, 1] ** 2


class Learnt(NamedTuple):
    """Days with an asset's roughness, seen through squares or through candles of this ``dispersion``."""

    roughness: Roughness
    dispersion: float

    def changes(self, lags: FloatArray) -> FloatArray:
        return np.asarray(self.roughness.changes(lags) + self.roughness.scatter * (lags != 0))

    def draw(self, rng: np.random.Generator, count: int, n: int) -> tuple[FloatArray, FloatArray]:
        """Return each return's variance, and what its square or its candle makes of that."""
        # The steps of the log variance get their covariances from the Fourier transform of those round a circle.
        covariances = np.diff(self.changes(np.abs(np.arange(-1.0, n + 2))), 2) / 2
        spectrum = np.fft.rfft(np.concatenate([covariances, covariances[-2:0:-1]])).real.clip(min=0)
        steps = np.fft.irfft(np.fft.rfft(rng.standard_normal((count, 2 * n))) * np.sqrt(spectrum))[:, :n]
        liveliness = rng.lognormal(-(_DAYS_DIFFER**2), _DAYS_DIFFER, (count, 1))
        path = liveliness * steps.cumsum(axis=1)
        variance = np.exp((path - path.mean(axis=1, keepdims=True)).clip(-_FURTHEST, _FURTHEST))
        normals = rng.standard_normal((count, n))
        if self.dispersion == OF_SQUARES:
            return variance, variance * normals**2
        spread = math.log1p(self.dispersion)
        of_day = _FACTOR_ERROR * rng.standard_normal((count, 1))
        return variance, variance * np.exp(math.sqrt(spread) * normals - spread / 2 + of_day)


Law = RandomWalk | Learnt


def with_doubt(roughness: Roughness, days: int, has_candles: bool) -> Roughness:
    """Add what the profile's own errors cost. The outcome is rounded, so that similar assets share one bootstrap."""
    doubt = _DOUBT_WITH_CANDLES if has_candles else _DOUBT
    scatter = roughness.scatter + doubt * roughness.error + _PATTERN_ERROR / max(days, 10)
    unit = Roughness(change=1.0, hurst=round(roughness.hurst / 0.05) * 0.05 or 0.025, error=0.0, scatter=0.0)
    change = _rounded(float(roughness.changes(4)), ratio=1.1) / float(unit.changes(4))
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
        among = np.fft.irfft(np.abs(np.fft.rfft(weights, 2 * len(weights))) ** 2)[: len(weights)]
        from_centre = np.sum(weights * law.changes(np.abs(np.arange(-reach, reach + 1.0))))
        from_each_other = 2 * np.sum(among * law.changes(np.arange(float(len(weights)))))
        return float(law.dispersion * among[0] + from_centre - from_each_other / 2)

    return float(min((_WIDTHS * math.sqrt(n)).clip(min=1.0) / KERNELS[kernel][1], key=error))
