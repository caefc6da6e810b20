"""The same algorithms in NumPy: float64, SFC64, every shortcut, and replicates in chunks that fit the cache.

Each takes a day, and returns the observed statistic and a function that draws so many replicates of it.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Prepared = tuple[float, Callable[[int], Array]]

TAU = math.pi**2 / 4 + math.pi - 5
TRIPOWER_FACTOR = (2 ** (2 / 3) * math.gamma(7 / 6) / math.sqrt(math.pi)) ** -3
random = np.random.Generator(np.random.SFC64(1))


def replicates(draw: Callable[[int], Array], count: int, chunk: int) -> Array:
    return np.concatenate([draw(min(chunk, count - start)) for start in range(0, count, chunk)])


def blocks(n: int, size: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    starts = np.arange(n // size) * size
    return starts, np.diff(starts, append=n)


def jump_statistic(size: Array, centre: float = 0.0) -> Array:
    """Return the linear form, from absolute returns."""
    variance, bipower = np.vecdot(size, size), np.vecdot(size[..., 1:], size[..., :-1])
    power = size ** (4 / 3)
    tripower = np.vecdot(power[..., 2:] * power[..., 1:-1], power[..., :-2])
    return (variance - math.pi / 2 * bipower - centre) / np.sqrt(TAU * TRIPOWER_FACTOR * tripower)


def jump_null(day: Array) -> tuple[Array, float]:
    """Return the null days' volatility, and the centre of their RV - BV."""
    n, size = len(day), np.abs(day)
    kept = size <= 2.3 * n**-0.4 * math.sqrt(math.pi / 2 * (size[1:] @ size[:-1]))
    starts, lengths = blocks(n, math.isqrt(n))
    volatility = np.sqrt(np.add.reduceat(day * day * kept, starts) / lengths).repeat(lengths)
    ends = (volatility[0] ** 2 + volatility[-1] ** 2) / 2
    return volatility, volatility @ volatility - volatility[1:] @ volatility[:-1] - ends


def jump(day: Array) -> Prepared:
    volatility, centre = jump_null(day)

    def draw(count: int) -> Array:
        size = random.standard_normal((count, len(day)))
        np.abs(size, out=size)
        size *= volatility
        return jump_statistic(size, centre)

    return float(jump_statistic(np.abs(day))), draw


def gammas(degrees: NDArray[np.int64], count: int) -> Array:
    """Return half chi-squares. One shape for the whole array is much faster than a shape a column."""
    x = random.standard_gamma(degrees[0] / 2, (count, len(degrees)))
    if degrees[-1] != degrees[0]:
        x[:, -1] = random.standard_gamma(degrees[-1] / 2, count)
    return x


def variance(day: Array) -> Prepared:
    starts, lengths = blocks(len(day), round(len(day) ** (1 / 3)))
    block_variance = np.add.reduceat(day * day, starts)
    total, weight = block_variance.sum(), 2 * block_variance / lengths
    error_weight = 2 * weight**2 / (lengths + 2)

    def draw(count: int) -> Array:
        x = gammas(lengths, count)
        drawn = x @ weight
        x *= x
        return np.log(drawn / total) * drawn / np.sqrt(x @ error_weight)

    return total, draw
