"""Kernel-weighted spot volatility, from its formula."""

import numpy as np
from scipy import stats


def volatility(returns, bandwidth, kernel, side):
    x = np.subtract.outer(range(len(returns)), range(len(returns))) / bandwidth
    weights = {"gaussian": np.exp(-(x**2) / 2), "epanechnikov": np.maximum(1 - x**2, 0), "uniform": np.abs(x) < 1}[
        kernel
    ]
    weights = weights * ((x >= 0) | (side == "both"))
    return np.sqrt(weights @ returns**2 / weights.sum(axis=1))


def squares_so_far(returns, width):
    """Each square, or for a jump the variance that the earlier moves' sizes give."""
    squares = returns**2
    for i, r in enumerate(returns):
        w = np.exp(-((np.arange(i, 0, -1) / width) ** 2) / 2) * (returns[:i] != 0)
        if w.any():
            variance = np.pi / 2 * np.average(np.abs(returns[:i]), weights=w) ** 2
            if stats.f.sf(r**2 / variance, 1, 0.88 * w.sum() ** 2 / (w @ w)) < 1e-4:
                squares[i] = variance
    return squares


def band(shocks, bandwidth, kernel, side, uniform):
    """The 95% band's multiples of the estimate, from 199 days of a roughness of 7."""
    path = np.exp(np.sqrt(7 / shocks.shape[2]) * shocks[:, 0].cumsum(1) / 2)
    errors = np.log([volatility(day, bandwidth, kernel, side) for day in path * shocks[:, 1]] / path)
    below, centre, above = np.sort(errors, axis=0)[[4, 99, 194]]
    largest = np.max((errors - centre) / (np.where(errors > centre, above, below) - centre), axis=1)
    return np.exp(-centre - (np.sort(largest)[189] if uniform else 1) * (np.array([above, below]) - centre)), largest


def envelope(squares, bandwidth):
    """The Gaussian mean of the squares, lowered to 1.2 of its calmer side's and raised to 1.3 of a narrow one's."""
    lag = np.subtract.outer(range(len(squares)), range(len(squares)))
    wide = np.exp(-((lag / bandwidth) ** 2) / 2)
    variance = wide @ squares / wide.sum(axis=1)
    capped = np.minimum(squares, 16 * variance)
    sides = [(side @ capped + variance) / (side.sum(axis=1) + 1) for side in (wide * (lag >= 0), wide * (lag <= 0))]
    narrow = wide**16 @ capped / (wide**16).sum(axis=1)
    return np.minimum(variance, 1.2 * np.minimum(*sides)), np.maximum(variance, 1.3 * narrow)
