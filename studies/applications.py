"""Each paper's empirical application, on other prices: ``python -m studies.applications FOLDER``."""

import sys
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd

import hfboot as hf
from studies.common import Array, cell, run, table
from studies.jumps import TESTS

FILES = {
    "SPY": "spy_ask_5min_2017_2019",
    "S&P 500": "spx500cfd_1min_2018_2019",
    "Nasdaq 100": "nasdaq100cfd_1min_2018_2019",
    "EUR/USD": "eurusd_1min_2018_2019",
}
MINUTES = list(FILES)[1:]


@cache
def prices(folder: Path, name: str) -> pd.Series:
    return hf.read_prices(folder / f"{FILES[name]}.csv.gz")


@cache
def sessions(folder: Path, name: str, minutes: int) -> hf.IntradayReturns:
    """Return the full New York sessions."""
    days = hf.intraday_returns(prices(folder, name), f"{minutes}min", calendar="XNYS", stamp="start")
    return days[np.flatnonzero(days.lengths == np.median(days.lengths))]


def share(result: hf.TestResult) -> object:
    return cell(result.reject()[result.status == "ok"])


def jump_days(folder: Path) -> Iterator[str]:
    yield "## Jump days"
    yield (
        "Table 3 of Dovonon, Goncalves, Hounyo and Meddahi (2016), at five minutes. Their finding is that the "
        "bootstrap flags about half as many days as the asymptotic test."
    )
    names = ["Asymptotic", "Log asymptotic", "Boot2", "Log Boot1"]
    rows = [
        ["The paper's SPY, 2004 to 2014", "no", 26.3, 23.3, 13.7, 16.9, ""],
        ["", "yes", 24.2, 20.5, 12.7, 14.5, ""],
    ]
    for name in FILES:
        days = sessions(folder, name, 5)
        for pattern in (None, hf.Periodicity.fit(days, estimator="published")):
            tests = [replace(test, periodicity=pattern) for test in (*map(TESTS.get, names), hf.JumpTest())]
            labels = [f"{name}, {len(days)} days", "no"] if pattern is None else ["", "yes"]
            rows.append([*labels, *(share(run(test, days)) for test in tests)])
    yield table(["Series", "Periodicity", *names, "Default"], rows)


def variance_intervals(folder: Path) -> Iterator[str]:
    yield "## Intervals for the variance"
    yield (
        "Section 7 of Hounyo (2013) draws raw intervals with the minimum-volatility block for a month of General "
        "Electric, at 96 returns a day. It finds the bootstrap's like the asymptotic ones, and wider on some days. "
        "Here is the ratio of their widths at five minutes."
    )
    rows = []
    for name in FILES:
        bootstrap, limit = (
            run(hf.VarianceInterval(block_size="min-volatility", log=False, method=method), sessions(folder, name, 5))
            for method in (hf.LocalGaussianBootstrap(), hf.Asymptotic())
        )
        ratio = (bootstrap.high - bootstrap.low) / (limit.high - limit.low)
        rows.append([name, *(f"{each:.2f}" for each in np.nanquantile(ratio, [0.05, 0.5, 0.95]))])
    yield table(["Series", "5% of days are below", "Median", "5% are above"], rows)


def activity(folder: Path) -> Iterator[str]:
    yield "## The activity index"
    yield "Table 4 of Hounyo and Varneskov (2015), with power 0.7. Its currency days are whole, with 1,439 minutes."
    rows: list[list[object]] = [
        ["The paper's S&P 500, 2011", 1, "2.20", 2.14, 6.0, 4.0, 4.0, ""],
        ["", 2, 2.14, 2.07, 6.8, 5.2, 2.0, ""],
        ["The paper's EUR/USD, 2011", 1, 1.85, 1.84, 49.3, 45.9, 44.0, ""],
        ["", 2, 1.92, 1.91, 24.6, 20.3, 16.4, ""],
    ]
    methods = [hf.Asymptotic(), hf.LocalStableBootstrap(impose_null=False), hf.LocalStableBootstrap(), None]
    for name in MINUTES:
        for minutes in (1, 2):
            results = [run(hf.ActivityTest(method=method), sessions(folder, name, minutes)) for method in methods]
            averages = (f"{average(results[0].index):.2f}" for average in (np.nanmean, np.nanmedian))
            rows.append([name if minutes == 1 else "", minutes, *averages, *map(share, results)])
    yield table(["Series", "Minutes", "Mean", "Median", "Asymptotic", "LSB 1", "LSB 2", "Default"], rows)


