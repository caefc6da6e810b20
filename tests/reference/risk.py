"""The value at risk of one day and HEAVY, from their formulas, a day at a time."""

import numpy as np
from scipy import integrate, optimize, stats

USUAL = np.array([0, 0.35, 0.3, 0.2, 0, 0])
PENALTY = np.diag([0, 10, 10, 10, 10, 10])


def har_rows(variance, returns):
    """One asset's terms after each usable day from the fifth, the outcomes and returns that follow, and its level."""
    usable = variance > 0
    variance, returns = variance[usable], returns[usable]
    level = stats.gmean(variance)
    relative = np.clip(variance / level, 1e-3, 1e3)
    shocks = np.clip(np.nan_to_num(returns / np.sqrt(variance)), -4, 4)
    terms = [
        [1, *(np.log(relative[:end][-span:].mean()) for span in (1, 5, 22)), shocks[end - 1], shocks[:end][-5:].mean()]
        for end in range(5, len(variance) + 1)
    ]
    return np.array(terms), np.log(relative[5:]), returns[5:], level


def har(variances, returns):
    """The shared parameters, and each asset's forecasts with the returns that all but the last were for."""
    assets = [har_rows(*each) for each in zip(variances, returns, strict=True)]
    noise = np.array([np.mean((y - X[:-1] @ USUAL) ** 2) for X, y, *_ in assets])
    weights = np.minimum(1, 2 * np.median(noise) / noise)
    gram = PENALTY + sum(w * X[:-1].T @ X[:-1] for w, (X, *_) in zip(weights, assets, strict=True))
    cross = PENALTY @ USUAL + sum(w * X[:-1].T @ y for w, (X, y, *_) in zip(weights, assets, strict=True))
    params = np.linalg.solve(gram, cross)
    return params, [(level * np.exp(X @ params), later) for X, _, later, level in assets]


def heavy_path(params, measures, start):
    path = [start]
    for measure in measures:
        path.append(params[0] + params[1] * measure + params[2] * path[-1])
    return np.array(path)


def heavy_loss(params, measures, outcomes):
    """Minus twice the normal log likelihood, with the path starting at the outcomes' mean."""
    path = heavy_path(params, measures, np.nanmean(outcomes))[:-1]
    return np.nansum(np.log(2 * np.pi * path) + outcomes / path)


def minimize(loss, start):
    options = {"xatol": 1e-7, "fatol": 1e-10}
    return optimize.minimize(loss, start, method="Nelder-Mead", bounds=[(1e-8, None)] * 3, options=options).x


def heavy(variances, returns):
    """As `har`, for the pooled HEAVY model."""
    assets = [(v[v > 0] / v[v > 0].mean(), r[v > 0], v[v > 0].mean()) for v, r in zip(variances, returns, strict=True)]
    usual = np.array([0.06, 0.34, 0.6])

    def loss(params):
        own = sum(heavy_loss(params, x, r**2 / np.nanmean(r**2)) for x, r, _ in assets)
        return own + 50 * np.sum((params - usual) ** 2)

    params = minimize(loss, usual)
    return params, [(level * heavy_path(params, x, 1)[5:], r[5:]) for x, r, level in assets]


def risk(forecasts, dates, level):
    """Each asset's value at risk, shortfall and volatility, where no factor is far from the others."""
    moves = [np.clip(r / np.sqrt(f[:-1]), -15, 15)[~np.isnan(r)] for f, r in forecasts]
    count = sum(map(len, moves))
    market = np.mean(np.concatenate(moves) ** 2)
    factors = [(np.sum(own**2) + 100 * market) / (len(own) + 100) for own in moves]
    residuals = []
    for own, factor in zip(moves, factors, strict=True):
        share = (1 + 100 / count) / (len(own) + 100)
        residuals += list(own / np.sqrt(np.maximum((factor - share * own**2) / (1 - share), factor / 3)))
    losses = np.mean(residuals) - np.array(residuals)
    student = stats.t(5, scale=np.sqrt(np.mean(np.square(residuals)) * 3 / 5))
    share = dates / (dates + 250)

    def beyond(loss):
        return share * np.mean(losses > loss) + (1 - share) * student.sf(loss)

    quantile = optimize.brentq(lambda loss: beyond(loss) - (1 - level), 0, 30)
    excess = share * np.mean(np.maximum(losses - quantile, 0))
    excess += (1 - share) * integrate.quad(student.sf, quantile, np.inf)[0]
    volatility = np.sqrt([factor * f[-1] for factor, (f, _) in zip(factors, forecasts, strict=True)])
    return np.outer([quantile, quantile + excess / (1 - level), 1], volatility)
