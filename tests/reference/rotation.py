"""The pooled contrasts, a pair at a time and in polar coordinates."""

import numpy as np


def day_sums(day, order, peak, lag):
    n, value, weight = len(day), 0, 0
    for i in range(n - 4):
        start = min(max(i - 6, 0), n - 17)
        others = np.abs(np.delete(day[start : start + 17], np.arange(5) + i - start))
        if others.any() and day[i] and day[i + lag] and (i == 0 or day[i - 1]) and day[i + lag - 1]:
            angle = np.arctan2(day[i + lag], day[i])
            u = (day[i] ** 2 + day[i + lag] ** 2) / (np.pi / 2 * others[others > 0].mean() ** 2) / peak
            radial = (u * np.exp(1 - u)) ** (2 + 2 * order)
            value += radial * (np.cos(4 * order * angle) - np.cos(4 * (order + 1) * angle)) / 4
            weight += radial * np.sin(2 * angle) ** 2
    return value, weight


def pooled(days, order, peak):
    """The contrast, and each day's part in its error."""
    contrast, errors = 0, 0
    for lag, share in ((1, 11 / 9), (4, -2 / 9)):
        values, weights = np.transpose([day_sums(day, order, peak, lag) for day in days])
        ratio = values.sum() / weights.sum()
        contrast, errors = contrast + share * ratio, errors + share * (values - ratio * weights) / weights.mean()
    return contrast, errors