def daily_vix(folder: Path) -> Array:
    closes = pd.read_csv(folder / "vix_daily.csv", index_col="DATE", parse_dates=True)["CLOSE"]
    return np.diff(np.log(closes.reindex(pd.bdate_range("2005-12-30", "2017-12-31")).ffill()))


def gaussianity(folder: Path) -> Iterator[str]:
    yield "## Local Gaussianity"
    yield (
        "Section 6 of Hounyo and Varneskov (2018) seldom rejects for stock indices, and at one minute rejects on 42 to "
        "98% of the days for currencies. Its KS test takes zero returns for evidence, which the default does not. The "
        "index is the median of the characteristic-function estimates at power 0.51; its Figure 2 has 1.75 to 1.90 "
        "for currencies."
    )
    tests = [hf.GaussianityTest(distance="ks", method=each) for each in (hf.Asymptotic(), hf.DependentWildBootstrap())]
    estimator = hf.ActivityInterval(estimator="characteristic", power=0.51, method=hf.Asymptotic())
    rows = []
    for name in MINUTES:
        for minutes in (1, 2, 5):
            days = sessions(folder, name, minutes)
            rates = (share(run(test, days)) for test in (*tests, hf.GaussianityTest()))
            index = f"{np.nanmedian(run(estimator, days).estimate):.2f}"
            zeros = cell(np.concatenate(list(days)) == 0)
            rows.append([name if minutes == 1 else "", minutes, zeros, *rates, index])
    yield table(["Series", "Minutes", "Zeros", "KS, asymptotic", "KS, wild", "Default", "Index"], rows)
    vix = run(tests[1], daily_vix(folder))
    yield (
        f"On the VIX's {vix.n:,} daily changes from 2006 to 2017 the KS statistic is {vix.statistic:.2f}, against the "
        f"paper's 3.29, with a p-value of {vix.pvalue:.3f}."
    )


def pooled(folder: Path) -> Iterator[str]:
    yield "## All days together"
    yield "The [pooled tests](../diffusion.md), with a profile of the same days. The index has its 95% interval."
    rows = []
    for name in FILES:
        for minutes in (1, 5) if name in MINUTES else (5,):
            days = sessions(folder, name, minutes)
            profile = hf.Profile.fit(days)
            found = hf.PooledActivityTest(profile=profile).run(days)
            normal = hf.PooledGaussianityTest(profile=profile).run(days)
            index = f"{found.index:.2f} ({found.low:.2f} to {found.high:.2f})"
            rows.append([name, minutes, index, f"{found.pvalue:.1g}", f"{normal.pvalue:.1g}"])
    yield table(["Series", "Minutes", "Index", "Activity p-value", "Gaussianity p-value"], rows)


def spillover(folder: Path) -> Iterator[str]:
    yield "## Spillover"
    yield "Corradi, Distaso and Fernandes (2012) left their application unwritten. These are p-values at one minute."
    tests = [
        hf.SpilloverTest(method=hf.MoonBootstrap(), noise_floor=None),
        hf.SpilloverTest(),
        hf.SpilloverTest(after_jumps=True),
    ]
    rows = []
    for pair in permutations(MINUTES, 2):
        results = [run(test, *(sessions(folder, name, 1) for name in pair)) for test in tests]
        rows.append([*pair, *(f"{result.pvalue:.3f}" for result in results), results[-1].n])
    yield table(["Target", "Source", "The paper's test", "Default", "After jumps", "Days after a jump"], rows)


def page(folder: Path) -> Iterator[str]:
    yield "# The papers' applications"
    yield (
        "We lack the papers' intraday prices, so these are other years and vendors: Dukascopy's SPY for 2017 to "
        "2019, and HistData's index contracts and euro for 2018 and 2019, all on full New York sessions. Rates are "
        "percentages of days rejected at 5%, with 999 replicates. The default allows for zero returns, and the papers' "
        "methods do not."
    )
    for section in (jump_days, variance_intervals, activity, gaussianity, pooled, spillover):
        yield from section(folder)
    yield (
        "`python -m studies.applications FOLDER` writes this page, from those files and CBOE's daily VIX. Their "
        "licences keep them out of the repository."
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", hf.HfbootWarning)
    text = "\n\n".join(page(Path(sys.argv[1]))) + "\n"
    (Path(__file__).parents[1] / "docs" / "studies" / "applications.md").write_text(text)
