"""The value at risk of a whole market, and its backtest beside arch's."""

import warnings
from collections.abc import Iterator

import numpy as np
from arch import arch_model

import hfboot as hf
from benchmarks.market_wide import numpy_har
from benchmarks.timing import duration, faster, race
from studies.common import Array, table
from studies.risk_designs import markets

WINDOW = 1000
FORECASTS = 100


def numpy_risk(variance: Array, returns: Array) -> Array:
    """Take a HAR in logs, a factor for the night and one pooled quantile, with no checks, gaps or intervals."""
    running = np.pad(variance, [(0, 0), (1, 0)]).cumsum(axis=1)
    terms = np.ones((len(variance), 4, variance.shape[1] - 21))
    for row, span in enumerate((1, 5, 22), 1):
        np.log((running[:, 22:] - running[:, 22 - span : -span]) / span, out=terms[:, row])
    past = terms[..., :-1]
    params = np.linalg.solve((past @ past.swapaxes(1, 2)).sum(axis=0), (past @ terms[:, 1, 1:, None]).sum(axis=0))
    volatility = np.exp(params[:, 0] @ terms / 2)
    moves = returns[:, 22:] / volatility[:, :-1]
    factors = np.sqrt(np.mean(moves**2, axis=1))
    return -np.quantile(moves / factors[:, None], 0.01) * factors * volatility[:, -1]


def arch_backtest(returns: Array, law: str) -> list[float]:
    """Refit GJR-GARCH daily, each time from the last day's parameters."""
    params = None
    found = []
    for day in range(WINDOW, len(returns)):
        model = arch_model(100 * returns[day - WINDOW : day], mean="Zero", o=1, dist=law, rescale=False)
        fit = model.fit(disp="off", show_warning=False, starting_values=params)
        params = fit.params.to_numpy()
        variance = fit.forecast(reindex=False).variance.iloc[0, 0]
        found.append(-model.distribution.ppf(0.01, params[4:]) * np.sqrt(variance) / 100)
    return found


def market_rows() -> list[list[object]]:
    variance, returns, _ = markets(1, 5000, WINDOW, "skewed", np.random.default_rng(1))[0]
    variance, returns = np.ascontiguousarray([variance, returns])

    def forecast(model: hf.ValueAtRisk, n_resamples: int, assets: int = 5000) -> object:
        return model.fit(variance[:assets], returns=returns[:assets]).forecast(n_resamples=n_resamples, rng=1)

    jobs = {
        "`ValueAtRisk()`, with intervals": lambda: forecast(hf.ValueAtRisk(), 999),
        "The same with `n_resamples=0`": lambda: forecast(hf.ValueAtRisk(), 0),
        "A bare value at risk in NumPy, with no checks, gaps or intervals": lambda: numpy_risk(variance, returns),
        '`model="heavy"`, with intervals': lambda: forecast(hf.ValueAtRisk(model="heavy"), 999),
        "`horizon=10` for 200 of the assets, with intervals": lambda: forecast(hf.ValueAtRisk(horizon=10), 999, 200),
        "`HAR(log=True)` for each asset, with errors and intervals": lambda: hf.HAR(log=True).fit(variance).forecast(),
        "Its point forecasts alone in NumPy": lambda: numpy_har(variance),
    }
    return [[name, duration(best)] for name, best in race(jobs, 2).items()]


def backtest_rows() -> list[list[object]]:
    variance, returns, _ = (
        each[0] for each in markets(1, 1, WINDOW + FORECASTS, "skewed", np.random.default_rng(1))[0]
    )
    jobs = {
        "`ValueAtRisk()`": lambda: hf.ValueAtRisk().evaluate(variance, returns=returns, window=WINDOW),
        '`model="heavy"`': lambda: hf.ValueAtRisk(model="heavy").evaluate(variance, returns=returns, window=WINDOW),
        "arch's GJR-GARCH, skewed t": lambda: arch_backtest(returns, "skewt"),
        "arch's GJR-GARCH, normal": lambda: arch_backtest(returns, "normal"),
    }
    best = race(jobs, 2)
    ours = best["`ValueAtRisk()`"]
    return [[name, duration(time / FORECASTS), faster(time / ours)] for name, time in best.items()]


def page() -> Iterator[str]:
    warnings.simplefilter("ignore")
    yield "# The value at risk"
    yield "Best times on one thread, on simulated days, with rivals timed in turns."
    yield "## A fit and a forecast for 5,000 assets x 1,000 days of daily measures"
    yield table(["Job", "Time"], market_rows())
    yield "## A backtest of one asset"
    yield "Each model is refitted every day on 1,000 days. arch starts from the parameters of the day before."
    yield table(["Model", "Time a forecast", "Over the default's"], backtest_rows())
