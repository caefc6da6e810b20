"""Both estimators of the periodicity, a time of day at a time. A short day has NaN after its end."""

import numpy as np
from scipy import stats


def over_bipower(days):
    n = np.isfinite(days).sum(1, keepdims=True)
    return days / np.sqrt(np.pi / 2 * np.nansum(np.abs(days[:, 1:] * days[:, :-1]), axis=1, keepdims=True) / n)


def local_line(values, weights, width):
    fitted = []
    for at in range(len(values)):
        x = np.arange(len(values)) - at
        w = weights * stats.norm.pdf(x / width) * (np.abs(x) <= np.ceil(3 * width))
        fitted.append(np.polyfit(x, values, 1, w=np.sqrt(w))[1])
    return np.array(fitted)


def posterior_means(gap, noise):
    signal = np.median(noise) * np.append(0, 2.0 ** np.arange(-1, 7))[:, None] ** 2
    shares = np.ones((9, 1))
    for _ in range(50):
        posterior = shares * stats.norm.pdf(gap, 0, np.sqrt(signal + noise))
        posterior /= posterior.sum(0)
        shares = posterior.sum(1, keepdims=True) + 5 * (signal == 0)
    return (posterior * signal / (signal + noise) * gap).sum(0)


def shrunk(days):
    squares = []
    for column in np.abs(over_bipower(days)).T:
        size = np.sort(column[np.isfinite(column)])
        deviation = size[-1 - len(size) // 4] / stats.halfnorm.ppf(0.75)
        squares.append(size[size <= 4 * max(deviation, 1)] ** 2)
    counts, logs = np.array([[len(each), np.log(each.mean()) / 2] for each in squares]).T
    spread = np.average([each.var() / each.mean() ** 2 for each in squares], weights=counts)
    width, gap = max(1.5, len(logs) / 15 * (20 / counts.max()) ** 0.2), 0
    for _ in range(3):
        curve = local_line(logs - gap, counts, width)
        gap = posterior_means(logs - curve, max(spread, 0.1) / 4 / counts)
    return np.exp(curve + gap) / np.sqrt(np.mean(np.exp(2 * (curve + gap))))


def published(days):
    """Boudt, Croux and Laurent (2011). A time of day with too few returns keeps a factor of one."""
    columns = [np.sort(each[np.abs(each) > 0]) for each in over_bipower(days).T]
    used = [at for at, z in enumerate(columns) if len(z) >= (20 if at == len(columns) - 1 else 5)]
    half = np.array(
        [min(z[i + len(z) // 2] - z[i] for i in range(len(z) - len(z) // 2)) for z in map(columns.__getitem__, used)]
    )
    first_guess = half / np.sqrt(np.mean(half**2))
    kept = [
        columns[at][(columns[at] / each) ** 2 <= stats.chi2.ppf(0.99, 1)]
        for at, each in zip(used, first_guess, strict=True)
    ]
    deviations, factors = np.sqrt([np.mean(z**2) for z in kept]), np.ones(len(columns))
    factors[used] = deviations / np.sqrt(np.mean(deviations**2))
    return factors
