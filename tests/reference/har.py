"""The HAR regressions, Newey and West's errors and the forecast's interval, from their formulas."""

import numpy as np


def terms(variance, model="har", log=False, other=None):
    """A row for each day that has 22 days of history."""

    def mean(values, span):
        return np.array([values[t - span + 1 : t + 1].mean() for t in range(21, len(values))])

    day, week, month = (mean(variance - other if model == "har-cj" else variance, span) for span in (1, 5, 22))
    parts = [day - other[21:], week, month, other[21:]] if model == "shar" else [day, week, month]
    columns = list(np.log(parts) if log else parts)
    for span, whole in list({1: day, 5: week, 22: month}.items())[: {"har-j": 1, "har-cj": 3}.get(model, 0)]:
        columns.append(np.log(1 + mean(other, span) / whole) if log else mean(other, span))
    if model == "harq":
        root = np.sqrt(other[21:])
        in_logs = (root / day - np.mean(root / day)) * np.log(day / month)
        columns.append(in_logs if log else (root - np.sqrt(other.mean())) * day)
    return np.column_stack([np.ones(len(day)), *columns])


def outcomes(variance, horizon, log):
    means = np.array([variance[t : t + horizon].mean() for t in range(22, len(variance) - horizon + 1)])
    return np.log(means) if log else means


def fit(X, y, lags):
    """The parameters, and their covariance."""
    X = X[: len(y)]
    bread = np.linalg.inv(X.T @ X)
    params = bread @ X.T @ y
    scores = X * (y - X @ params)[:, None]
    weights = np.maximum(1 - np.abs(np.subtract.outer(range(len(y)), range(len(y)))) / (lags + 1), 0)
    return params, bread @ scores.T @ weights @ scores @ bread


def forecast(X, y, lags, log, seed):
    """The estimate, the mean, and the 90% interval from 999 replicates."""
    params, covariance = fit(X, y, lags)
    fitted, error = X @ params, np.sqrt(X[-1] @ covariance @ X[-1])
    if log:
        fitted, y = np.exp(fitted), np.exp(y)
    else:
        fitted = np.where(fitted < y.min(), y.mean(), fitted)
        error = np.log(1 + error / fitted[-1])
    ratios, random = np.sort(y / fitted[: len(y)]), np.random.default_rng(seed)
    picks = (np.arange(999) + random.random(999)) / 999 * len(y)
    replicates = np.sort(fitted[-1] * ratios[picks.astype(int)] * np.exp(error * random.standard_normal(999)))
    return fitted[-1], fitted[-1] * (ratios.mean() if log else 1), replicates[49], replicates[949]
