"""Forecasts of risk from daily returns alone. Each gives, for a level, frames of dates x assets of the two measures."""

import numpy as np
import pandas as pd
from arch import arch_model

from studies.common import Array

LEVELS = (0.99, 0.975)
LONGEST_WINDOW = 1000
Forecasts = dict[float, tuple[pd.DataFrame, pd.DataFrame]]


def _frames(returns: pd.DataFrame, found: Array) -> Forecasts:
    """Label levels x the two measures x dates x assets."""
    return {
        level: tuple(pd.DataFrame(each, returns.index, returns.columns) for each in measures)
        for level, measures in zip(LEVELS, found, strict=True)
    }


def _tails(sample: Array) -> Array:
    sample = sample[~np.isnan(sample)]
    quantiles = np.quantile(sample, 1 - np.array(LEVELS), method="weibull")
    return -np.array([(quantile, sample[sample <= quantile].mean()) for quantile in quantiles])


def _filtered(returns: pd.DataFrame, volatility: pd.DataFrame, first: int) -> Forecasts:
    residuals = (returns / volatility).to_numpy()
    found = np.full((len(LEVELS), 2, *returns.shape), np.nan)
    for day in range(first, len(returns)):
        multiples = _tails(residuals[max(day - LONGEST_WINDOW, 0) : day])
        found[:, :, day] = multiples[..., None] * volatility.iloc[day].to_numpy()
    return _frames(returns, found)


def smoothed(returns: pd.DataFrame, first: int) -> Forecasts:
    """Resample the returns over their exponentially smoothed volatility, pooled over the assets."""
    return _filtered(returns, np.sqrt((returns**2).ewm(alpha=0.06, min_periods=20).mean().shift()), first)


def historical(returns: pd.DataFrame, first: int) -> Forecasts:
    """Each asset's own past returns."""
    found = np.full((len(LEVELS), 2, *returns.shape), np.nan)
    for asset, own in enumerate(returns.to_numpy().T):
        for day in range(first, len(own)):
            past = own[max(day - LONGEST_WINDOW, 0) : day]
            if np.count_nonzero(~np.isnan(past)) >= 20:
                found[:, :, day, asset] = _tails(past)
    return _frames(returns, found)


def gjr(returns: pd.DataFrame, first: int, refit: int = 20) -> Forecasts:
    """GJR-GARCH with skewed t from arch, updated daily and refitted every ``refit`` dates."""
    found = np.full((len(LEVELS), 2, *returns.shape), np.nan)
    shares = np.outer(1 - np.array(LEVELS), (np.arange(200) + 0.5) / 200)
    for asset, own in enumerate(100 * returns.to_numpy().T):
        for start in range(first, len(own), refit):
            past = own[max(start - LONGEST_WINDOW, 0) : start]
            past = past[~np.isnan(past)]
            if len(past) < 20:
                continue
            model = arch_model(past, mean="Zero", o=1, dist="skewt", rescale=False)
            fit = model.fit(disp="off", show_warning=False)
            omega, alpha, gamma, beta, *shape = fit.params
            quantiles = model.distribution.ppf(1 - np.array(LEVELS), shape)
            shortfalls = model.distribution.ppf(shares.ravel(), shape).reshape(shares.shape).mean(axis=1)
            variance = fit.conditional_volatility[-1] ** 2
            last = past[-1]
            for day in range(start, min(start + refit, len(own))):
                if not np.isnan(last):
                    variance = omega + (alpha + gamma * (last < 0)) * last**2 + beta * variance
                found[:, :, day, asset] = -np.column_stack([quantiles, shortfalls]) * np.sqrt(variance) / 100
                last = own[day]
    return _frames(returns, found)
