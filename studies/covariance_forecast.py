"""The covariance forecast out of sample: ``python -m studies.covariance_forecast STOCKS FUNDS THIN``."""

import sys
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from sklearn.covariance import ledoit_wolf

import hfboot as hf
from studies.common import Array, table

FIRST_FORECAST = 60
LAGS = 5
PEER = "Ledoit-Wolf"
HEDGES = {
    "3 SPY - SPXL": {"SPY": 3, "SPXL": -1},
    "SPXL - UPRO": {"SPXL": 1, "UPRO": -1},
    "3 SPY + SPXS": {"SPY": 3, "SPXS": 1},
    "3 QQQ - TQQQ": {"QQQ": 3, "TQQQ": -1},
    "3 QQQ + SQQQ": {"QQQ": 3, "SQQQ": 1},
    "SPY - 0.8 QQQ": {"SPY": 1, "QQQ": -0.8},
}


class Record(NamedTuple):
    """Days x portfolios: minimum variance, equal weights, and then any that were given."""

    returns: Array
    variances: Array


def on_correlations(returns: Array) -> Array:
    sizes = returns.std(axis=1)
    return ledoit_wolf(returns.T / sizes)[0] * np.outer(sizes, sizes)


def forecasters(*counts: int) -> dict[str, Callable[[hf.Panel, Array], Array]]:
    def ours(model: hf.CovarianceForecast) -> Callable[[hf.Panel, Array], Array]:
        return lambda past, returns: model.fit(past, returns=returns).forecast().covariance

    return {
        "`CovarianceForecast()`": ours(hf.CovarianceForecast()),
        **{f"With `factors={count}`": ours(hf.CovarianceForecast(factors=count)) for count in counts},
        "Ledoit-Wolf on correlations": lambda _, returns: on_correlations(np.nan_to_num(returns)),
        PEER: lambda _, returns: ledoit_wolf(np.nan_to_num(returns).T)[0],
    }


