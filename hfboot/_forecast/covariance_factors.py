"""Correlations from weighted returns: a factor model, and the full matrix, which is drawn towards that model."""

from typing import NamedTuple

import numpy as np

from hfboot._base.types import FloatArray
from hfboot._forecast.covariance_days import Sample

_ROUNDS = 8  # of the EM algorithm. It starts from principal components, which are near the answer already.
_LEAST_SPECIFIC = 0.005  # share of a variance that the factors leave, which keeps the matrix positive definite
_SPARE_DIRECTIONS = 10
_BLOCK = 256  # assets whose equations are held at once


class Factors(NamedTuple):
    """The matrix ``loadings @ loadings.T + diag(specific)``."""

    loadings: FloatArray
    specific: FloatArray

    def variances(self) -> FloatArray:
        return np.asarray(np.sum(self.loadings**2, axis=1) + self.specific)

    def with_variances(self, variances: FloatArray) -> "Factors":
        ratios = variances / self.variances()
        return Factors(self.loadings * np.sqrt(ratios)[:, None], self.specific * ratios)

    def matrix(self) -> FloatArray:
        matrix = self.loadings @ self.loadings.T
        matrix[np.diag_indices_from(matrix)] += self.specific
        return matrix

    def solve(self, vector: FloatArray) -> FloatArray:
        """Multiply by the inverse, with Woodbury's identity."""
        scaled = self.loadings / self.specific[:, None]
        core = np.eye(scaled.shape[1]) + self.loadings.T @ scaled
        return np.asarray(vector / self.specific - scaled @ np.linalg.solve(core, vector @ scaled))


class _Scores(NamedTuple):
    """What the assets that are present tell of the factors."""

    means: FloatArray  # factors x steps
    errors: FloatArray  # spells x factors x factors: the covariance about those means, times the spell's weight


def fit_factors(sample: Sample, count: int) -> Factors:
    """Fit by maximum likelihood. Each asset is fitted on its own days, and each day's factors on its own assets."""
    model = _principal_components(sample.returns, count)
    for _ in range(_ROUNDS):
        model = _refitted(sample, _scores(sample, model))
    return model


def full_matrix(sample: Sample, model: Factors, variances: FloatArray) -> FloatArray:
    """Return the covariance with these variances. The days that an asset lacks are filled in, in the sample itself."""
    shrinkage = len(variances) / (len(variances) + sample.effective_size())
    scores = _scores(sample, model)
    absent = ~sample.present
    for span, rows in zip(sample.spans(), absent.T, strict=True):
        sample.returns[rows, span] = model.loadings[rows] @ scores.means[:, span]
    matrix = sample.returns @ sample.returns.T

    # What was filled in is only a mean, so the variance about it is added.
    partial = np.flatnonzero(absent.any(axis=1))
    roots = model.loadings[partial] @ np.linalg.cholesky(scores.errors) * absent[partial].T[:, :, None]
    stacked = np.hstack(list(roots))
    matrix[np.ix_(partial, partial)] += stacked @ stacked.T
    matrix[np.diag_indices_from(matrix)] += model.specific * (absent @ sample.weights)

    # This is (1 - shrinkage) sample + shrinkage model, in place, up to a factor that the rescaling removes.
    matrix *= (1 - shrinkage) / shrinkage
    matrix += model.matrix()
    scales = np.sqrt(variances / matrix.diagonal())
    matrix *= np.outer(scales, scales)
    return matrix


def _principal_components(returns: FloatArray, count: int) -> Factors:
    """Find them by subspace iteration. Its start mixes the steps, so the order of the assets does not matter."""
    mixes = np.random.default_rng(0).standard_normal((returns.shape[1], count + _SPARE_DIRECTIONS))
    for _ in range(2):
        basis = np.linalg.qr(returns @ mixes).Q
        mixes = (basis.T @ returns).T
    values, vectors = np.linalg.eigh(mixes.T @ mixes)
    smallest_first = basis @ vectors * np.sqrt(values.clip(min=0))
    loadings = smallest_first[:, ::-1][:, :count]
    return Factors(loadings, np.clip(1 - np.sum(loadings**2, axis=1), _LEAST_SPECIFIC, None))


def _scores(sample: Sample, model: Factors) -> _Scores:
    scaled = model.loadings / model.specific[:, None]
    precision = np.eye(scaled.shape[1]) + model.loadings.T @ scaled
    # In each spell, the assets that are absent take their part of the precision away.
    errors = np.linalg.inv([precision - model.loadings[rows].T @ scaled[rows] for rows in ~sample.present.T])
    means = scaled.T @ sample.returns
    for span, error in zip(sample.spans(), errors, strict=True):
        means[:, span] = error @ means[:, span]
    return _Scores(means, errors * sample.weights[:, None, None])


def _refitted(sample: Sample, scores: _Scores) -> Factors:
    """Regress each asset on the factors. One with no day at all gets no loadings."""
    moments = scores.errors + [scores.means[:, span] @ scores.means[:, span].T for span in sample.spans()]
    products = sample.returns @ scores.means.T
    own_weights = sample.present @ sample.weights
    seen = np.flatnonzero(own_weights)
    loadings = np.zeros(products.shape)
    for rows in np.split(seen, range(_BLOCK, len(seen), _BLOCK)):
        own_moments = np.tensordot(sample.present[rows], moments, axes=1)
        loadings[rows] = np.linalg.solve(own_moments, products[rows, :, None])[..., 0]
    specific = np.ones(len(loadings))
    specific[seen] -= np.sum(loadings * products, axis=1)[seen] / own_weights[seen]
    # Taking the factors' own covariance into the loadings saves most of the rounds.
    return Factors(loadings @ np.linalg.cholesky(moments.sum(axis=0)), specific.clip(min=_LEAST_SPECIFIC))
