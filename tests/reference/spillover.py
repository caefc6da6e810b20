"""Corradi, Distaso and Fernandes (2012), with every pair of days written out."""

import math

import numpy as np
from scipy import stats


def variation(day, k, p, g=lambda u: np.minimum(u, 1 - u)):
    weights = g(np.arange(1, k) / k) if k > 1 else np.ones(1)
    y = np.abs(np.correlate(day, weights))
    products = np.prod([y[i * k : len(y) - (p - 1 - i) * k] ** (2 / p) for i in range(p)], axis=0)
    return (
        len(day)
        / np.sum(weights**2)
        * products.mean()
        / (2 ** (1 / p) * math.gamma(1 / p + 0.5) / math.sqrt(math.pi)) ** p
    )


def ranks(values):
    return (stats.rankdata(values) - 0.5) / len(values)


def kernel(u):
    return 0.75 * np.maximum(1 - u**2, 0)


def local_cdf(y, x, bandwidth, kernel=kernel):
    u = (x[None] - x[:, None]) / bandwidth
    w = kernel(u).prod(2)
    w /= w.sum(1, keepdims=True)
    hit, mean = y <= y[:, None], np.einsum("ts,tsi->ti", w, u)
    u -= mean[:, None]
    covariance = np.einsum("ts,tsi,tsj->tij", w, u, u) + 0.001 * np.eye(x.shape[1])
    slope = np.linalg.solve(covariance, np.einsum("ts,tsi->ti", w * hit, u)[..., None])[..., 0]
    return (w * hit).sum(1) - (mean * slope).sum(1)


def statistics(y, past, source, weight=lambda past, source: 1):
    """D and S."""
    n, pi = len(y), weight(past, source)
    h, b = 2.3 * n**-0.22, 2.3 * n**-0.25
    d = h * np.sum(pi * (local_cdf(y, np.stack([past, source], 1), h) - local_cdf(y, past[:, None], b)) ** 2)
    near = kernel((past - past[:, None]) / b)
    f, e = (near * kernel((source - source[:, None]) / h)).sum(1) / (n * h * b), near.sum(1) / (n * b)
    return d, d - 0.36 / 6 * np.mean(pi / f) / h - 0.6 / 6 * np.mean(pi / e) * h / b


def shuffled(source, cells, words):
    source, members = source.copy(), np.argsort(cells, kind="stable")
    for i, word in enumerate(words.tolist()):
        first = np.searchsorted(cells[members], cells[members[i]])
        pair = members[[i, first + (word * (i + 1 - first) >> 32)]]
        source[pair] = source[pair[::-1]]
    return source


def general_statistics(y, past, sources, kernel, squared_kernel):
    """D and S for any kernel, whose square has this integral, and a row for each source."""
    n, d = len(y), 1 + len(sources)
    h, b = 2.3 * n**-0.22, 2.3 * n**-0.25
    gaps = local_cdf(y, np.vstack([past, sources]).T, h, kernel) - local_cdf(y, past[:, None], b, kernel)
    near = kernel((past - past[:, None]) / b) / b
    joint = near * np.prod([kernel((each - each[:, None]) / h) / h for each in sources], axis=0)
    bias = squared_kernel**d / h**d * np.mean(1 / joint.mean(1)) + squared_kernel / b * np.mean(1 / near.mean(1))
    return h ** (d / 2) * np.array([gaps @ gaps, gaps @ gaps - bias / 6])
