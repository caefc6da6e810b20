"""One day's job, as well as other libraries can do it."""

import math

import numba
import numpy as np
from arch.bootstrap import IIDBootstrap
from scipy import stats

from benchmarks.baselines import TAU, TRIPOWER_FACTOR, Array, jump_null, jump_statistic, random
from benchmarks.cases import RESAMPLES


@numba.njit(fastmath=True)
def _numba_replicates(generator: np.random.Generator, volatility: Array, centre: float) -> Array:
    n = len(volatility)
    out = np.empty(RESAMPLES)
    size = np.empty(n)
    power = np.empty(n)
    for replicate in range(RESAMPLES):
        for i in range(n):
            size[i] = abs(generator.standard_normal()) * volatility[i]
        # Without Intel's vector library, a power is quicker by Newton's steps, which the compiler vectorises.
        guess = (0x553EF0FF289DD796 - size.view(np.int64) // 3).view(np.float64)
        for i in range(n):
            y = guess[i]
            for _ in range(3):
                y += y * (1 - size[i] * y * y * y) / 3
            power[i] = (size[i] * y) ** 2
        variance = size[0] ** 2 + size[1] ** 2
        bipower = size[0] * size[1]
        tripower = 0.0
        for i in range(2, n):
            variance += size[i] * size[i]
            bipower += size[i] * size[i - 1]
            tripower += power[i] * power[i - 1] * power[i - 2]
        out[replicate] = (variance - math.pi / 2 * bipower - centre) / math.sqrt(TAU * TRIPOWER_FACTOR * tripower)
    return out


def numba_jump(day: Array) -> float:
    return float(np.mean(_numba_replicates(random, *jump_null(day)) >= jump_statistic(np.abs(day))))


def scipy_jump(day: Array) -> float:
    volatility, _ = jump_null(day)
    return stats.monte_carlo_test(
        day,
        lambda size: volatility * random.standard_normal(size),
        lambda x, axis: jump_statistic(np.abs(np.moveaxis(x, axis, -1))),
        vectorized=True,
        n_resamples=RESAMPLES,
        batch=64,
        alternative="greater",
    ).pvalue


def scipy_variance(day: Array) -> object:
    return stats.bootstrap((day * day,), np.sum, n_resamples=RESAMPLES, batch=128, method="basic", rng=random)


def arch_variance(day: Array) -> object:
    return IIDBootstrap(day * day, seed=random).conf_int(np.sum, RESAMPLES, method="basic")


RIVALS = {
    "Jump test": {"Numba": numba_jump, "`scipy.stats.monte_carlo_test`": scipy_jump},
    "Variance interval": {"`scipy.stats.bootstrap`": scipy_variance, "`arch.bootstrap`": arch_variance},
}
