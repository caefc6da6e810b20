"""The spillover statistic with any kernel and any number of sources, in NumPy."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.checks import evaluated
from hfboot._base.errors import InputError
from hfboot._base.types import FloatArray
from hfboot._engine.derived import derived, raw_plan
from hfboot._engine.draws import Draws
from hfboot._engine.plans import Plan
from hfboot._spillover.methods import MoonBootstrap, Permutation, moon_blocks, moon_rows
from hfboot._spillover.statistic import KERNELS, Smoothing, Triples, bandwidths, cells, day_weights, shifts

_PAIRS_AT_ONCE = 2**15


class GeneralFit:
    """D and S of some days, whose ``source`` has a row for each source."""

    def __init__(self, options: Smoothing, days: Triples) -> None:
        self.options = options
        self.days = days
        self._shape = KERNELS[options.kernel] if isinstance(options.kernel, str) else options.kernel
        heights = evaluated("kernel", self._shape, np.linspace(0, 1, 4001))
        if not heights[0]:
            raise InputError("kernel must be positive at zero, so that each day has a weight in its own fit.")
        area, squared_area = ((each[1:] + each[:-1]).mean() for each in (heights, heights**2))  # from -1 to 1
        self._roughness = squared_area / area  # the integral of K^2, over the factor that the shape lacks
        self._weights = day_weights(options, days.past, days.source)
        _, b = bandwidths(options, len(days.y))
        self._marginal, _ = self._fit(days.y, days.past[None] / b)

    def distance(self, source: FloatArray) -> float:
        y, past, _ = self.days
        h, _ = bandwidths(self.options, len(y))
        joint, _ = self._fit(y, np.vstack([past, source]) / h)
        weights = day_weights(self.options, past, source)
        regressors = 1 + len(source)
        return float(h ** (regressors / 2) * np.sum(weights * (joint - self._marginal) ** 2))

    def centred(self, rows: NDArray[Any]) -> float:
        """Return S on these days. Each fit's own noise adds to D, and 1/6 is the mean variance of an indicator."""
        y, past, source = (column[..., rows] for column in self.days)
        h, b = bandwidths(self.options, len(y))
        regressors = 1 + len(source)
        marginal, marginal_mass = self._fit(y, past[None] / b)
        joint, _ = self._fit(y, np.vstack([past, source]) / h)
        _, joint_mass = self._fit(y, np.vstack([past / b, source / h]))
        joint_noise = self._roughness**regressors * b / h / joint_mass
        marginal_noise = self._roughness / marginal_mass
        noise = (joint_noise + marginal_noise) / 6
        return float(h ** (regressors / 2) * np.sum(self._weights[rows] * ((joint - marginal) ** 2 - noise)))

    def permutations(
        self, method: Permutation, volatility: FloatArray | None, draws: Draws
    ) -> list[tuple[Draws, Plan]]:
        n = len(self.days.y)
        source = self.days.source
        offsets = shifts(draws.keys, n)
        cell = cells(self.days.past, volatility)
        place = cell.argsort(kind="stable").argsort()

        def shifted(_: int, numbers: range, __: NDArray[Any]) -> list[float]:
            return [self.distance(np.roll(source, -offsets[number], axis=1)) for number in numbers]

        def shuffled(_: int, __: range, words: NDArray[Any]) -> list[float]:
            # Sorting by cell and then by a random word shuffles the days within each cell.
            return [self.distance(source[:, np.lexsort((each, cell))[place]]) for each in words.view(np.uint32)]

        words = raw_plan("raw_words", n)
        schemes = []
        if method.scheme in ("shift", "both"):
            schemes.append(derived(draws._replace(n_resamples=min(draws.n_resamples, n - 1)), words, shifted))
        if method.scheme in ("local", "both"):
            schemes.append(derived(draws, words, shuffled))
        return schemes

    def moon(self, method: MoonBootstrap, draws: Draws) -> tuple[Draws, Plan]:
        n = len(self.days.y)
        blocks, length = moon_blocks(method, n)

        def of_blocks(_: int, __: range, words: NDArray[Any]) -> list[float]:
            return [self.centred(rows) for rows in moon_rows(words, n, length)]

        return derived(draws, raw_plan("raw_words", blocks), of_blocks)

    def _fit(self, y: FloatArray, x: FloatArray) -> tuple[FloatArray, FloatArray]:
        return _local_cdf(y, x, self._shape, self.options.ridge)


def _local_cdf(y: FloatArray, x: FloatArray, shape: Callable[..., Any], ridge: float) -> tuple[FloatArray, FloatArray]:
    """Return each day's local linear fit (equation 6) and the sum of its weights. ``x`` is in bandwidths."""
    # Most days have no jump, so each distinct one is fitted once and stands for its copies.
    distinct, row_of, copies = np.unique(np.vstack([y, x]).T, axis=0, return_inverse=True, return_counts=True)
    y = distinct[:, 0]
    x = distinct[:, 1:]
    count, size = x.shape

    # Under each day's kernel weights: the sums of 1, x and x x', and those of 1 and x where y is at most its own.
    outer = (x[:, :, None] * x[:, None]).reshape(count, -1)
    terms = np.column_stack([np.ones(count), x, outer]) * copies[:, None]
    sums = np.empty(terms.shape)
    sums_below = np.empty((count, 1 + size))
    step = max(1, _PAIRS_AT_ONCE // count)
    for start in range(0, count, step):
        rows = slice(start, start + step)
        weight = np.ones((len(y[rows]), count))
        for values in x.T:
            gap = np.abs(values[rows, None] - values)
            weight *= (gap < 1) * shape(np.minimum(gap, 1))
        sums[rows] = weight @ terms
        sums_below[rows] = (weight * (y <= y[rows, None])) @ terms[:, : 1 + size]

    # With I the indicator, the fit is mean(I) + (x - mean(x))' [cov(x) + ridge]^-1 cov(x, I).
    mass = sums[:, :1]
    mean = sums[:, 1 : 1 + size] / mass
    share_below = sums_below[:, :1] / mass
    covariance = (sums[:, 1 + size :] / mass).reshape(count, size, size) - mean[:, :, None] * mean[:, None]
    with_indicator = sums_below[:, 1:] / mass - share_below * mean
    slope = np.linalg.solve(covariance + ridge * np.eye(size), with_indicator[..., None])[..., 0]
    fit = share_below[:, 0] + ((x - mean) * slope).sum(axis=1)
    return fit[row_of.ravel()], mass[row_of.ravel(), 0]
