"""The value at risk on real prices, beside arch: ``python -m studies.real_risk INDEX STOCKS FUNDS THIN``."""

import sys
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import hfboot as hf
from studies import risk_peers as peers
from studies.common import table

FIRST = 60
HEADER = ["Breaches at 99%", "At 97.5%", "Quantile loss at 99%", "At 97.5%", "FZ loss at 97.5%"]
PEERS = {
    "GJR-GARCH, skewed t": peers.gjr,
    "Smoothed squares, filtered": peers.smoothed,
    "Historical simulation": peers.historical,
}
Rival = Callable[[float], tuple[Any, ...]]


def read_index(path: Path) -> tuple[pd.Series, pd.Series]:
    days = pd.read_csv(path, index_col="date", parse_dates=True)
    return days["rv5"][1:], np.log(days["close_price"]).diff()[1:]


def read_panel(path: Path) -> hf.Panel:
    """Leave out the first date, which has no night, and the days at the end that many assets lack."""
    panel = hf.load_panel(path)
    has_most = np.flatnonzero(np.isfinite(panel.close_to_close).mean(axis=0) > 0.75)
    return panel[has_most[0] : has_most[-1] + 1]


def row(name: str, records: dict[float, hf.RiskEvaluation], rival: Rival | None = None) -> list[str]:
    """Give the default's own scores, or a rival's with the p-value of each loss's difference from the default's."""
    found = {
        level: record.compare(*rival(level) if rival else [record], n_resamples=999, rng=1)
        for level, record in records.items()
    }

    def loss(level: float, score: str, unit: float) -> str:
        value, pvalue = found[level].loc[score, ["other", "pvalue"]]
        return f"{unit * value:.3f}" + (f" ({pvalue:.3f})" if rival else "")

    rates = [f"{each.loc['breach_rate', 'other']:.2%}" for each in found.values()]
    return [name, *rates, *(loss(level, "quantile_loss", 1e4) for level in found), loss(0.975, "fz_loss", 1)]


def comparison(data: dict[str, Any], returns: pd.DataFrame, first: int, rivals: dict[str, Rival]) -> str:
    records = {level: hf.ValueAtRisk(level=level).evaluate(**data) for level in peers.LEVELS}
    rivals = {'`model="heavy"`': lambda level: (hf.ValueAtRisk(level=level, model="heavy").evaluate(**data),), **rivals}
    rivals |= {name: peer(returns, first).__getitem__ for name, peer in PEERS.items()}
    rows = [row("**`ValueAtRisk()`**", records), *(row(name, records, rival) for name, rival in rivals.items())]
    tests = [
        f"{name}'s p is " + " and ".join(f"{each.pooled[name.lower() + '_pvalue']:.2f}" for each in records.values())
        for name in ("Kupiec", "Christoffersen")
    ]
    record = records[0.975]
    days = record.days.astype("M8[D]")
    size = f"{record.pooled['n']:,} forecasts, on {len(days):,} dates from {days[0]} to {days[-1]}."
    return f"{size} For the default at the two levels, {tests[0]}, and {tests[1]}.\n\n{table(['', *HEADER], rows)}"


def of_index(path: Path) -> str:
    variance, returns = read_index(path)
    return comparison({"variance": variance, "returns": returns, "window": 1000}, returns.to_frame(), 1000, {})


def of_panel(path: Path) -> str:
    panel = read_panel(path)
    profile = hf.Profile.fit(panel[:FIRST])

    def alone(level: float) -> tuple[pd.DataFrame]:
        model = hf.ValueAtRisk(level=level)
        own = {symbol: model.evaluate(days).to_pandas() for symbol, days in panel.items() if len(days) > FIRST + 5}
        return (pd.concat(own, names=["symbol"]),)

    rivals: dict[str, Rival] = {
        '`estimator="range"`': lambda level: (
            hf.ValueAtRisk(level=level, estimator="range", profile=profile).evaluate(panel),
        ),
        "`window=60`": lambda level: (hf.ValueAtRisk(level=level).evaluate(panel, window=FIRST),),
    }
    if len({len(days) for days in panel.values()}) == 1:
        rivals["Each asset alone"] = alone
    returns = pd.DataFrame(panel.close_to_close.T, pd.DatetimeIndex(panel.dates), panel.symbols)
    return comparison({"variance": panel}, returns, FIRST, rivals)


