"""From a day's cross-sections to a score for each time. docs/cojumps.md explains each step.

Every matrix is assets x times, with zero where an asset did not move or was not there. Sums are NumPy's own and not
BLAS's, whose last bits depend on the processor and the number of threads.
"""

import math
from typing import NamedTuple

import numpy as np

from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._engine.plans import Plan, shared_rows
from hfboot._realized.scores import decay_for, neighbour_sums

FEWEST_ASSETS = 3  # so that the middle of a cross-section is not one asset's own jump
_LEAST_SHARE = 0.25  # of the fullest cross-section: a thinner one is noisier than its neighbours
_SURE_OF_A_SIGN = 3  # in standard errors
# The memories of the exponential weights, in roots of the day's number of times.
_MEMORY = 0.7
_NEAR_MEMORY = 0.1
# Betas differ, so a jump spreads the assets too. Beyond this multiple of the times next to it, that is no volatility.
_LARGEST_SPIKE = 2
# A time's own dispersion has at least this share, times k / (k + 4) for k independent assets.
_LEAST_OWN_SHARE = 0.8
_BORROWED_ASSETS = 4
_NOISE = 2 * (math.pi - 2)  # the relative variance of a squared mean size, times k
_LARGEST_RESIDUAL = 3  # in mean sizes, where the residuals' likeness is measured
_ROUNDING = 1e-9  # in mean sizes: a smaller residual is no dispersion
_OUTLIER_MARGIN = 1.0  # a move is kept out of the others' scales if it passes sqrt(2 ln n) by this


class CommonMoves(NamedTuple):
    signs: FloatArray  # for each asset: -1 if it moves against the market, as an inverse fund does
    # A value for each time.
    steadied: FloatArray  # the common move over the dispersion of the times around it
    surge: FloatArray  # its own dispersion over theirs, squared


def testable_times(returns: FloatArray) -> IntArray:
    movers = np.count_nonzero(returns, axis=0)
    return np.flatnonzero(movers >= max(FEWEST_ASSETS, _LEAST_SHARE * movers.max(initial=0)))


def per_step(returns: FloatArray) -> FloatArray:
    """Scale the move that ends a run of zeros down to one step. Here NaN marks a time at which an asset was absent."""
    times = np.arange(returns.shape[1])
    last_price = np.maximum.accumulate(np.where(returns != 0, times, -1), axis=1)
    span = times - np.pad(last_price[:, :-1], [(0, 0), (1, 0)], constant_values=-1)
    return np.where(np.isnan(returns), 0, returns / np.sqrt(span))


def common_moves(returns: FloatArray, pattern: FloatArray | None = None) -> CommonMoves:
    """Take the returns over their periodicity, and its mean factor at each time."""
    moved = returns != 0
    signs = _orientation(np.sign(returns))
    scaled = signs[:, None] * _over_mean_size(returns, moved)
    common = middle_mean(scaled)
    residuals = _residuals(scaled, moved, common)
    if not residuals.any():  # the assets are multiples of one another
        return CommonMoves(signs, common, np.ones(len(common)))

    sizes = np.abs(residuals).sum(axis=0) / moved.sum(axis=0)
    independent = _independent_assets(residuals.clip(-_LARGEST_RESIDUAL * sizes, _LARGEST_RESIDUAL * sizes))
    if pattern is not None:
        # At a regular announcement the common move alone may be large, and then its factor has shrunk the residuals.
        sizes *= np.maximum(1, pattern / _neighbours_mean(pattern, _NEAR_MEMORY))
    own, around = _dispersions(sizes, independent)
    return CommonMoves(signs, common / np.sqrt(around), own / around)


def _dispersions(sizes: FloatArray, independent_assets: float) -> tuple[FloatArray, FloatArray]:
    """Return what is credible of each time's squared dispersion, and that of the times around it."""
    adjacent = np.maximum(np.append(np.inf, sizes[:-1]), np.append(sizes[1:], 0))
    squares = np.minimum(sizes, _LARGEST_SPIKE * adjacent) ** 2
    around = _neighbours_mean(squares, _NEAR_MEMORY)
    # The share of the squares' scatter around their neighbours that so few assets would not give by chance.
    beyond_noise = 1 - _NOISE / independent_assets / np.mean((squares / around - 1) ** 2)
    share = max(beyond_noise, _LEAST_OWN_SHARE * independent_assets / (independent_assets + _BORROWED_ASSETS))
    own = share * squares + (1 - share) * around
    own[0] = around[0] = max(own[0], around[0])  # the open may be far busier than any time after it
    return own, around


