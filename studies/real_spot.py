"""Spot volatility on real bars: ``python -m studies.real_spot MINUTES STOCKS``."""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import hfboot as hf
from studies.common import Array, table
from studies.real_candles import NEW_YORK, whole_days

BARS = 78
WAYS = ["Closes, no profile", "Closes, profile", "Candles"]


def from_other_bars(days: hf.IntradayReturns, factors: Array, **options: Any) -> Array:
    """Return each bar's variance as the day's other bars give it, by taking its own weight out of the estimate."""
    spot = hf.SpotVolatility(jumps="include", **options).run(days, n_resamples=39, rng=1)
    alone = hf.SpotVolatility(jumps="include", kernel="epanechnikov", bandwidth=1 + 1e-12, **options)
    own = (alone.run(days, n_resamples=39, rng=1).estimate / factors) ** 2
    lags = np.subtract.outer(range(BARS), range(BARS))
    weights = np.exp(-((lags / spot.bandwidth[:, None, None]) ** 2) / 2) * (lags != 0)
    return np.einsum("dij,dj->di", weights, own) / weights.sum(axis=2) * factors**2


def guesses(history: hf.IntradayReturns, days: hf.IntradayReturns) -> list[Array]:
    profile = hf.Profile.fit(history)
    ways = [{"periodicity": profile.periodicity}, {"profile": profile}, {"profile": profile, "estimator": "range"}]
    return [from_other_bars(days, profile.periodicity.factors, **options) for options in ways]


def full_days(days: hf.IntradayReturns, n: int) -> hf.IntradayReturns:
    return days[np.array([len(day) == n for day in days])]


def index_rows(path: Path) -> Iterator[list[object]]:
    bars, minutes = (hf.load_panel(path, step, tz="America/New_York", **NEW_YORK) for step in ("5min", "1min"))
    for symbol in bars.symbols:
        days = full_days(bars[symbol], BARS)
        fine = full_days(whole_days(minutes[symbol]), 5 * BARS)
        is_later = days.dates >= np.datetime64("2019-01-01")
        dates = np.intersect1d(days.dates[is_later], fine.dates)
        actual = np.square(list(fine[dates])).reshape(len(dates), BARS, 5).sum(axis=2)
        ratios = [(actual / guess)[actual > 0] for guess in guesses(days[~is_later], days[dates])]
        yield [symbol, len(dates), *(f"{np.mean(ratio - np.log(ratio) - 1):.3f}" for ratio in ratios)]


def stock_row(path: Path) -> list[object]:
    panel = hf.load_panel(path, "5min", **NEW_YORK)
    losses = []
    for symbol in panel.symbols:
        days = full_days(panel[symbol], BARS)
        squares = np.square(list(days[100:]))
        losses.append([np.nanmean(squares / guess + np.log(guess)) for guess in guesses(days[:100], days[100:])])
    gains = np.array(losses)[:, :1] - np.array(losses)[:, 1:]
    return [len(gains), *(f"{gain.mean():.3f}, better for {np.sum(gain > 0)}" for gain in gains.T)]


def page(minutes: Path, stocks: Path) -> Iterator[str]:
    yield "# Spot volatility on real bars"
    yield (
        "The true volatility is unknown, so each five-minute bar's variance is guessed from the day's other bars, and "
        "judged by QLIKE, which is lower for better guesses. Jumps are included, bandwidths are the defaults, and the "
        "closes with no profile have its periodicity."
    )
    yield "## An index and a currency"
    yield "The profile is from 2018. The guesses of 2019 are judged against each bar's five one-minute returns."
    yield table(["Series", "Days", *WAYS], index_rows(minutes))
    yield "## Stocks"
    yield (
        "The profile is from the first 100 days, and the later guesses are judged against each bar's squared return. "
        "The figure is the mean fall in QLIKE from that of the closes with no profile."
    )
    yield table(["Stocks", *WAYS[1:]], [stock_row(stocks)])
    yield (
        "`python -m studies.real_spot MINUTES STOCKS` writes this page, from the files of the "
        "[study of real candles](real_candles.md)."
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", hf.HfbootWarning)
    text = "\n\n".join(page(*map(Path, sys.argv[1:]))) + "\n"
    (Path(__file__).parents[1] / "docs" / "studies" / "real_spot.md").write_text(text, "utf-8")
