"""The learnt tail as docs/profile.md states it."""

import numpy as np

from reference.scan import mean_square, nearness, scales


def body(returns, stale, tick):
    """One day's sums, from returns and ticks over the root of their expected span."""
    rounding = tick**2 / 6
    squares, weights = scales(returns, np.where(returns == 0, 1 - stale, 1), rounding)
    variance, degrees = mean_square(nearness(len(returns), 0.45), squares, weights)
    variance = np.maximum(variance, rounding)
    scores = np.abs(returns) / np.sqrt(variance)
    scores = scores[scores < 4]
    return {
        "sizes": scores.sum(),
        "squares": np.sum(scores**2),
        "cubes": np.sum(scores**3),
        "weights": weights.sum(),
        "rounding": weights @ (rounding / variance),
        "per_degree": weights @ (1 / degrees),
    }


def tail(days):
    """The heaviness of 60 or more equally long days that have no zero return."""
    n = days.shape[1]
    each = [body(day, np.zeros(n), np.zeros(n)) for day in days]
    total = {name: sum(day[name] for day in each) for name in each[0]}
    spread = 4 * np.log(np.pi / 4 * total["sizes"] * total["cubes"] / total["squares"] ** 2)
    excess = spread - 1.36 * total["per_degree"] / total["weights"] + 0.6 / len(days)
    return max(1, 1 + max(1.65, 0.27 * np.log(n)) * excess)


def corrected(pvalue, n, heaviness):
    chance = -np.log(1 - pvalue) / n
    heavier = np.exp(-2.486 * (-np.log(chance) / 2.486) ** (1 / heaviness))
    return max(pvalue, 1 - np.exp(-n * heavier))