def middle_mean(returns: FloatArray) -> FloatArray:
    """Return the mean of the middle half of each time's moves. For three or four moves that is the median."""
    ordered = np.sort(np.where(returns == 0, np.inf, returns).T, axis=1)
    movers = np.count_nonzero(returns, axis=0)[:, None]
    cut = (movers + 1) // 4
    ranks = np.arange(len(returns))
    return np.asarray(ordered.mean(axis=1, where=(cut <= ranks) & (ranks < movers - cut)))


def _over_mean_size(values: FloatArray, moved: BoolArray) -> FloatArray:
    total = np.abs(values).sum(axis=1)
    return np.asarray(values * (moved.sum(axis=1) / np.where(total > 0, total, 1))[:, None])


def _orientation(directions: FloatArray) -> FloatArray:
    """Return -1 for each asset that clearly goes against the first principal component of the moves' signs."""
    market = directions.sum(axis=0)
    if not market.any():
        market = directions[np.count_nonzero(directions, axis=1).argmax()]
    for _ in range(3):  # the power method
        market = np.einsum("a,at->t", np.einsum("at,t->a", directions, market), directions)
    agreement = np.einsum("at,t->a", directions, market)
    error = np.sqrt(np.einsum("at,t->a", np.abs(directions), market**2))
    if np.sign(agreement).sum() < 0:  # the market is what most assets follow
        agreement = -agreement
    return np.where(agreement < -_SURE_OF_A_SIGN * error, -1.0, 1.0)


def _residuals(scaled: FloatArray, moved: BoolArray, common: FloatArray) -> FloatArray:
    """Return what each asset's slope on the common move leaves, with the same variance at every time and asset."""
    squares = moved * common**2
    total = squares.sum(axis=1, keepdims=True)
    slopes = np.einsum("at,t->a", scaled, common)[:, None] / total
    leverage = squares / total
    residuals = (scaled - slopes * common) / np.sqrt(1 - leverage)
    is_real = moved & np.isfinite(residuals) & (np.abs(residuals) > _ROUNDING)
    residuals[~is_real] = 0
    return _over_mean_size(residuals, moved)


def _independent_assets(residuals: FloatArray) -> float:
    """Two cross-sections of k unrelated assets make an angle whose squared cosine has the mean 1 / k."""
    lengths = np.einsum("at,at->t", residuals, residuals)
    squared_cosines = [
        np.einsum("at,at->t", residuals[:, lag:], residuals[:, :-lag]) ** 2 / (lengths[lag:] * lengths[:-lag])
        for lag in (2, 3, 4)  # noise and stale prices tie neighbours together
    ]
    return float(1 / max(np.nan_to_num(np.concatenate(squared_cosines)).mean(), 1 / len(residuals)))


def _sums(values: FloatArray, memory: float) -> FloatArray:
    return np.asarray(neighbour_sums(values[None], decay_for(memory, len(values)))[0])


def _neighbours_mean(values: FloatArray, memory: float, weights: FloatArray | None = None) -> FloatArray:
    weights = np.ones(len(values)) if weights is None else weights
    return _sums(values * weights, memory) / _sums(weights, memory)


def _ordinary(moves: FloatArray) -> FloatArray:
    """Return zero for a move that would hide other jumps in a mean of squares, and one for the others."""
    pilot = math.sqrt(math.pi / 2) * _neighbours_mean(np.abs(moves), _MEMORY)
    limit = math.sqrt(2 * math.log(len(moves))) + _OUTLIER_MARGIN
    return (np.abs(moves) <= limit * pilot).astype(np.float64)


def scores(moves: FloatArray) -> FloatArray:
    return np.asarray(np.abs(moves) / np.sqrt(_neighbours_mean(moves**2, _MEMORY, _ordinary(moves))))


def null_plan(found: CommonMoves) -> Plan:
    """Plan the largest scores of days whose cross-sections keep their dispersions, and get normal common moves."""
    n = len(found.steadied)
    weights = _ordinary(found.steadied)
    squares = weights * found.steadied**2 / found.surge
    decay = decay_for(_MEMORY, n)
    nearby_squares = squares + decay * _sums(squares, _MEMORY)
    nearby_weights = weights + decay * _sums(weights, _MEMORY)
    variance = found.surge * nearby_squares / nearby_weights
    rows = shared_rows(
        np.float32, variance=variance / variance.mean(), weight=np.ones(n), mass=_sums(np.ones(n), _MEMORY)
    )
    return Plan("largest_score", n, {**rows, "decay": decay}, scratch_vectors=2 * n + 4, step_cost=2)
