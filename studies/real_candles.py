"""The variance from real candles: ``python -m studies.real_candles MINUTES STOCKS FUNDS THIN``."""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import hfboot as hf
from studies.candles import HEADER, compared, summary
from studies.common import Array, table

HISTORY = 60
REFIT_EVERY = 10
NEW_YORK = {"calendar": "XNYS", "stamp": "start"}


def judged(days: hf.IntradayReturns, fine: hf.IntradayReturns) -> tuple[Array, Array]:
    """Compare with the realized variance of finer returns, under profiles of earlier days. Return the years too."""
    dates = np.intersect1d(days.dates, fine.dates)
    days = days[dates]
    yardstick = hf.measures.realized_variance(fine[dates])
    parts = []
    for start in range(HISTORY, len(days), REFIT_EVERY):
        profile = hf.Profile.fit(days[start - HISTORY : start])
        later = days[start : start + REFIT_EVERY]
        candles = hf.VarianceInterval(estimator="range", profile=profile).run(later, rng=1)
        closes = hf.VarianceInterval(estimator="realized").run(later, rng=1)
        parts.append(compared(candles, closes, yardstick[start : start + REFIT_EVERY]))
    return np.hstack(parts), dates[HISTORY:].astype("M8[Y]").astype(int) + 1970


def whole_days(days: hf.IntradayReturns) -> hf.IntradayReturns:
    """Keep the days on which nearly every minute has a price."""
    return days[np.array([days.traded(day).mean() >= 0.95 for day in range(len(days))])]


def index_rows(path: Path) -> Iterator[list[object]]:
    panels = {step: hf.load_panel(path, f"{step}min", tz="America/New_York", **NEW_YORK) for step in (1, 5, 15, 30)}
    for symbol in panels[1].symbols:
        for step in (5, 15, 30):
            found, years = judged(panels[step][symbol], whole_days(panels[1][symbol]))
            for year in np.unique(years):
                yield [symbol, step, year, np.sum(years == year), *summary(found[:, years == year])]


def market_rows(name: str, path: Path, finest: int, steps: tuple[int, ...]) -> Iterator[list[object]]:
    fine = hf.load_panel(path, f"{finest}min", **NEW_YORK)
    for step in steps:
        panel = hf.load_panel(path, f"{step}min", **NEW_YORK)
        found = np.hstack([judged(panel[symbol], fine[symbol])[0] for symbol in panel.symbols])
        yield [name, step, finest, f"{found.shape[1]:,}", *summary(found)]


def trust_row(name: str, path: Path) -> list[object]:
    panel = hf.load_panel(path, "5min", **NEW_YORK)
    profiles = hf.Profile.fit(panel[:HISTORY])
    trusted = [profile.candles for profile in profiles.values() if profile.candles.trusted]
    factors = [profile.candles.factor for profile in profiles.values()]
    candles, closes = (
        hf.VarianceInterval(estimator=estimator, profile=profile).run(panel[HISTORY:], rng=1)
        for estimator, profile in (("range", profiles), ("realized", None))
    )
    used = candles.estimator == "range"
    row = [
        name,
        f"{len(trusted)} of {len(profiles)}",
        f"{min(factors):.2f} to {max(factors):.2f}",
        f"{100 * used.sum() / np.sum(candles.status == 'ok'):.1f}",
    ]
    if not used.any():
        return [*row, "", ""]
    ratios = np.where(used, closes.estimate / candles.estimate, 0)
    levels = ratios.sum(axis=1)[used.any(axis=1)] / used.sum(axis=1)[used.any(axis=1)]
    width = np.median(((candles.high - candles.low) / (closes.high - closes.low))[used])
    return [*row, f"{levels.min():.2f}, {np.median(levels):.2f}, {levels.max():.2f}", f"{width:.2f}"]


def page(minutes: Path, stocks: Path, funds: Path, thin: Path) -> Iterator[str]:
    markets = {"Stocks": stocks, "Funds": funds, "Thin stocks": thin}
    yield "# The variance from real candles"
    yield (
        "Real prices have no known variance, so candles are judged against the realized variance of finer returns. "
        "That yardstick has an error and a bias of its own, which count against the candles. Each profile rests on the "
        f"{HISTORY} days before, and is fitted anew every {REFIT_EVERY}. The columns are those of the "
        "[study of simulated candles](candles.md)."
    )
    yield "## An index and a currency, against one-minute returns"
    yield "The hours are New York's. The constants were chosen with 2018 in view, and not 2019."
    yield table(["Series", "Minutes", "Year", "Days", *HEADER], index_rows(minutes))
    yield "## Stocks and funds, against their finest returns"
    yield (
        "A five-minute yardstick has a larger error than the candles that it judges, and shares much of the realized "
        "interval's, so the first four rows understate the candles' coverage. The thin stocks' prices revert: their "
        "variance is lower at each longer step, by the closes as by the candles."
    )
    rows = [
        *market_rows("Stocks", stocks, 5, (15, 30)),
        *market_rows("Funds", funds, 5, (15, 30)),
        *market_rows("Thin stocks", thin, 1, (5, 15, 30)),
    ]
    yield table(["Assets", "Minutes", "Yardstick", "Days", *HEADER], rows)
    yield "## Five-minute bars, with one profile from the first days"
    yield (
        "An asset's level is its mean ratio of realized variance to the candles' over all later days, of which there "
        "are 150 or more. The least, the median and the greatest are given. Far from 1, the profile has gone stale."
    )
    header = ["Assets", "Trusted", "Factors", "Candles used, %", "Levels", "Width"]
    yield table(header, (trust_row(name, path) for name, path in markets.items()))
    yield (
        "`python -m studies.real_candles MINUTES STOCKS FUNDS THIN` writes this page. The files hold HistData's "
        "one-minute bars of 2018 and 2019, five-minute bars of 32 US stocks and of 21 funds from 2025 and 2026, and "
        "one-minute bars of nine thinly traded stocks from 2024. Their licences keep them out of the repository."
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", hf.HfbootWarning)
    text = "\n\n".join(page(*map(Path, sys.argv[1:]))) + "\n"
    (Path(__file__).parents[1] / "docs" / "studies" / "real_candles.md").write_text(text, "utf-8")
