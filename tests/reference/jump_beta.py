"""The jump beta and the continuous one, as the manual states them."""

import numpy as np


def slope(products, squares, random):
    """The ratio of sums, the jackknife's error, and the 95% interval from 99 replicates."""

    def fit(top, bottom):
        left_out = (top.sum() - top) / (bottom.sum() - bottom)
        return top.sum() / bottom.sum(), np.linalg.norm(left_out - top.sum() / bottom.sum())

    estimate, error = fit(products, squares)
    drawn = [fit(products[picks], squares[picks]) for picks in random.integers(len(squares), size=(99, len(squares)))]
    reach = error * np.sort([abs(each - estimate) / own for each, own in drawn])[94]
    return estimate, error, estimate - reach, estimate + reach


def continuous(y, x, random):
    block = np.searchsorted(np.arange(100) * len(x) // 100, np.arange(len(x)), side="right") - 1
    return slope(np.bincount(block, y * x), np.bincount(block, x * x), random)


def at_jumps(y, x, score, continuous_beta, random):
    cut = min(5, score.min())
    g, rises = np.clip(score - cut, 0, 3), score < cut + 3
    return slope(g * score * y / x - continuous_beta * rises, g * score - rises, random)