def portfolios(stocks: Path) -> str:
    """Score 20 random portfolios of each kind."""
    panel = read_panel(stocks)
    daily = {"variance": hf.measures.realized_variance(panel), "returns": panel.close_to_close}
    rng = np.random.default_rng(1)
    kinds = {
        "Long": rng.dirichlet(np.full(len(panel), 0.3), 20),
        "Long and short": rng.normal(0, 0.1, (20, len(panel))),
    }
    model = hf.ValueAtRisk(level=0.975)
    rows = []
    for kind, drawn in kinds.items():
        for source, data in {"Bars": {"variance": panel}, "Daily measures": daily}.items():
            found = pd.concat(model.evaluate(**data, weights=weights).to_pandas() for weights in drawn)
            losses = (0.025 - found["breach"]) * (found["return"] + found["value_at_risk"])
            spread = np.sqrt(np.mean((found["return"] / found["volatility"]) ** 2))
            rows.append([kind, source, f"{found['breach'].mean():.2%}", f"{1e4 * losses.mean():.2f}", f"{spread:.2f}"])
    return table(["Weights", "From", "Breaches at 97.5%", "Quantile loss", "Realized over forecast volatility"], rows)


def ten_days(path: Path) -> str:
    variance, returns = read_index(path)
    data = {"variance": variance, "returns": returns, "window": 1000, "rng": 1}
    record = hf.ValueAtRisk(horizon=10).evaluate(**data)
    one_day = hf.ValueAtRisk().evaluate(**data).to_pandas()["value_at_risk"]
    rivals = {
        "Paths": record,
        "One day's, times the root of 10": np.sqrt(10) * one_day,
        "GJR-GARCH's of one day, times the root of 10": np.sqrt(10) * peers.gjr(returns.to_frame(), 1000)[0.99][0],
    }
    rows = []
    for name, rival in rivals.items():
        found = record.compare(rival, n_resamples=999, rng=1)
        loss, pvalue = found.loc["quantile_loss", ["other", "pvalue"]]
        difference = "" if rival is record else f" ({pvalue:.3f})"
        rows.append([name, f"{found.loc['breach_rate', 'other']:.2%}", f"{1e4 * loss:.2f}{difference}"])
    return table(["", "Breaches at 99%", "Quantile loss"], rows)


def har_coverage(index: Path, *markets: Path) -> str:
    names = ("Stocks", "Funds", "Thin stocks")
    series = {"S&P 500": read_index(index)[0]} | dict(zip(names, map(read_panel, markets), strict=True))
    designs = [(True, 1, 60), (False, 1, 60), (True, 1, 120), (True, 5, 120)]

    def coverage(days: Any, log: bool, horizon: int, window: int) -> str:
        found = hf.HAR(log=log, horizon=horizon).evaluate(days, window=window, rng=1).to_pandas()
        return f"{found['actual'].between(found['low'], found['high']).mean():.1%}"

    rows = [[name, *(coverage(days, *design) for design in designs)] for name, days in series.items()]
    return table(["", "60 days", "60 days, in levels", "120 days", "120 days, a week ahead"], rows)


def page(index: Path, stocks: Path, funds: Path, thin: Path) -> Iterator[str]:
    yield "# The value at risk on real prices"
    yield (
        "Each forecast used only earlier days. Quantile losses are in basis points, and lower losses are better. In "
        "brackets is the p-value of a loss's difference from the default's, from `compare`: above 0.05, the two cannot "
        "be told apart. GJR-GARCH is arch's, refitted every 20 days; all else is refitted daily. The smoothed squares "
        "have a decay of 0.94, and their residuals are pooled over the assets."
    )
    yield (
        "The model's form was chosen on the funds, the thin stocks, the euro and the index before 2004, so those two "
        "panels flatter it. Its outline, and the 100 days of the night's factor, come from earlier trials on the "
        "stocks and the whole index. No panel here holds a crash."
    )
    yield "## The S&P 500, with a window of 1,000 days"
    yield of_index(index)
    for title, path in {"32 stocks": stocks, "21 funds": funds, "Nine thinly traded stocks": thin}.items():
        yield f"## {title}"
        yield of_panel(path)
    yield "## Portfolios of the stocks"
    yield "Each row is of 20 random portfolios. They share their dates, so a rate of breaches has an error of a point."
    yield portfolios(stocks)
    yield "## Ten days of the S&P 500"
    yield "The periods overlap, and only 400 are apart, so a rate of breaches has an error of 0.4 points."
    yield ten_days(index)
    yield "## How often the 90% interval of `HAR` covers"
    yield "The regression is in logs unless a column says otherwise, and its window is given."
    yield har_coverage(index, stocks, funds, thin)
    yield (
        "`python -m studies.real_risk INDEX STOCKS FUNDS THIN` writes this page, and needs arch. The files hold the "
        "Oxford-Man Institute's daily measures, five-minute bars of US stocks and funds from 2025 and 2026, and "
        "one-minute bars from 2024, sampled every five. Their licences keep them out of the repository."
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", hf.HfbootWarning)
    text = "\n\n".join(page(*map(Path, sys.argv[1:]))) + "\n"
    (Path(__file__).parents[1] / "docs" / "studies" / "real_risk.md").write_text(text, "utf-8")
