"""The jump scan and the live monitor as the manual states them, with every weight written out."""

import numpy as np
from scipy import stats


def nearness(n, memory):
    gap = np.abs(np.arange(n) - np.arange(n)[:, None])
    return np.exp(-(gap - 1) / (memory * np.sqrt(n))) * (gap > 0)


def mean_square(w, squares, weights):
    with np.errstate(invalid="ignore"):
        return w @ squares / (w @ weights), (w @ weights) ** 2 / (w**2 @ weights)


def tail(square, variance, degrees):
    return 2 * stats.t.sf(np.sqrt(square / variance), degrees)


def scales(returns, weights, rounding):
    n = len(returns)
    w = nearness(n, 0.45)
    pilot = np.sqrt(np.pi / 2 * (w @ np.abs(returns) / (w @ weights)) ** 2 + rounding)
    kept = np.abs(returns) <= (np.sqrt(2 * np.log(n)) + 1) * pilot
    return returns**2 * kept, weights * kept


def scan(returns, stale, span, tick):
    """Each return's score and p-value, from returns and ticks over the root of their expected span."""
    n, zero, rounding = len(returns), returns == 0, tick**2 / 6
    squares, weights = scales(returns, np.where(zero, 1 - stale, 1), rounding)
    variance, degrees = mean_square(nearness(n, 0.45), squares, weights)
    variance = np.maximum(variance, rounding)
    roughness = 0.17 / n**0.25 * max(0, np.log(variance).var() - np.mean(2 / degrees))

    own = np.empty(n)
    for i in range(n):
        at_least = np.append(
            1, np.cumprod(zero[:i][::-1] * (1 - (1 - stale.clip(0.15)[:i][::-1]) / np.arange(1, i + 1)))
        )
        spread = np.arange(1, i + 2) * max(0, variance[i] - rounding[i] * span[i]) + 0.7 * rounding[i] * span[i]
        chances = -np.diff(at_least, append=0)
        own[i] = chances @ tail(returns[i] ** 2 * span[i], spread, 1 / (1 / degrees[i] + roughness))
    with np.errstate(divide="ignore"):
        anywhere = -np.expm1(weights.sum() * np.log1p(-own.clip(0, 1)))

    past, past_degrees = mean_square(np.tril(nearness(n, 3)), squares, weights)
    after, after_degrees = mean_square(np.triu(nearness(n, 0.27)), squares, weights)
    surge = np.maximum(
        n / 0.015 * tail(returns**2, past + rounding, 1 / (1 / past_degrees + roughness / 2)),
        0.4 * np.sqrt(n) * tail(returns**2, after + rounding, after_degrees),
    )
    return np.abs(returns) / np.sqrt(variance), np.fmin(anywhere, surge)


def largest_scores(day, normals):
    """Replicates for a day with no zero and no outlier."""
    n = len(day)
    close = nearness(n, 0.225) * np.exp(-1 / (0.225 * np.sqrt(n))) + np.eye(n)
    squares, w = close @ day**2 / close.sum(1) * normals**2, nearness(n, 0.45)
    return np.sqrt(squares / (squares @ w / w.sum(1))).max(1)


def live_scores(day, decay, stale_share, opening_variance, opening_weight):
    moves = np.flatnonzero(day)
    zeros = np.diff(moves, prepend=-1) - 1
    span = 1 + stale_share * zeros
    steps, noise = np.append(opening_weight, 1 + zeros), np.append(opening_weight, span**2 + 1 + zeros - span)
    squares, scores = [opening_variance * opening_weight], np.zeros(len(day))
    for k, i in enumerate(moves):
        w = decay ** np.arange(k, -1, -1)
        expected, degrees = (
            span[k] * (w @ squares) / (w @ steps[: k + 1]),
            (w @ steps[: k + 1]) ** 2 / (w**2 @ noise[: k + 1]),
        )
        scores[i] = np.sqrt((degrees - 0.5) * np.log(1 + day[i] ** 2 / expected / degrees))
        squares.append(min(day[i] ** 2, 16 * expected))
    return scores
