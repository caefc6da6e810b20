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


def held_out(X, y, horizon):
    """Each row's forecast from the rows whose periods do not overlap its own."""
    X, reach = X[: len(y)], min(horizon - 1, len(y) // 4)
    others = np.abs(np.subtract.outer(range(len(y)), range(len(y)))) > reach
    return np.array(
        [row @ np.linalg.lstsq(X[kept], y[kept], rcond=None)[0] for row, kept in zip(X, others, strict=True)]
    )


def forecast(X, y, lags, log, seed, horizon):
    """The estimate, the mean, and the 90% interval from 999 replicates."""
    params, covariance = fit(X, y, lags)
    fitted, error = X @ params, np.sqrt(X[-1] @ covariance @ X[-1])
    past = held_out(X, y, horizon)
    if log:
        estimate, errors = np.exp(fitted[-1]), y - past
        mean = estimate * np.mean(np.exp(y - fitted[: len(y)]))
    else:
        mean = estimate = y.mean() if fitted[-1] < y.min() else fitted[-1]
        errors = np.log(y / np.where(past < y.min(), y.mean(), past))
        error = np.log(1 + error / estimate)
    errors, random = np.sort(errors), np.random.default_rng(seed)
    errors += (np.sqrt(1 + 2 * (horizon - 1) / len(y)) - 1) * (errors - errors[len(y) // 2])
    picks = (np.arange(999) + random.random(999)) / 999 * len(y)
    replicates = np.sort(estimate * np.exp(errors[picks.astype(int)] + error * random.standard_normal(999)))
    return estimate, mean, replicates[49], replicates[949]
