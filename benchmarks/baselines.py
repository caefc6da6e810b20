"""The same algorithms in NumPy: float64, SFC64, every shortcut, and replicates in chunks that fit the cache.

Each takes a day, and returns the observed statistic and a function that draws so many replicates of it.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from hfboot._nulls.stable_moments import stable_moments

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
    variance = np.vecdot(size, size)
    bipower = np.vecdot(size[..., 1:], size[..., :-1])
    power = size ** (4 / 3)
    tripower = np.vecdot(power[..., 2:] * power[..., 1:-1], power[..., :-2])
    return (variance - math.pi / 2 * bipower - centre) / np.sqrt(TAU * TRIPOWER_FACTOR * tripower)


def jump_null(day: Array) -> tuple[Array, float]:
    """Return the null days' volatility, and the centre of their RV - BV."""
    n = len(day)
    size = np.abs(day)
    kept = size <= 2.3 * n**-0.4 * math.sqrt(math.pi / 2 * (size[1:] @ size[:-1]))
    starts, lengths = blocks(n, math.isqrt(n))
    volatility = np.sqrt(np.add.reduceat(day * day * kept, starts) / lengths).repeat(lengths)
    ends = (volatility[0] ** 2 + volatility[-1] ** 2) / 2
    return volatility, volatility @ volatility - volatility[1:] @ volatility[:-1] - ends


def jump_with_shared_draws(days: Array, banks: int = 16, count: int = 999) -> Array:
    """Return the p-values of many days, from three matrix products for each bank, with equal weights merged."""
    n = days.shape[1]
    size = np.abs(days)
    kept = size <= 2.3 * n**-0.4 * np.sqrt(math.pi / 2 * np.vecdot(size[:, 1:], size[:, :-1]))[:, None]
    starts, lengths = blocks(n, math.isqrt(n))
    of_blocks = np.sqrt(np.add.reduceat(days * days * kept, starts, axis=1) / lengths)
    volatility = of_blocks.repeat(lengths, axis=1)
    power = (of_blocks ** (4 / 3)).repeat(lengths, axis=1)
    weights = _jump_terms(volatility, power)
    centre = weights[0].sum(axis=1) - weights[1].sum(axis=1) - (weights[0][:, 0] + weights[0][:, -1]) / 2
    runs = [np.flatnonzero(np.diff(each[:9], prepend=-1).any(axis=0)) for each in weights]
    weights = [each[:, first] for each, first in zip(weights, runs, strict=True)]
    observed = jump_statistic(size)
    pvalues = np.empty(len(days))
    for bank in range(banks):
        z = np.abs(random.standard_normal((count, n)))
        rows = slice(bank, None, banks)
        variance, bipower, tripower = (
            own[rows] @ np.add.reduceat(drawn, first, axis=1).T
            for own, drawn, first in zip(weights, _jump_terms(z, z * np.cbrt(z)), runs, strict=True)
        )
        found = (variance - math.pi / 2 * bipower - centre[rows, None]) / np.sqrt(TAU * TRIPOWER_FACTOR * tripower)
        pvalues[rows] = (1 + np.count_nonzero(found >= observed[rows, None], axis=1)) / (count + 1)
    return pvalues


def _jump_terms(size: Array, power: Array) -> list[Array]:
    return [size * size, size[:, 1:] * size[:, :-1], power[:, 2:] * power[:, 1:-1] * power[:, :-2]]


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
    total = block_variance.sum()
    weight = 2 * block_variance / lengths
    error_weight = 2 * weight**2 / (lengths + 2)

    def draw(count: int) -> Array:
        x = gammas(lengths, count)
        drawn = x @ weight
        x *= x
        return np.log(drawn / total) * drawn / np.sqrt(x @ error_weight)

    return total, draw


def beta(y: Array, x: Array) -> Prepared:
    starts, lengths = blocks(len(y), math.isqrt(len(y)))
    xx, xy, yy = (np.add.reduceat(product, starts) for product in (x * x, x * y, y * y))
    weight = lengths**2 * (yy - xy * xy / xx) / xx

    def draw(count: int) -> Array:
        inverse = np.reciprocal(gammas(lengths, count))
        residual = gammas(lengths - 1, count)
        residual *= inverse
        return random.standard_normal(count) * np.sqrt(inverse @ weight / (residual @ (2 * weight / (lengths - 1))))

    return (xy / xx) @ lengths / len(y), draw


def symmetric_stable(index: float, shape: tuple[int, int]) -> Array:
    """Chambers, Mallows and Stuck's formula through tangents, which NumPy vectorises and sines it does not."""
    half_angle = random.random(shape)
    half_angle -= 0.5
    half_angle *= math.pi / 2
    tangent = np.tan(2 * half_angle)
    turned = np.tan(index * half_angle)
    square = turned * turned
    sine = 2 * turned / (1 + square)
    cosine = (1 - square) / (1 + square)
    size = ((cosine + tangent * sine) / random.standard_exponential(shape)) ** (1 / index - 1)
    return size * sine * np.sqrt(1 + tangent * tangent)


def activity(day: Array, index: float | None, power: float = 0.7) -> Prepared:
    terms = np.abs(day) ** power
    k = power * math.log(2)
    estimate = k / math.log(np.sum(np.abs(day[1:] + day[:-1]) ** power) / terms.sum())
    clamped = min(2.0, max(2 * power + 0.01, estimate))
    moments = stable_moments(power, np.array(clamped))
    error = estimate**2 / k * math.sqrt(sum(moments.contrast_terms(-1, 1, 1.0)) * (terms @ terms)) / terms.sum()
    if index is not None:
        moments = stable_moments(power, np.array(index))
    index = index or clamped
    m11, m12, m22 = moments.contrast_terms(-1, 1, moments.squared_mean)
    squares = terms * terms

    def draw(count: int) -> Array:
        shape = (count, len(day) + 1)
        s = random.standard_normal(shape) if index == 2 else symmetric_stable(index, shape)
        pair = s[:, 1:] + s[:, :-1]
        for values in (s, pair):
            np.power(np.abs(values, out=values), power, out=values)
        x = s[:, :-1] @ terms
        y = pair @ terms / 2 ** (power / index)
        s *= s
        contrast = np.log(y / x)
        variance = s[:, :-1] @ squares * (m11 / x**2 + m12 / (x * y) + m22 / y**2)
        return -contrast * (1 + contrast * index / k) / np.sqrt(variance)

    return (estimate - 2) / error, draw


def activity_null(day: Array) -> Prepared:
    return activity(day, 2.0)


def activity_estimated(day: Array) -> Prepared:
    return activity(day, None)
