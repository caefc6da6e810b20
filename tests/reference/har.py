"""The HAR regression and Newey and West's errors, from their formulas."""

import numpy as np


def fit(variance, horizon, transform, lags):
    days = range(21, len(variance))
    X = np.array([[1, *(transform(variance[t - span + 1 : t + 1].mean()) for span in (1, 5, 22))] for t in days])
    y = np.array([transform(variance[t + 1 : t + 1 + horizon].mean()) for t in days[:-horizon]])
    X, latest = X[:-horizon], X[-1]
    bread = np.linalg.inv(X.T @ X)
    params = bread @ X.T @ y
    scores = X * (y - X @ params)[:, None]
    weights = np.maximum(1 - np.abs(np.subtract.outer(range(len(y)), range(len(y)))) / (lags + 1), 0)
    return params, np.sqrt(np.diag(bread @ scores.T @ weights @ scores @ bread)), latest @ params
