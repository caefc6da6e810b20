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