def records(panel: hf.Panel, given: tuple[Array, ...] = ()) -> dict[str, Record]:
    """Refit each day on all earlier days. A day on which some return is not known is not scored."""
    returns = panel.close_to_close
    rows: dict[str, list[tuple[Array, Array]]] = {}
    for day in range(FIRST_FORECAST + 1, panel.n_days):
        if np.isnan(returns[:, day]).any():
            continue
        past = panel[1:day]
        for name, forecaster in forecasters(min(10, len(panel) // 3)).items():
            matrix = forecaster(past, returns[:, 1:day])
            least = np.linalg.solve(matrix, np.ones(len(panel)))
            weights = np.array([least / least.sum(), np.full(len(panel), 1 / len(panel)), *given])
            rows.setdefault(name, []).append((weights @ returns[:, day], np.diag(weights @ matrix @ weights.T)))
    return {name: Record(*np.transpose(own, (1, 0, 2))) for name, own in rows.items()}


def root_ratio(first: Array, second: Array) -> str:
    """Write the root of the ratio of two means, with Newey and West's standard error by the delta method."""
    ratio = np.sqrt(first.mean() / second.mean())
    errors = first / first.mean() - second / second.mean()
    products = sum((1 - lag / (LAGS + 1)) * errors[lag:] @ errors[:-lag] for lag in range(1, LAGS + 1))
    return f"{ratio:.3f} ({ratio * np.sqrt(errors @ errors + 2 * products) / len(errors) / 2:.3f})"


def portfolio_rows(title: str, found: dict[str, Record]) -> Iterator[list[object]]:
    peer = found[PEER].returns[:, 0]
    label = f"{title}, {len(peer)} days"
    for name, (returns, variances) in found.items():
        yearly = f"{100 * np.sqrt(252 * np.mean(returns[:, 0] ** 2)):.2f}"
        over_peer = "1" if name == PEER else root_ratio(returns[:, 0] ** 2, peer**2)
        yield [label, name, yearly, over_peer, *(root_ratio(variances[:, i], returns[:, i] ** 2) for i in (0, 1))]
        label = ""


def large_market(assets: int, seed: int) -> tuple[hf.Panel, Array, Array]:
    """Return 125 days of a market and 30 industries, their daily returns, and the true matrix.

    Returns have fat tails and a daily pattern. A tenth of the assets list late, and 2% of the days are missing.
    """
    random = np.random.default_rng(seed)
    days = 125
    loadings = np.zeros((assets, 31))
    loadings[:, 0] = random.normal(1, 0.3, assets)
    loadings[np.arange(assets), 1 + random.integers(30, size=assets)] = random.normal(0.7, 0.2, assets)
    specific = random.lognormal(0.3, 0.4, assets)
    pattern = 1 + 3 * np.exp(-np.arange(78) / 8)

    def shocks(count: int) -> Array:
        return random.standard_t(6, (count, days, 78)) * np.sqrt(pattern / pattern.sum() / 1.5) / 100

    cube = np.tensordot(loadings, shocks(31), 1) + specific[:, None, None] * shocks(assets)
    listed = random.integers(100, size=assets) * (random.random(assets) < 0.1)
    cube[(np.arange(days) < listed[:, None]) | (random.random((assets, days)) < 0.02)] = np.nan
    return hf.Panel(dict(enumerate(cube))), cube.sum(axis=2), (loadings @ loadings.T + np.diag(specific**2)) / 1e4


def simulated_rows(assets: int, markets: int = 4) -> Iterator[list[object]]:
    scores: dict[str, list[Array]] = {}
    for seed in range(markets):
        panel, returns, truth = large_market(assets, seed)
        least = 1 / np.linalg.solve(truth, np.ones(assets)).sum()
        for name, forecaster in forecasters(20, 40).items():
            matrix = forecaster(panel, returns)
            weights = np.linalg.solve(matrix, np.ones(assets))
            weights /= weights.sum()
            true = weights @ truth @ weights
            ratios = [true / least, weights @ matrix @ weights / true, matrix.sum() / truth.sum()]
            scores.setdefault(name, []).append(np.sqrt(ratios))
    label = f"{assets:,}"
    for name, own in scores.items():
        cells = zip(np.mean(own, axis=0), np.std(own, axis=0, ddof=1) / np.sqrt(markets), strict=True)
        yield [label, name, *(f"{mean:.2f} ({error:.2f})" for mean, error in cells)]
        label = ""


def page(stocks: hf.Panel, funds: hf.Panel, thin: hf.Panel) -> Iterator[str]:
    funds = funds[int(np.searchsorted(funds.dates, stocks.dates[0])) :]
    sectors = [symbol for symbol in funds if symbol.startswith("XL")]
    thin = thin[[symbol for symbol in thin if len(thin[symbol]) == thin.n_days]]
    hedges = {name: np.array([held.get(symbol, 0) for symbol in funds]) for name, held in HEDGES.items()}
    first_days = dict(zip(funds, funds.close_to_close[:, 1 : FIRST_FORECAST + 1], strict=True))
    shares = np.linalg.lstsq(np.transpose([first_days[symbol] for symbol in sectors]), first_days["SPY"])[0]
    basket = {"SPY": 1, **dict(zip(sectors, -shares, strict=True))}
    hedges[f"SPY less {len(sectors)} sector funds"] = np.array([basket.get(symbol, 0) for symbol in funds])
    of_funds = records(funds, tuple(hedges.values()))
    groups = {
        f"{len(stocks)} stocks": records(stocks),
        "Every other one of them": records(stocks[list(stocks.symbols[::2])]),
        "The rest": records(stocks[list(stocks.symbols[1::2])]),
        f"With {len(sectors)} sector funds": records(hf.Panel({**stocks, **funds[sectors]})),
        f"{len(funds)} funds, five of them leveraged": of_funds,
        f"{len(thin)} thin stocks": records(thin),
    }
    yield "# Tomorrow's covariance"
    yield (
        f"Each day after the first {FIRST_FORECAST}, every method is fitted to all earlier days, and a portfolio is "
        "held from close to close. Ledoit-Wolf is scikit-learn's, on the daily returns or on their correlations. "
        f"Brackets hold standard errors, by Newey and West with {LAGS} lags: a ratio that is within two of them of 1 "
        "does not differ from it significantly."
    )
    yield "## Real portfolios"
    yield (
        "The minimum-variance portfolio has short sales. The last two columns are the predicted volatility over the "
        "realized. The method was chosen with these same data in view, and they have no crash."
    )
    header = ["Assets", "Method", "Yearly volatility, %", "Over Ledoit-Wolf", "Minimum variance", "Equal weights"]
    yield table(header, (row for title, found in groups.items() for row in portfolio_rows(title, found)))
    yield "## Near-perfect hedges"
    yield (
        "Predicted over realized volatility, from the matrix of all the funds. The prices are not adjusted for "
        "dividends, which are much of these hedges' risk. The sector funds' weights were fitted on the first days."
    )
    yield table(
        ["Hedge", *of_funds],
        (
            [name, *(root_ratio(own.variances[:, i], own.returns[:, i] ** 2) for own in of_funds.values())]
            for i, name in enumerate(hedges, 2)
        ),
    )
    yield "## Many assets"
    yield (
        "Four simulated markets of 125 days, with a market factor, 30 industries, fat tails, late listings and missing "
        "days, so that the true matrix is known. Ledoit-Wolf gets a return of zero on a missing day. The first figure "
        "is the minimum-variance portfolio's true volatility over the least possible, and the others are predicted "
        "over true volatility."
    )
    header = ["Assets", "Method", "Over the best", "Minimum variance", "Equal weights"]
    yield table(header, (row for assets in (100, 500, 2000) for row in simulated_rows(assets)))
    yield (
        "`python -m studies.covariance_forecast STOCKS FUNDS THIN` writes this page from three files of bars, and "
        "needs scikit-learn. These are US stocks and funds from May 2025 to March 2026 and thin stocks in 2024, all at "
        "five minutes. Their licences keep them out of the repository."
    )


if __name__ == "__main__":
    warnings.filterwarnings("ignore", category=hf.HfbootWarning)
    parts = page(*(hf.load_panel(name, "5min") for name in sys.argv[1:]))
    path = Path(__file__).parents[1] / "docs" / "studies" / "covariance_forecast.md"
    path.write_text("\n\n".join(parts) + "\n", "utf-8")
