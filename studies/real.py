"""The jump tests and the intervals on real days: ``python -m studies.real FILE...``."""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import hfboot as hf
from studies.common import cell, table
from studies.frictions import run

ANNOUNCEMENT = np.datetime64("2018-12-19")


def row(path: Path) -> list[object]:
    sampled = hf.intraday_returns(hf.read_prices(path), "1min", calendar="XNYS", stamp="start")
    days = np.array([day for day in sampled if len(day) == 390])
    random = np.random.default_rng(1)
    place = random.integers(390, size=(len(days), 1))
    sign = random.choice([-1, 1], (len(days), 1))
    jumped = days + sign * np.sqrt(0.3 * (days**2).sum(axis=1, keepdims=True)) * (np.arange(390) == place)
    default = hf.JumpTest()
    published = hf.JumpTest(method=hf.ThresholdBootstrap())
    rates = [
        cell(run(test, returns).reject()) for test, returns in ((published, days), (default, days), (default, jumped))
    ]
    return [path.name.split("_")[0], len(days), cell((days == 0).ravel()), *rates]


def busiest_times(path: Path, every: str) -> list[object]:
    days = hf.intraday_returns(hf.read_prices(path), every, calendar="XNYS", stamp="start")
    scan = run(hf.JumpScan(), days)
    ends = scan.jumps()["time"].dt.strftime("%H:%M")
    counts = ends.value_counts().sort_index().sort_values(ascending=False, kind="stable")
    commonest = ", ".join(f"{time} ({count})" for time, count in counts.head(5).items())
    slots = np.median(days.lengths)
    on_the_half_hour = ends.str[3:].isin([f"{minute + int(every[0]):02}" for minute in (0, 30)]).to_numpy()
    clustering = f"{cell(on_the_half_hour)} ({100 * int(every[0]) / 30:.1f})"
    found = scan.jumps().query("date == @ANNOUNCEMENT and time.dt.hour == 14 and 0 < time.dt.minute <= 5")["pvalue"]
    totals = [len(days), scan.reject().sum(), scan.reject(fdr=True).sum(), f"{len(ends) / slots:.1f}"]
    return [path.name.split("_")[0], every, *totals, commonest, clustering, f"{found.min():.2g}" if len(found) else ""]


def widths(path: Path, every: str) -> list[object]:
    days = hf.intraday_returns(hf.read_prices(path), every, calendar="XNYS", stamp="start")
    default, realized = (run(hf.VarianceInterval(estimator=each), days) for each in (None, "realized"))
    ratio = np.nanmedian(default.high - default.low) / np.nanmedian(realized.high - realized.low)
    return [path.name.split("_")[0], every, cell(default.estimator == "kernel"), f"{ratio:.2f}"]


def betas(asset: Path, market: Path) -> Iterator[list[object]]:
    sampled = [
        hf.intraday_returns(hf.read_prices(path), "1min", calendar="XNYS", stamp="start") for path in (asset, market)
    ]
    dates = np.intersect1d(*(days.dates[days.lengths == 390] for days in sampled))
    for stale in (0, 0.25):
        pair = [
            hf.simulate.with_frictions(np.array(list(days[dates])), stale=stale, rng=seed)
            for seed, days in enumerate(sampled)
        ]
        medians = (np.nanmedian(run(hf.BetaInterval(estimator=each), *pair).estimate) for each in (None, "realized"))
        yield [f"{stale:.0%}", len(dates), *(f"{median:.3f}" for median in medians)]


if __name__ == "__main__":
    warnings.filterwarnings("ignore", ".*no session in the calendar")
    paths = [Path(name) for name in sys.argv[1:]]
    minutes = [path for path in paths if "_1min_" in path.name]
    grids = [(path, step) for path in paths for step in (["5min", "1min"] if path in minutes else ["5min"])]
    header = ["Series", "Days", "Zeros", "Flagged, as published", "Flagged, default", "Added jumps found, default"]
    scan_header = ["Series", "Step", "Days", "Flagged", "At a false discovery rate of 5%", "Jumps a time of day"]
    scan_header += ["Commonest times", "Just after a half hour, %", "p-value of 2018-12-19"]
    parts = [
        "# Jumps and intervals on real prices",
        "## `JumpTest`",
        "Percentages of the full New York sessions in files of one-minute bars, at the 5% level with 199 replicates "
        "and no periodicity. The added jump's square is 30% of the day's realized variance. Real days have real "
        "jumps, so the share flagged is not a size.",
        table(header, map(row, minutes)),
        "## When the scan's jumps come",
        "`JumpScan()` at 5% with no periodicity. Times are in New York, and are the ends of the returns. Most "
        "scheduled news comes on the hour or the half hour, so the next column counts the returns that start then; the "
        "share that chance would give is in brackets. The last is for the Federal Reserve's announcement at 14:00.",
        table(scan_header, (busiest_times(path, step) for path, step in grids)),
        "## The default intervals",
        "The share of days on which the variance takes the kernel, and its median width over the realized one's.",
        table(["Series", "Step", "Kernel, %", "Width"], (widths(path, step) for path, step in grids)),
        "The median beta of the Nasdaq 100 on the S&P 500 at one minute, with more of their prices made stale.",
        table(
            ["Made stale", "Days", "Default", "Realized"],
            betas(*(next(path for path in minutes if path.name.startswith(name)) for name in ("nasdaq", "spx"))),
        ),
        "`python -m studies.real FILE...` writes this page. These are Dukascopy's SPY bars for 2017 to 2019 and "
        "HistData's for 2018 and 2019, stamped at their start in UTC; their licences keep them out of the repository.",
    ]
    (Path(__file__).parents[1] / "docs" / "studies" / "real.md").write_text("\n\n".join(parts) + "\n", "utf-8")
