"""What the test for drift bursts flags in real prices: ``python -m studies.real_drift FOLDER``."""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import hfboot as hf
from studies.common import covered, table

HOURS = "09:30-16:00"
METHODS = {"Default": None, "Published": hf.Asymptotic()}


def rates(name: str, panel: hf.Panel, result: hf.PanelBurstResult) -> list[object]:
    usable = result.status == "ok"
    spot = hf.SpotDrift().run(panel)
    holds_zero = covered(spot, 0.0)[~np.isnan(spot.estimate)]
    shares = [result.reject(0.05)[usable], result.reject(0.01)[usable], holds_zero]
    return [name, f"{usable.sum():,}", *(f"{100 * share.mean():.1f}" for share in shares)]


def tick_rows(ticks: hf.Panel) -> Iterator[list[object]]:
    for name, method in METHODS.items():
        for burst in hf.DriftBurstTest(method=method).run(ticks, rng=1).bursts().to_dict("records"):
            when = f"{burst['start']:%Y-%m-%d %H:%M} to {burst['time']:%H:%M}"
            figures = [f"{burst['return']:+.2%}", f"{burst['statistic']:.1f}", f"{burst['pvalue']:.3f}"]
            yield [name, burst["symbol"], when, *figures]


def crowded_rows(bursts: pd.DataFrame) -> Iterator[list[object]]:
    quarters = bursts.groupby(bursts["time"].dt.ceil("15min"))["return"]
    for end, found in quarters.agg(["size", "median"]).nlargest(5, "size").iterrows():
        yield [f"{end:%Y-%m-%d %H:%M}", int(found["size"]), f"{found['median']:+.1%}"]


def page(folder: Path) -> Iterator[str]:
    path = folder / "us_trades_2013-10-07_11.parquet"
    options = {"ticks": 1, "hours": HOURS, "clean": hf.TickRules()}
    ticks = hf.Panel({symbol: hf.load_days(path, symbol=symbol, **options) for symbol in ("AIG", "BAC", "IBM", "SPY")})
    stocks = "32 US stocks, five minutes"
    panels = {
        "AIG, BAC, IBM and SPY, every clean trade": ticks,
        stocks: hf.load_panel(folder / "us_stocks_5min_2025_2026.parquet"),
        "Nine thin stocks, one minute": hf.load_panel(folder / "us_thin_stocks_1min_2024.parquet", "1min"),
        "S&P 500 and the euro, one minute": hf.load_panel(
            folder / "histdata_1min_ohlc_2018_2019.parquet", "1min", hours=HOURS
        ),
    }
    results = {name: hf.DriftBurstTest().run(panel, rng=1) for name, panel in panels.items()}
    yield "# Drift bursts in real prices"
    yield (
        "The percentage of days that `DriftBurstTest()` rejects, and of steps at which the 95% interval of "
        "`SpotDrift()` holds zero. Real days may have bursts, so these are not the test's size."
    )
    rows = [rates(name, panel, results[name]) for name, panel in panels.items()]
    yield table(["Prices", "Days", "At 5%", "At 1%", "Holds zero"], rows)
    yield "## The bursts in the trades"
    yield table(["Method", "Symbol", "When", "Return", "Statistic", "p-value"], tick_rows(ticks))
    yield "## When most of the 32 stocks' bursts peaked"
    yield table(["Quarter of an hour to", "Bursts", "Median return"], crowded_rows(results[stocks].bursts()))
    yield "`python -m studies.real_drift FOLDER` writes this page, from Parquet files of the trades and the bars."


if __name__ == "__main__":
    warnings.simplefilter("ignore", hf.HfbootWarning)
    text = "\n\n".join(page(Path(sys.argv[1])))
    (Path(__file__).parents[1] / "docs" / "studies" / "real_drift.md").write_text(text + "\n", "utf-8")
