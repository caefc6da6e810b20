"""Hounyo and Varneskov (2015) with its matrices written out."""

import numpy as np

from hfboot._nulls.stable_moments import absolute_stable_moment, cross_moment
from reference import stable


def constants(p, index):
    """mu_p, mu_2p, Sigma(0) and Sigma(1) + Sigma(1)'."""
    mu, mu2, w = absolute_stable_moment(p, index), absolute_stable_moment(2 * p, index), 2 ** (p / index)
    v, c1, c2 = mu2 - mu**2, cross_moment(p, index, 1) - w * mu**2, cross_moment(p, index, 2) - w**2 * mu**2
    return mu, mu2, np.array([[v, c1], [c1, w**2 * v]]), np.array([[0, c1], [c1, 2 * c2]])


def variations(day, p):
    return np.sum(np.abs(day) ** p), np.sum(np.abs(day[1:] + day[:-1]) ** p), np.sum(np.abs(day) ** (2 * p))


def estimate(day, p):
    v1, v2, _ = variations(day, p)
    index = p * np.log(2) / np.log(v2 / v1)
    return index, np.clip(index, 2 * p + 0.01, 2)


def contrast_error(day, p, index, gradient):
    _, mu2, same, lagged = constants(p, index)
    v1, _, squares = variations(day, p)
    gradient = np.array(gradient) / [v1, v1 * 2 ** (p / index)]
    return np.sqrt(squares / mu2 * gradient @ (same + lagged) @ gradient)


def replicates(day, streams, p, index, form):
    n = len(day)
    s = streams.normals(n + 1) if index == 2 else stable.variates(streams, n + 1, index, fine=False) * 2 ** (-1 / index)
    terms = np.abs(day * s[:, :-1]) ** p
    v = np.array([terms.sum(1), (np.abs(day * (s[:, :-1] + s[:, 1:])) ** p).sum(1)]).T
    mu, mu2, same, lagged = constants(p, index)
    mean = mu * variations(day, p)[0] * np.array([1, 2 ** (p / index)])

    def error(gradient):
        form = np.einsum("bi,ij,bj->b", gradient, mu2 * same + mu**2 * lagged, gradient)
        return np.sqrt((terms**2).sum(1) / mu2**2 * form)

    if form == "index":
        drawn = p * np.log(2) / np.log(v[:, 1] / v[:, 0])
        return (drawn - index) / (drawn**2 / (p * np.log(2)) * error([-1, 1] / v))
    if form == "scale":
        return (v[:, 0] - mean[0]) / error([1, 0] * np.ones_like(v))
    weights = np.array([1 - np.log2(n), np.log2(n)])
    return np.log(v / mean) @ weights / error(weights / v)
