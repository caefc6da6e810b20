"""Daily measures and bars for the tests of risk."""

import numpy as np
import pandas as pd

MEASURES = ("value_at_risk", "expected_shortfall", "volatility")


def market(assets, days, seed=1, freedom=6):
    """Assets x days of realized variance and of returns, and the true volatility with one more day."""
    rng = np.random.default_rng(seed)
    logs = np.zeros((assets, days + 1))
    surprises = rng.normal(0, 0.4, logs.shape)
    for day in range(days):
        logs[:, day + 1] = 0.9 * logs[:, day] + 0.4 * surprises[:, day]
    levels = 1e-4 * rng.lognormal(0, 0.7, (assets, 1))
    volatility = np.sqrt(1.5 * levels * np.exp(logs))
    returns = volatility * rng.standard_t(freedom, logs.shape) * np.sqrt(1 - 2 / freedom)
    return (levels * np.exp(logs + surprises))[:, :-1], returns[:, :-1], volatility


def frames(assets, days, seed=1):
    dates = pd.bdate_range("2024-01-01", periods=days, name="date")
    return [pd.DataFrame(each.T, dates, list("ABCDEFGHIJKL"[:assets])) for each in market(assets, days, seed)[:2]]


def measures(result):
    return np.array([getattr(result, name) for name in MEASURES])


def bars(symbols, days, seed=1):
    """Ten-minute bars, stamped at their start, whose prices share a common move and also move at night."""
    rng = np.random.default_rng(seed)
    dates = pd.bdate_range("2024-01-01", periods=days)
    times = (dates.to_numpy()[:, None] + np.arange(570, 960, 10).astype("m8[m]")).ravel()
    common = rng.standard_normal((len(times), 20))
    tables = []
    for symbol in symbols:
        scale = 3e-4 * np.exp(np.sin(np.arange(days) / 7 + rng.random()) / 3).repeat(39)[:, None]
        steps = scale * (common + rng.standard_normal(common.shape))
        steps[:, 0] *= np.where(np.arange(len(times)) % 39, 0, 15)
        prices = 50 * np.exp(steps.cumsum()).reshape(steps.shape)
        columns = {"open": prices[:, 0], "high": prices.max(axis=1), "low": prices.min(axis=1), "close": prices[:, -1]}
        tables.append(pd.DataFrame({"timestamp": times, "symbol": symbol, **columns}))
    return pd.concat(tables, ignore_index=True)
