"""The test for drift bursts and spot drift, beside the same sums in NumPy, SciPy and Numba."""

import math
from collections.abc import Iterator
from functools import partial

import numba
import numpy as np
import pandas as pd
from scipy.signal import lfilter

import hfboot as hf
from benchmarks.timing import Job, duration, faster, race
from studies.common import Array, table

RESAMPLES = 999
SECONDS = 23_400
STEP = 5
BANDWIDTH = 300
RATIO = 5
LAGS = 10


def signs_with_numba(days: Array, bandwidth: float) -> Array:
    """Return the p-values. Every day reads the same signs, which hfboot does not allow itself."""
    decay = math.exp(-1 / bandwidth)
    ones = np.ones(days.shape[1])
    variance = _decayed(days**2, decay ** (2 / RATIO)) * (
        _decayed(ones, decay**2) / _decayed(ones, decay ** (2 / RATIO))
    )
    scale = 1 / np.sqrt(variance)
    observed = np.abs(_decayed(days, decay) * scale).max(axis=1)
    random_bytes = np.frombuffer(np.random.default_rng(1).bytes(days.shape[1] * RESAMPLES // 8 + 1), np.uint8)
    bits = np.unpackbits(random_bytes, count=days.shape[1] * RESAMPLES).reshape(-1, RESAMPLES)
    largest = _largest(days.astype(np.float32), scale.astype(np.float32), np.float32(decay), bits)
    return (1 + np.sum(largest >= observed[:, None], axis=1)) / (1 + RESAMPLES)


def _decayed(values: Array, decay: float) -> Array:
    return np.asarray(lfilter([1], [1, -decay], values))


@numba.njit(fastmath=True)
def _largest(days, scale, decay, bits):
    largest = np.zeros((len(days), bits.shape[1]), np.float32)
    for day in range(len(days)):
        sums = np.zeros(bits.shape[1], np.float32)
        best = largest[day]
        for step in range(days.shape[1]):
            move = days[day, step]
            factor = scale[day, step]
            row = bits[step]
            for replicate in range(len(sums)):
                sums[replicate] = decay * sums[replicate] + (move if row[replicate] else -move)
                best[replicate] = max(best[replicate], abs(sums[replicate]) * factor)
    return largest


def ticks_with_numba(returns: Array, seconds: Array) -> Array:
    ends = seconds.searchsorted(np.arange(0, SECONDS + 1, STEP), side="right") - 1
    prices = np.append(0, returns.cumsum())[ends.clip(min=0)]
    return signs_with_numba(np.diff(prices)[None], BANDWIDTH / STEP)


def published_with_numpy(returns: Array, seconds: Array) -> Array:
    """Return the path alone. Weights that grow with time turn each sum into a cumulative one."""
    averaged = np.append(0, returns[1:] + returns[:-1])
    x = np.arange(LAGS) / LAGS
    weights = np.where(x <= 0.5, 1 - 6 * x**2 + 6 * x**3, 2 * (1 - x) ** 3) * np.where(x > 0, 2, 1)
    u = averaged * np.exp(seconds[:-1] / (RATIO * BANDWIDTH))
    drift = np.cumsum(averaged * np.exp(seconds[:-1] / BANDWIDTH))
    variance = np.cumsum(u * np.convolve(u, weights)[: len(u)])
    times = np.arange(RATIO * BANDWIDTH, SECONDS + 1, STEP)
    last = seconds[1:].searchsorted(times, side="right") - 1
    return drift[last] / np.sqrt(variance[last] / RATIO) * np.exp(times * (1 / RATIO - 1) / BANDWIDTH)


def spot_with_scipy(days: Array, bandwidth: float) -> tuple[Array, Array, Array]:
    """Return the estimates, with a normal interval that takes the mean for zero."""
    decay = math.exp(-1 / bandwidth)
    mass = _decayed(np.ones(days.shape[1]), decay)
    mean = _decayed(days, decay) / mass
    reach = 1.96 * np.sqrt(_decayed(days**2, decay**2)) / mass
    return mean, mean - reach, mean + reach


def tick_day(count: int) -> tuple[hf.IntradayReturns, Array]:
    """Return a day of trades, two thirds of which leave the price as it was, and their times in seconds."""
    random = np.random.default_rng(1)
    stamps = np.unique(random.integers(1, SECONDS * 10**9, count))
    moves = random.normal(0, 0.01 * math.sqrt(3 / count), len(stamps)) * (random.random(len(stamps)) < 1 / 3)
    prices = pd.Series(np.exp(moves.cumsum()), np.datetime64("2024-07-01T09:30", "ns") + stamps)
    return hf.intraday_returns(prices, ticks=1, hours="09:30-16:00"), stamps / 1e9


def row(job: str, days: str, ours: Job, rival_name: str, rival: Job) -> list[object]:
    best = race({"ours": ours, "rival": rival}, 5)
    return [
        job,
        days,
        duration(best["ours"]),
        rival_name,
        duration(best["rival"]),
        faster(best["rival"] / best["ours"]),
    ]


def rows() -> Iterator[list[object]]:
    plain = hf.DriftBurstTest(denoise=False)
    published = hf.DriftBurstTest(method=hf.Asymptotic(), lags=LAGS)
    for count in (20_000, 1_000_000):
        days, seconds = tick_day(count)
        name = f"1 of {count:,} ticks"
        rival = partial(ticks_with_numba, days[0], seconds)
        yield row("Random signs", name, partial(plain.run, days, rng=1), "Numba", rival)
        yield row("The same, denoised", name, partial(hf.DriftBurstTest().run, days, rng=1), "Numba", rival)
        rival = partial(published_with_numpy, days[0], seconds)
        assert np.isclose(np.abs(rival()).max(), published.run(days).statistic[0])
        yield row("As published", name, partial(published.run, days), "NumPy", rival)
    bars = np.random.default_rng(1).normal(0, 0.0005, (1000, 390))
    name = "1,000 of 390 bars"
    rival = partial(signs_with_numba, bars, 5)
    assert np.abs(rival() - plain.run(bars, rng=1).pvalue).mean() < 0.03
    yield row("Random signs", name, partial(plain.run, bars, rng=1), "Numba", rival)
    yield row("The same, denoised", name, partial(hf.DriftBurstTest().run, bars, rng=1), "Numba", rival)
    rival = partial(spot_with_scipy, bars, 5)
    yield row("Spot drift", name, partial(hf.SpotDrift(denoise=False).run, bars), "SciPy", rival)
    yield row("The same, denoised", name, partial(hf.SpotDrift().run, bars), "SciPy", rival)


def page() -> Iterator[str]:
    yield "# Drift and drift bursts"
    yield (
        "One thread, and 999 replicates a day. The rivals do less: they check nothing, label nothing and do not "
        "denoise. Numba's gives only the day's p-value, from signs that all days share, and its time to compile is "
        "left out. NumPy's gives only the path, and overflows on a day of over 700 bandwidths."
    )
    yield table(["Job", "Days", "hfboot", "Rival", "Its time", "Speed-up"], rows())
