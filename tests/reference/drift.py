"""Spot drift and the drift-burst statistic, with every sum written out."""

import numpy as np
from scipy import stats


def weights(count, bandwidth):
    """Row i has the weight of each step at the end of step i."""
    age = np.subtract.outer(np.arange(count), np.arange(count))
    return np.where(age >= 0, np.exp(-np.abs(age) / bandwidth), 0)


def denoised(r):
    before = np.append(0, r[:-1])
    products = r * before
    squares = (r**2 + before**2) / 2
    near = np.exp(-np.abs(np.subtract.outer(np.arange(len(r)), np.arange(len(r)))) / 10)
    variance = near @ squares / near.sum(axis=1)
    calm = np.minimum(1, 1.5 * np.median(variance) / variance)
    covariance = np.sum(calm**2 * products)
    if abs(covariance) <= 2.5 * np.linalg.norm(calm**2 * products):
        return r
    if covariance > 0:
        slope = min(covariance / np.sum(calm**2 * squares), 0.95)
        return (r - slope * before) / (1 - slope)
    guesses = [0.0]
    for price, rho in zip(r.cumsum(), calm * covariance / np.sum(calm**3 * squares), strict=True):
        rho = max(rho, -0.49)
        theta = np.roots([rho, 1, rho]).min()
        guesses.append(theta * guesses[-1] + (1 - theta) * price)
    return np.diff(guesses)


def statistic(r, bandwidth, ratio=5):
    """Take one day's steps, or a row of them for each replicate."""
    near = weights(r.shape[-1], bandwidth)
    far = weights(r.shape[-1], ratio * bandwidth)
    variance = r**2 @ (far**2).T / np.sum(far**2, axis=1)
    return r @ near.T / np.sqrt(variance * np.sum(near**2, axis=1))


def signs(streams, count):
    words = streams.words(-(-count // 32))
    bits = (words[:, :, None] >> np.arange(31, -1, -1, dtype=np.uint32)) & 1
    return 1.0 - 2.0 * bits.reshape(len(words), -1)[:, :count]


def parzen(x):
    return 1 - 6 * x**2 + 6 * x**3 if x <= 0.5 else 2 * (1 - x) ** 3


def newey_west_lags(r, size):
    most = int(4 * (size / 100) ** (4 / 25))
    lags = np.arange(-most, most + 1)
    covariances = np.correlate(r, r, "full")[len(r) - 1 + lags]
    return min(20, int(2.6614 * abs(lags**2 @ covariances / covariances.sum()) ** 0.4 * size**0.2))


def published(r, times, at, bandwidth, ratio, window, lags):
    """Return the statistic at the time `at`. `times` are those of the prices."""
    g = [min(j / window, 1 - j / window) for j in range(1, window)]
    averaged = np.append(np.zeros(window - 2), np.convolve(r, g, "valid"))
    is_past = times[1:] <= at
    averaged = averaged[is_past]
    age = at - times[:-1][is_past]
    mean = np.sum(np.exp(-age / bandwidth) * averaged) / bandwidth
    u = np.exp(-age / (ratio * bandwidth)) * averaged
    variance = u @ u + 2 * sum(parzen(lag / lags) * (u[lag:] @ u[:-lag]) for lag in range(1, lags + 1))
    return np.sqrt(bandwidth) * mean / np.sqrt(variance / (ratio * bandwidth))


def interval(r, w, level):
    """Return the weighted mean and its interval."""
    mean = np.average(r, weights=w)
    size = w.sum() ** 2 / np.sum(w**2)
    error = np.sqrt(np.sum((w * (r - mean)) ** 2) * size / (size - 1)) / w.sum()
    return mean, *stats.t.interval(level, round(size - 1, 1), mean, error)
