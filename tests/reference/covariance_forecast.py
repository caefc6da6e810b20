"""The correlations of the covariance forecast, for assets that have every step of every day."""

import numpy as np


def correlation(cube, half_life):
    """The weighted mean of the realized matrices of assets x days x returns, and the number of returns it is worth."""
    weights = 0.5 ** (np.arange(cube.shape[1])[::-1] / half_life)
    matrix = sum(weight * day @ day.T for weight, day in zip(weights, cube.transpose(1, 0, 2), strict=True))
    sizes = (weights[:, None] * (cube**2 / matrix.diagonal()[:, None, None]).sum(axis=0)).ravel()
    return as_correlation(matrix), sizes.sum() ** 2 / np.sum(sizes**2)


def as_correlation(matrix):
    return matrix / np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))


def factor_model(matrix, count):
    """Maximum likelihood, by a fixed point: the loadings are eigenvectors of the matrix over the specific part."""
    specific = np.full(len(matrix), 0.5)
    for _ in range(500):
        values, vectors = np.linalg.eigh(matrix / np.sqrt(np.outer(specific, specific)))
        loadings = np.sqrt(specific)[:, None] * vectors[:, -count:] * np.sqrt(values[-count:] - 1)
        specific = matrix.diagonal() - np.sum(loadings**2, axis=1)
    return loadings @ loadings.T + np.diag(specific)
