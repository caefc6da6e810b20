"""Unsynchronised, noisy ticks with a known covariance."""

from typing import Any

import numpy as np
import pandas as pd

import hfboot as hf
from studies.common import Array

SECONDS = 23_400
CORRELATION = 0.6
VOLATILITY = 0.01


def tick_day(
    rng: np.random.Generator, ticks: list[int], noise: float, date: Any = "2024-01-02", jumps: int = 0
) -> dict[str, pd.Series]:
    """Return prices at random times. Volatility has the diurnal pattern, and ``noise`` is that of a log price.

    All assets share the ``jumps``, each of half a day's volatility.
    """
    own = [np.unique(rng.integers(0, SECONDS * 10**6, count)) for count in ticks]
    times = np.unique(np.concatenate(own))
    business_time = np.append(0, np.cumsum(hf.simulate.diurnal_pattern(390) ** 2))
    elapsed = np.interp(times, np.linspace(0, SECONDS * 10**6, 391), business_time / business_time[-1])

    def walk(clock: Array) -> Array:
        return VOLATILITY * np.cumsum(np.sqrt(np.diff(clock, prepend=0)) * rng.standard_normal(len(clock)))

    common = walk(elapsed)
    jumped = np.zeros(len(times))
    for _ in range(jumps):
        jumped[rng.integers(len(times)) :] += rng.choice([-0.5, 0.5]) * VOLATILITY
    opening = np.datetime64(date, "ns") + np.timedelta64(570, "m")
    prices = {}
    for asset, stamps in enumerate(own):
        at = times.searchsorted(stamps)
        level = CORRELATION**0.5 * common[at] + (1 - CORRELATION) ** 0.5 * walk(elapsed[at])
        seen = 100 * np.exp(level + jumped[at] + noise * rng.standard_normal(len(at)))
        prices[f"S{asset}"] = pd.Series(seen, pd.DatetimeIndex(opening + stamps.astype("timedelta64[us]")))
    return prices
