"""Hounyo and Varneskov (2015) with its matrices written out."""

from functools import cache

import numpy as np
from scipy import integrate, special

from reference import stable


def moment(p, index):
    gammas = special.gamma([(1 + p) / 2, 1 - p / index, 1 - p / 2])
    return 2 ** (p - p / index) * gammas[0] * gammas[1] / (gammas[2] * np.sqrt(np.pi))


@cache
def product_moment(p, index, first, shared, second):
    """E|X|^p |Y|^p for two sums of stable variates, by adaptive quadrature over the log of the ratio of frequencies."""
    g = 2 * p / index

    def side(own, other):
        def integrand(x):
            t = np.exp(-x)
            rise = (shared * np.expm1(index * np.log1p([t, -t])) + other * np.exp(-index * x)) / (own + shared)
            return np.exp(p * x) * np.expm1(g * np.log1p(rise)).mean()

        area = sum(integrate.quad(integrand, *ends, full_output=True)[0] for ends in [(0, 1), (1, 30), (30, 700)])
        return ((own + shared) / 2) ** g * area - ((other + shared) / 2) ** g / p

    factor = (2 / np.pi * special.gamma(1 + p) * np.sin(np.pi * p / 2)) ** 2 * special.gamma(-g) / index
    return factor * (side(first, second) + side(second, first))


def constants(p, index):
    """mu_p, mu_2p, Sigma(0) and Sigma(1) + Sigma(1)'."""
    mu, mu2, w = moment(p, index), moment(2 * p, index), 2 ** (p / index)
    v = mu2 - mu**2
    c1, c2 = product_moment(p, index, 0, 1, 1) - w * mu**2, product_moment(p, index, 1, 1, 1) - w**2 * mu**2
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


def difference_powers(days, p):
    at_2 = days[..., 1:] - days[..., :-1]
    at_4 = days[..., 3:] - days[..., 2:-1] + days[..., 1:-2] - days[..., :-3]
    return np.abs(at_2) ** p, np.abs(at_4) ** p


def difference_covariance(p, index, resampled):
    """The long-run covariance of the powers of sums of 2 and of 4 variates, each over its mean, by counting terms."""
    mu, mu2, matrix = moment(p, index), moment(2 * p, index), np.zeros((2, 2))
    scales = [mu2, product_moment(p, index, 1, 1, 1) / 4 ** (p / index), mu**2, mu**2]
    for row, column in np.ndindex(2, 2):
        for lag in range(-3, 4):
            x, y = set(range(2 + 2 * row)), set(range(lag, lag + 2 + 2 * column))
            if x & y:
                product = product_moment(p, index, len(x - y), len(x & y), len(y - x)) if x != y else None
                product = product / (len(x) * len(y)) ** (p / index) if product else mu2
                matrix[row, column] += (product - mu**2) / mu2 * (scales[abs(lag)] / mu2 if resampled else 1)
    return matrix


def difference_estimate(day, p):
    at_2, at_4 = difference_powers(day, p)
    index = p * np.log(2) / np.log(at_4.mean() / at_2.mean())
    variance = [-1, 1] @ difference_covariance(p, np.clip(index, 2 * p + 0.01, 2), False) @ [-1, 1]
    return index, index**2 / (p * np.log(2)) * np.sqrt(variance * (at_2 @ at_2)) / at_2.sum()


def difference_replicates(day, streams, p, index):
    weights, n = difference_powers(day, p)[0], len(day)
    at_2, at_4 = difference_powers(stable.variates(streams, n + 2, index) * (-1) ** np.arange(n + 2), p)
    at_2, at_4 = weights * at_2[:, :-2], weights * at_4
    drawn = p * np.log(2) / np.log(at_4.sum(1) / at_2.sum(1))
    gradient = np.array([-1 / at_2.sum(1), 2 ** (p / index) / at_4.sum(1)])
    variance = np.einsum("ib,ij,jb->b", gradient, difference_covariance(p, index, True), gradient) * (at_2**2).sum(1)
    return (drawn - index) / (drawn**2 / (p * np.log(2)) * np.sqrt(variance))


def characteristic(day, p):
    d, k = np.diff(day), round(3 * np.sqrt(len(day)))
    z = np.array([d[i] / np.mean(np.abs(d[i - k - 1 : i - 1]) ** p) ** (1 / p) for i in range(k + 1, len(d))])
    cosines = np.cos(np.outer(z, [0.25, 0.5]))
    mean = cosines.mean(0)
    terms = (cosines - mean) @ ([-1, 1] / (mean * np.log(mean))) / np.log(2)
    variance = (terms @ terms + 2 * max(0, terms[1:] @ terms[:-1])) / len(z)
    return np.log2(np.log(mean[1]) / np.log(mean[0])), np.sqrt(max(variance, 8) / len(z))
