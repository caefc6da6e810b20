"""The simulated market beside a real one: ``python -m studies.real_market STOCKS FUNDS``."""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import hfboot as hf
from studies.common import Array, table

BARS = 78
DAYS = 210
MARKETS = 10


def correlation(first: Array, second: Array) -> float:
    return float(np.corrcoef(first.ravel(), second.ravel())[0, 1])


def full_days(days: hf.IntradayReturns) -> hf.IntradayReturns:
    return days[np.array([len(day) == BARS for day in days])]


def traits(days: hf.IntradayReturns, index: hf.IntradayReturns) -> dict[str, float]:
    days = full_days(days)
    returns = np.array(list(days))
    variance = (returns**2).sum(axis=1)
    logs = np.log(variance)
    scaled = returns / np.sqrt(variance / BARS)[:, None]
    pattern = np.sqrt((scaled**2).mean(axis=0))
    sizes = np.abs(scaled / pattern)
    nights = days.overnight**2
    flagged = hf.JumpScan(periodicity=hf.Periodicity.fit(days)).run(days).reject()
    return {
        "Volatility of the median day, % a year": 100 * np.sqrt(252 * np.median(variance)),
        "Standard deviation of the days' log variance": logs.std(),
        "Its correlation with the day before": correlation(logs[1:], logs[:-1]),
        "Its correlation with five days before": correlation(logs[5:], logs[:-5]),
        "Volatility of the first bar, over the day's": pattern[0],
        "The same at 10:30": pattern[12],
        "The same from 13:00 to 14:00": pattern[42:54].mean(),
        "The same for the last bar": pattern[-1],
        "Kurtosis of returns, given their day and time": np.mean(sizes**4),
        "Correlation of their sizes with the bar before": correlation(sizes[:, 1:], sizes[:, :-1]),
        "Zero returns, %": 100 * np.mean(returns == 0),
        "The nights' share of the variance, %": 100 * np.nanmean(nights) / (np.nanmean(nights) + variance.mean()),
        "The largest night, in median days' volatilities": np.sqrt(np.nanmax(nights) / np.median(variance)),
        "Variance of the day after it, over the median day's": variance[np.nanargmax(nights)] / np.median(variance),
        "Correlation with the index": correlation(returns, np.array(list(index[days.dates]))),
        "Days that the scan flags at 5%, %": 100 * flagged.mean(),
    }


def of_stocks(stocks: hf.Panel, index: hf.IntradayReturns) -> pd.DataFrame:
    return pd.DataFrame([traits(days, index) for days in stocks.values()])


def real(stocks: Path, funds: Path) -> pd.DataFrame:
    return of_stocks(hf.load_panel(stocks), hf.load_days(funds, symbol="SPY"))


def simulated(seed: int) -> pd.DataFrame:
    panel = hf.load_panel(hf.simulate.market(DAYS, rng=seed).bars())
    return of_stocks(panel[[symbol for symbol in panel if symbol != "INDEX"]], panel["INDEX"])


def spread(values: "pd.Series[float]") -> str:
    low, middle, high = values.quantile([0.1, 0.5, 0.9])
    digits = 1 if middle > 5 else 2
    return f"{middle:.{digits}f} ({low:.{digits}f} to {high:.{digits}f})"


def page(stocks: Path, funds: Path) -> Iterator[str]:
    observed = real(stocks, funds)
    ours = pd.concat(simulated(seed) for seed in range(MARKETS))
    yield "# The simulated market beside a real one"
    yield (
        f"The real bars are those of {len(observed)} US stocks at five minutes, from May 2025 to March 2026, with SPY "
        f"as the index. The simulated ones are the stocks of {MARKETS} markets of {DAYS} days from `simulate.market`. "
        "Each figure is the median stock's, with the range of the middle 80% in brackets. The model's constants were "
        "set by looking at these real stocks, so the table shows a fit, and is no test on new data."
    )
    yield table(["Trait", "Real", "Simulated"], [[name, spread(observed[name]), spread(ours[name])] for name in ours])
    yield "`python -m studies.real_market STOCKS FUNDS` writes this page, from two files of bars."


if __name__ == "__main__":
    warnings.simplefilter("ignore", hf.HfbootWarning)
    text = "\n\n".join(page(*map(Path, sys.argv[1:]))) + "\n"
    (Path(__file__).parents[1] / "docs" / "studies" / "real_market.md").write_text(text, "utf-8")
