"""Covariance matrices and refresh time, written from their formulas. R is returns x assets."""

import numpy as np


def refresh_times(times):
    found = [max(own[0] for own in times)]
    while all(own[-1] > found[-1] for own in times):
        found.append(max(own[own > found[-1]][0] for own in times))
    return np.array(found)


def refresh_returns(times, levels):
    at = refresh_times(times)
    return np.diff([[level[own <= t][-1] for own, level in zip(times, levels, strict=True)] for t in at], axis=0)


def hayashi_yoshida(times, levels):
    def entry(i, j):
        overlap = (times[i][:-1, None] < times[j][None, 1:]) & (times[j][None, :-1] < times[i][1:, None])
        return np.diff(levels[i]) @ overlap @ np.diff(levels[j])

    return np.array([[entry(i, j) for j in range(len(times))] for i in range(len(times))])


def bipower_of(r):
    return np.pi / 2 * np.sum(np.abs(r[1:] * r[:-1]), axis=0)


def bipower(R):
    return np.array([[(bipower_of(x + y) - bipower_of(x - y)) / 4 for y in R.T] for x in R.T])


def truncated(R):
    kept = np.where(np.abs(R) <= 3 * np.sqrt(bipower_of(R)) * len(R) ** -0.49, R, 0)
    return kept.T @ kept


def preaveraged(R, theta=0.8):
    n, k = len(R), int(theta * np.sqrt(len(R) + 1))
    g = np.array([min(j / k, 1 - j / k) for j in range(k + 1)])
    Y = np.array([g[1:-1] @ R[i : i + k - 1] for i in range(n - k + 2)])
    psi1, psi2 = k * np.sum(np.diff(g) ** 2), np.sum(g**2) / k
    return n / (n - k + 2) / (psi2 * k) * Y.T @ Y - psi1 / (2 * k**2 * psi2) * R.T @ R


def subsampled(R, step):
    """The mean over the grids that start at each of the first steps. Every grid holds the open and the close."""
    P = np.vstack([0 * R[:1], R.cumsum(axis=0)])
    grids = [np.diff(P[sorted({0, *range(first, len(P), step), len(R)})], axis=0) for first in range(step)]
    return np.mean([each.T @ each for each in grids], axis=0)


def _scale(x, y, L, keep=None):
    products = (x[L:] - x[:-L]) * (y[L:] - y[:-L])
    kept = np.ones(len(products), bool) if keep is None else keep(L)
    return products[kept].sum() / L / kept.mean()


def two_scale(x, y, K, J, adjust, keep=None):
    """Of two paths of N log prices."""
    N = len(x)
    m_K, m_J = (N - K + 1) / K, (N - J + 1) / J
    difference = _scale(x, y, K, keep) - m_K / m_J * _scale(x, y, J, keep)
    return difference * N / ((K - J) * m_K) if adjust else difference / (1 - m_K / m_J)


def _passes(x, t, V, w):
    return lambda L: (x[L:] - x[:-L]) ** 2 <= 9 * (V * (t[L:] - t[:-L]) / (t[-1] - t[0]) + 2 * w)


def robust_variance(x, t, K, J):
    """Return the variance without jumps, and the noise's."""
    from scipy.special import chdtr

    w = max(0, (_scale(x, x, J) - two_scale(x, x, K, J, False)) / (2 * (len(x) - J + 1) / J))
    r = np.abs(np.diff(x[::K]))
    medians = np.array([sorted(r[i : i + 3])[1] for i in range(len(r) - 2)])
    V = np.pi / (6 - 4 * np.sqrt(3) + np.pi) * len(r) / (len(r) - 2) * np.sum(medians**2)
    for _ in range(20):
        V = two_scale(x, x, K, J, False, _passes(x, t, V, w)) / chdtr(3, 9)
    return V, w


def robust_covariance(x, y, t, K, J, adjust, of_x, of_y):
    return 1.0415 * two_scale(x, y, K, J, adjust, lambda L: _passes(x, t, *of_x)(L) & _passes(y, t, *of_y)(L))
