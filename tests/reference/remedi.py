"""ReMeDI for one day of returns, from the formulas of docs/measures.md."""

import math

import numpy as np
from scipy import stats


def terms(r, lag, k):
    p = np.append(0, np.cumsum(r))
    i = np.arange(2 * k, len(p) - lag - k)
    return (p[i + lag] - p[i + lag + k]) * (p[i] - p[i - 2 * k])


def autocovariance(r, lag, k):
    return terms(r, lag, k).sum() / (len(r) + 1)


def error_and_margin(r, lag, k, level):
    products = terms(r, lag, k)
    blocks = int(np.clip(len(products) // (2 * (3 * k + lag)), 4, 64))
    sums = np.add.reduceat(products - products.mean(), np.arange(blocks) * len(products) // blocks)
    error = math.sqrt(blocks) * sums.std(ddof=1) / (len(r) + 1)
    return error, error * stats.t.ppf((1 + level) / 2, blocks - 1)


def window(r):
    def gap(k):
        g = [autocovariance(r, lag, k) for lag in range(4)]
        return (g[0] - g[1] - g[2] + g[3] - autocovariance(r, 0, 1)) ** 2

    gaps = {k: gap(k) for k in range(1, 15)}
    small = 0.05 * max(gaps[k] for k in range(1, 6))
    settled = [k for k in range(1, 12) if all(gaps[k + j] < small for j in range(4))]
    chosen = settled[0] if settled else min(range(2, 6), key=gaps.get)
    for k in (2**power for power in range(20) if 4 * 2**power <= math.sqrt(len(r) + 1)):
        if abs(autocovariance(r, k, k)) > error_and_margin(r, k, k, 0.99)[1]:
            chosen = max(chosen, 6 * k)
    return chosen
