"""The Kolmogorov-Smirnov test of local Gaussianity in NumPy, under the rules of `benchmarks.baselines`."""

import math
from collections.abc import Callable

import numpy as np
from scipy import signal, special

from benchmarks.baselines import Array, Prepared, random


def standardized(days: Array) -> Array:
    n = days.shape[-1]
    k = math.isqrt(days.shape[-1])
    blocks = days[..., : n // k * k].reshape(*days.shape[:-1], -1, k)
    products = np.abs(blocks[..., 1:] * blocks[..., :-1])
    used = blocks[..., : 7 * k // 10]
    total = products.sum(axis=-1, keepdims=True)
    others = total - products[..., : used.shape[-1]]
    others[..., 1:] -= products[..., : used.shape[-1] - 1]
    z = used / np.sqrt(others * (math.pi / 2 / (k - 3)))
    z[used * used > total * (9 * n**0.02 * math.pi / 2 / (k - 1))] = np.inf
    return z.reshape(*days.shape[:-1], -1)


def supremum(z: Array) -> Array:
    """Return the statistic from sorted values. The region's small gaps are ignored, in the baseline's favour."""
    kept = (z < np.inf).sum(axis=-1, keepdims=True)
    gap = np.arange(0.5, z.shape[-1]) / kept - special.ndtr(z)
    np.abs(gap, out=gap)
    gap[z == np.inf] = 0
    return (gap.max(axis=-1) + 0.5 / kept[..., 0]) * np.sqrt(kept[..., 0])


def gaussian(day: Array) -> Prepared:
    z = np.sort(standardized(day))
    kept = np.count_nonzero(z < np.inf)
    remaining = np.arange(len(z) - 1.0, 0, -1)[:kept]
    gain = (remaining * (remaining + 1)) ** -0.5
    shrink = remaining * math.sqrt(kept) / len(z)

    def draw(count: int) -> Array:
        walk = random.standard_normal((count, len(gain)))
        walk *= gain
        np.cumsum(walk, axis=1, out=walk)
        walk *= shrink
        return np.abs(walk, out=walk).max(axis=1)

    return float(supremum(z)), draw


def multiplied(multipliers: Callable[[int, int, int], Array], ordered: bool = True) -> Callable[[Array], Prepared]:
    def prepare(day: Array) -> Prepared:
        z = standardized(day)
        order = z.argsort()
        kept = np.count_nonzero(z < np.inf)
        mean = np.arange(1, kept + 1) / len(z)
        dependence = max(1, round(7 * math.isqrt(len(day)) // 10 / 3))

        def draw(count: int) -> Array:
            v = multipliers(count, len(z), dependence)
            sums = np.cumsum(v.take(order, axis=1) if ordered else v, axis=1, dtype=np.float64)
            gap = sums[:, :kept] - sums[:, -1:] * mean
            return np.abs(gap, out=gap).max(axis=1) * (math.sqrt(kept) / len(z))

        return float(supremum(z[order])), draw

    return prepare


def signs(count: int, length: int, _: int) -> Array:
    bits = np.unpackbits(random.bit_generator.random_raw(count * length // 64 + 1).view(np.uint8), count=count * length)
    return 2 * bits.view(np.int8).reshape(count, length) - 1


def autoregression(count: int, length: int, dependence: int) -> Array:
    z = random.standard_normal((count, length))
    memory = math.exp(-1 / dependence)
    z[:, 0] /= math.sqrt(1 - memory**2)
    return signal.lfilter([math.sqrt(1 - memory**2)], [1, -memory], z)


def moving_average(count: int, length: int, dependence: int) -> Array:
    sums = random.normal(0, dependence**-0.5, (count, length + dependence)).cumsum(axis=1)
    return sums[:, dependence:] - sums[:, :-dependence]


def blocks(day: Array) -> Prepared:
    z = standardized(day)
    number = len(day) // math.isqrt(len(day))
    order = z.argsort()
    kept = np.count_nonzero(z < np.inf)
    below = (order[:kept] // (len(z) // number) == np.arange(number)[:, None]).cumsum(axis=1) / math.sqrt(kept)
    below -= below.mean(axis=0)

    def draw(count: int) -> Array:
        picks = random.integers(number, size=(count, number)) + number * np.arange(count)[:, None]
        gap = np.bincount(picks.ravel(), minlength=picks.size).reshape(picks.shape).astype(np.float64) @ below
        return np.abs(gap, out=gap).max(axis=1)

    return float(supremum(z[order])), draw


def local_gaussian(day: Array) -> Prepared:
    def distance(days: Array) -> Array:
        return supremum(np.sort(standardized(days)))

    return float(distance(day)), lambda count: distance(random.standard_normal((count, len(day))))
