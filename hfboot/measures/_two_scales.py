"""Covariances from overlapping returns over several steps. A path is an asset's log prices, and paths are rows."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from hfboot._base.types import FloatArray, IntArray

_Sums = TypeVar("_Sums", float, FloatArray)

_CUT = 9  # a return is a jump if its square is over this many times its variance
_MOST_UPDATES = 20
_MEDIAN_FACTOR = math.pi / (6 - 4 * math.sqrt(3) + math.pi)  # that of MedRV
# What makes up for the ordinary returns that are cut. For a variance it is 1 / P(chi-square of 3 degrees <= 9). For a
# covariance it depends on the correlation, and this is the mean of its values at none and at one.
_VARIANCE_FACTOR = 1 / (math.erf(math.sqrt(_CUT / 2)) - math.sqrt(2 * _CUT / math.pi) * math.exp(-_CUT / 2))
_COVARIANCE_FACTOR = 1.0415


def paths_of(returns: FloatArray) -> FloatArray:
    paths = np.zeros((len(returns), returns.shape[1] + 1))
    np.cumsum(returns, axis=1, out=paths[:, 1:])
    return paths


def subsampled(returns: FloatArray, step: int) -> FloatArray:
    """Return the mean realized matrix of all the grids of this step. Each has a shorter return at either end."""
    paths = np.pad(paths_of(returns), [(0, 0), (step - 1, step - 1)], "edge")
    return _products(paths, step)


class Calm(NamedTuple):
    """An asset's variance without its jumps, over the whole day, and that of the noise in one price."""

    variance: float
    noise: float

    def keeps(self, squares: FloatArray, shares: FloatArray) -> FloatArray:
        """Return 1 for each squared return that is ordinary for its share of the day, and 0 for a jump."""
        is_kept = squares <= _CUT * (self.variance * shares + 2 * self.noise)
        return is_kept.astype(np.float64) if is_kept.any() else np.ones(len(squares))


class Scales(NamedTuple):
    """Noise adds as much to a slow return as to a fast one, so the fast ones tell what to take off."""

    slow: int
    fast: int
    adjust: bool

    def matrix(self, paths: FloatArray) -> FloatArray:
        return self._combined(_products(paths, self.slow), _products(paths, self.fast), paths.shape[1])

    def robust_matrix(self, paths: FloatArray, times: IntArray, calms: Sequence[Calm]) -> FloatArray:
        """Leave out each product in which either return is a jump. The diagonal is that of `calms`."""
        slow, fast = (_calm_products(paths, times, step, calms) for step in (self.slow, self.fast))
        matrix = _COVARIANCE_FACTOR * self._combined(slow, fast, len(times))
        np.fill_diagonal(matrix, [calm.variance for calm in calms])
        return matrix

    def calm(self, path: FloatArray, times: IntArray) -> Calm:
        """Start from MedRV, and then in turn cut the jumps and estimate the variance from what is left."""
        prices = len(path)
        plain = self.matrix(path[None]).item()
        noise = max(0, (_products(path[None], self.fast).item() - plain) / (2 * _count(prices, self.fast)))
        # The median is zero for a price that seldom changes, and every move would then be cut.
        calm = Calm(_median_variance(np.diff(path[:: self.slow])) or plain, noise)
        scales = [(step, _moves(path, step) ** 2, _shares(times, step)) for step in (self.slow, self.fast)]
        for _ in range(_MOST_UPDATES):
            slow, fast = (
                float(np.average(squares, weights=calm.keeps(squares, shares))) * len(squares) / step
                for step, squares, shares in scales
            )
            variance = _VARIANCE_FACTOR * self._combined(slow, fast, prices)
            if variance == calm.variance:
                break
            calm = Calm(variance, noise)
        return calm

    def _combined(self, slow: _Sums, fast: _Sums, prices: int) -> _Sums:
        slow_count = _count(prices, self.slow)
        ratio = slow_count / _count(prices, self.fast)
        factor = prices / ((self.slow - self.fast) * slow_count) if self.adjust else 1 / (1 - ratio)
        return factor * (slow - ratio * fast)


def _count(prices: int, step: int) -> float:
    """Return about how many returns one grid of this step has."""
    return (prices - step + 1) / step


def _moves(paths: FloatArray, step: int) -> FloatArray:
    return paths[..., step:] - paths[..., :-step]


def _shares(times: IntArray, step: int) -> FloatArray:
    """Return the share of the day that each return takes."""
    return np.asarray((times[step:] - times[:-step]) / (times[-1] - times[0]))


def _products(paths: FloatArray, step: int) -> FloatArray:
    moves = _moves(paths, step)
    return moves @ moves.T / step


def _calm_products(paths: FloatArray, times: IntArray, step: int, calms: Sequence[Calm]) -> FloatArray:
    moves = _moves(paths, step)
    shares = _shares(times, step)
    kept = np.array([calm.keeps(own**2, shares) for calm, own in zip(calms, moves, strict=True)])
    moves *= kept
    share_kept = np.maximum(kept @ kept.T, 1) / len(shares)
    return np.asarray(moves @ moves.T / step / share_kept)


def _median_variance(returns: FloatArray) -> float:
    sizes = np.abs(returns)
    medians = np.median([sizes[:-2], sizes[1:-1], sizes[2:]], axis=0)
    return float(_MEDIAN_FACTOR * len(returns) * np.mean(medians**2))
