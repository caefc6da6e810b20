"""Least squares with Newey-West errors, and the forecast that follows from it."""

import math
from typing import NamedTuple

import numpy as np

from hfboot._base.memory import check_memory
from hfboot._base.types import FloatArray
from hfboot._forecast import _regression
from hfboot._forecast.resampling import check_resamples


class Regression(NamedTuple):
    params: FloatArray
    covariance: FloatArray
    fitted: FloatArray
    target: FloatArray
    is_identified: bool
    # Fits that were stored without these two use their own fitted values.
    held_out: FloatArray | None = None  # each row's forecast from the rows that do not overlap it
    widening: float = 1  # of the log errors' spread


class Prediction(NamedTuple):
    estimate: float
    mean: float
    low: float
    high: float
    is_floored: bool


def regress(terms: FloatArray, target: FloatArray, lags: int, horizon: int) -> Regression:
    """Fit a row a day, each of whose targets is a mean over ``horizon`` days."""
    rows, count = terms.shape
    # Terms are scaled first, since the squares of a small variance would underflow.
    size = np.abs(terms).max(axis=0)
    size[size == 0] = 1
    basis = np.divide(terms.T, size[:, None], order="C")
    mixing = np.diag(1 / size)
    rank = _regression.orthonormalize(basis, mixing=mixing)
    weights = np.empty(count)
    fitted = np.zeros(rows)
    _regression.project(basis, target, weights=weights, fitted=fitted)
    errors = target - fitted
    covariance = np.empty((count, count))
    _regression.newey_west(basis, errors, lags=lags, windows=np.empty((count, rows + lags)), out=covariance)
    held_out = np.empty(rows)
    _regression.held_out_errors(basis, errors, reach=min(horizon - 1, rows // 4), out=held_out)
    return Regression(
        params=weights @ mixing,
        covariance=mixing.T @ covariance @ mixing,
        fitted=fitted,
        target=target,
        is_identified=rank == count,
        held_out=target - held_out,
        widening=widening_for(horizon, rows),
    )


def r_squared(fit: Regression) -> float:
    errors = fit.target - fit.fitted
    deviations = fit.target - fit.target.sum() / len(errors)
    return float(1 - (errors @ errors) / (deviations @ deviations))


def interval_draws(confidence_level: float, n_resamples: int, seed: int) -> FloatArray:
    """Return uniforms and normals. The uniforms are stratified, so that few replicates find the tails well."""
    check_resamples(confidence_level, n_resamples)
    check_memory(64 * n_resamples, "Use fewer resamples.")
    rng = np.random.default_rng(seed)
    uniforms = (np.arange(n_resamples) + rng.random(n_resamples)) / n_resamples
    return np.array([uniforms.clip(max=np.nextafter(1, 0)), rng.standard_normal(n_resamples)])


def predict(fit: Regression, terms: FloatArray, log: bool, level: float, draws: FloatArray) -> Prediction:
    """Forecast from the latest terms. ``draws`` has a row of uniforms and a row of normals, with a column a replicate.

    A replicate multiplies the forecast by a past day's ratio of outcome to forecast, since errors grow with the
    variance. That day's forecast is the held-out one, since a fit errs less on a day that it has seen than it will
    tomorrow. The normal adds the error of the parameters.
    """
    centre = float(terms @ fit.params)
    error = math.sqrt(max(float(terms @ fit.covariance @ terms), 0))
    held_out = fit.fitted if fit.held_out is None else fit.held_out
    if log:
        is_floored = False
        estimate = float(np.exp(centre))
        mean = estimate * float(np.exp(fit.target - fit.fitted).sum()) / len(held_out)
        errors = fit.target - held_out
    else:
        # A linear fit can fall to zero or below, where the days' mean is the safer guess.
        least = fit.target.min()
        usual = float(fit.target.mean())
        is_floored = bool(centre < least)
        estimate = usual if is_floored else centre
        mean = estimate
        errors = np.log(fit.target / np.where(held_out < least, usual, held_out))
        error = math.log1p(error / estimate)
    return Prediction(estimate, mean, *interval(estimate, errors, fit.widening, error, level, draws), is_floored)


def interval(
    estimate: float, past_errors: FloatArray, widening: float, own_error: float, level: float, draws: FloatArray
) -> tuple[float, float]:
    """Take the logs of past outcomes over their forecasts, and the standard error of the estimate's log."""
    uniforms, normals = draws
    errors = np.sort(past_errors)
    middle = errors[len(errors) // 2]
    drawn = errors[(uniforms * len(errors)).astype(np.intp)]
    replicates = estimate * np.exp(middle + widening * (drawn - middle) + own_error * normals)
    replicates.sort()
    return _quantile(replicates, (1 - level) / 2), _quantile(replicates, (1 + level) / 2)


def widening_for(horizon: int, rows: int) -> float:
    """Overlapping periods show their spread as badly as rows / horizon would: compare the variance of Student's t."""
    return math.sqrt(1 + 2 * (horizon - 1) / rows)


def _quantile(ordered: FloatArray, share: float) -> float:
    """Return Weibull's quantile to the same bit as NumPy's, which takes longer than all the rest of a forecast."""
    place = min(max(len(ordered) * share + share - 1, 0), len(ordered) - 1)
    below = float(ordered[math.floor(place)])
    above = float(ordered[math.ceil(place)])
    part = place - math.floor(place)
    return below + (above - below) * part if part < 0.5 else above - (above - below) * (1 - part)
