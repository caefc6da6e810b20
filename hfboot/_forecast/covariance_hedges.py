"""Assets that nearly repeat another, such as share classes and leveraged funds.

The gap between two such assets is mostly the bounce of their prices within the day, which is gone by the close. And an
error of a percent in the ratio of their volatilities is as large as the gap. So one of them, the follower, is modelled
as a multiple of its leader plus a spread, and both the multiple and the spread's size come from daily returns.
"""

from typing import NamedTuple

import numpy as np

from hfboot._base.types import FloatArray, IntArray
from hfboot._forecast.covariance_days import Sample
from hfboot._forecast.covariance_factors import Factors

DAYS = 125  # of returns: half a year holds two dividends, which are much of a spread's risk
_CLOSE = 0.98  # the least correlation, at which a spread has a fifth of its asset's volatility
_FEWEST_DAYS = 20
_LARGEST_MOVE = 6  # in median moves, so that one wild day in common does not make a pair
_LEAST_SPREAD = 1e-8  # as a share of the variance, for a symbol that is listed twice
_KEPT_SPECIFIC = 0.01
_BLOCK = 256  # assets whose correlations are held at once


class Hedges(NamedTuple):
    """A value for each follower. One that leads another comes before it."""

    followers: IntArray
    leaders: IntArray
    betas: FloatArray
    spreads: FloatArray  # their variances, over their leaders'

    def spread_variances(self, variances: FloatArray) -> FloatArray:
        """Put each spread's variance in its follower's place."""
        of_assets = variances.copy()
        of_spreads = variances.copy()
        for follower, leader, beta, spread in zip(*self, strict=True):
            of_spreads[follower] = spread * of_assets[leader]
            of_assets[follower] = (beta**2 + spread) * of_assets[leader]
        return of_spreads

    def take_spreads(self, sample: Sample) -> None:
        """Put in each follower's place what its leader does not explain."""
        for follower, leader in zip(self.followers[::-1], self.leaders[::-1], strict=True):
            shared = sample.present[follower] & sample.present[leader]
            own, led = sample.returns[[follower, leader]] * shared.repeat(np.diff(sample.edges))
            slope = (own @ led) / (led @ led or 1)
            spread = own - slope * led
            is_real = spread @ spread > _LEAST_SPREAD * (own @ own)
            sample.returns[follower] = spread * is_real
            sample.present[follower] = shared & is_real
        sample.standardize()

    def restore_matrix(self, matrix: FloatArray) -> None:
        """Turn a covariance of spreads into that of the assets."""
        for follower, leader, beta, _ in zip(*self, strict=True):
            matrix[follower] += beta * matrix[leader]
            matrix[:, follower] += beta * matrix[:, leader]

    def restored_factors(self, model: Factors) -> Factors:
        """Do so for the factor form. A leader's specific risk is shared by its followers, and so becomes a factor."""
        leaders = np.unique(self.leaders)
        specific = model.specific.copy()
        # A leader keeps too little of it to matter to any spread, but enough for the diagonal to have an inverse.
        np.minimum.at(specific, self.leaders, model.specific[self.followers] / self.betas**2)
        specific[leaders] *= _KEPT_SPECIFIC
        shared = np.zeros((len(specific), len(leaders)))
        shared[leaders, np.arange(len(leaders))] = np.sqrt(model.specific - specific)[leaders]
        loadings = np.hstack([model.loadings, shared])
        for follower, leader, beta, _ in zip(*self, strict=True):
            loadings[follower] += beta * loadings[leader]
        return Factors(loadings, specific)


def find_hedges(returns: FloatArray, coarseness: FloatArray) -> Hedges:
    """Link each group by its closest pairs, starting from the asset whose prices are least coarse.

    ``returns`` is assets x days from close to close, with NaN where one is not known.
    """
    from scipy.sparse import coo_array, csgraph

    first, second, correlation = _close_pairs(returns)
    count = len(returns)
    distances = coo_array((2 - correlation, (first, second)), shape=(count, count))  # a zero would be no link
    tree = csgraph.minimum_spanning_tree(distances)
    leader_of: dict[int, int] = {}
    linked = np.union1d(first, second)
    for root in linked[coarseness[linked].argsort(kind="stable")].tolist():
        if root not in leader_of:
            order, parents = csgraph.breadth_first_order(tree, root, directed=False)
            leader_of.update(zip(order[1:].tolist(), parents[order[1:]].tolist(), strict=True))
    followers = np.array(list(leader_of), np.int64)
    leaders = np.array(list(leader_of.values()), np.int64)

    is_shared = ~np.isnan(returns[followers] + returns[leaders])
    own = np.where(is_shared, returns[followers], 0)
    led = np.where(is_shared, returns[leaders], 0)
    squares = np.sum(led**2, axis=1)
    betas = np.sum(own * led, axis=1) / squares
    spreads = np.sum((own - betas[:, None] * led) ** 2, axis=1) / squares
    return Hedges(followers, leaders, betas, np.maximum(spreads, _LEAST_SPREAD * betas**2))


def _close_pairs(returns: FloatArray) -> tuple[IntArray, IntArray, FloatArray]:
    """Return the pairs whose correlation over their common days is close to 1 or -1, and its size."""
    is_known = ~np.isnan(returns)
    has_any = is_known.any(axis=1, keepdims=True)
    sizes = np.nanmedian(np.where(has_any, np.abs(returns), 0), axis=1, keepdims=True)
    moves = np.divide(returns, sizes, out=np.zeros(returns.shape), where=is_known & (sizes > 0))
    moves = moves.clip(-_LARGEST_MOVE, _LARGEST_MOVE).astype(np.float32)
    squares = moves**2
    known = is_known.astype(np.float32)
    found = []
    for start in range(0, len(moves), _BLOCK):
        rows = slice(start, start + _BLOCK)
        products = moves[rows] @ moves[start:].T
        scales = (squares[rows] @ known[start:].T) * (known[rows] @ squares[start:].T)
        first, second = np.nonzero(products**2 > _CLOSE**2 * scales)
        correlation = np.abs(products[first, second]) / np.sqrt(scales[first, second])
        common_days = (known[rows] @ known[start:].T)[first, second]
        is_kept = (first < second) & (common_days >= _FEWEST_DAYS)
        found.append((start + first[is_kept], start + second[is_kept], correlation[is_kept]))
    firsts, seconds, correlations = map(np.concatenate, zip(*found, strict=True))
    return firsts, seconds, correlations
