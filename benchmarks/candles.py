"""The variance from candles, beside that from closes."""

import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

import hfboot as hf
from benchmarks.timing import duration, race
from hfboot._days.panel import as_market
from hfboot._realized.candles import fit_candles
from studies.common import table

HISTORY = 60
TRADES = 30


def bars(assets: int, days: int, n: int) -> hf.Panel:
    """Return a market as `load_panel` gives it, with dates and times of day."""
    random = np.random.default_rng(1)
    times = (34_200 + 23_400 // n * np.arange(n)).astype("m8[s]")
    stamps = np.add.outer(pd.bdate_range("2024-01-02", periods=days).to_numpy(), times).ravel()
    frames = []
    for asset in range(assets):
        steps = random.normal(0, 0.01 / np.sqrt(n * TRADES), days * n * TRADES)
        trades = 100 * np.exp(steps.cumsum()).reshape(-1, TRADES)
        columns = {"open": trades[:, 0], "high": trades.max(axis=1), "low": trades.min(axis=1), "close": trades[:, -1]}
        frames.append(pd.DataFrame({"symbol": f"S{asset}", "time": stamps} | columns))
    return hf.load_panel(pd.concat(frames), f"{390 // n}min", hours="09:30-16:00", stamp="start")


def rows(name: str, panel: hf.Panel, profiles: dict[str, hf.Profile]) -> Iterator[list[object]]:
    jobs = {
        "Realized interval": partial(hf.VarianceInterval().run, panel, rng=1),
        "Realized interval, with profiles": partial(hf.VarianceInterval(profile=profiles).run, panel, rng=1),
        "Range interval": partial(hf.VarianceInterval(estimator="range", profile=profiles).run, panel, rng=1),
        "`range_variance`": partial(hf.measures.range_variance, panel, profile=profiles),
    }
    best = race(jobs, 3)
    for job, time in best.items():
        yield [name, job, duration(time), f"{time / best['Realized interval']:.2f}"]


def page() -> Iterator[str]:
    yield "# The variance from candles"
    yield "One thread, and 999 replicates a day. The last column is the time over that of the realized interval."
    found = []
    with warnings.catch_warnings(action="ignore", category=hf.HfbootWarning):
        for n in (78, 390):
            market = bars(50, HISTORY + 40, n)
            profiles = hf.Profile.fit(market[:HISTORY])
            # Each of the 5,000 has a profile of its own, as in a real market, though only 50 differ.
            models = [f"S{asset % 50}" for asset in range(5000)]
            last = market[-1:]
            night = hf.Panel({asset: last[model] for asset, model in enumerate(models)})
            own = {asset: hf.Profile.from_json(profiles[model].to_json()) for asset, model in enumerate(models)}
            found += rows(f"5,000 assets, 1 day of {n}", night, own)
            found += rows(f"50 assets, 100 days of {n}", market, profiles)
        days = as_market(bars(50, 250, 78))
        fitting = race({"fit": partial(fit_candles, days)}, 3)["fit"]
    yield table(["Days", "Job", "Time", "Ratio"], found)
    yield (
        f"Fitting the candle factors of 50 assets on 250 days of 78 bars takes {duration(fitting)}, which is "
        f"{duration(100 * fitting)} for 5,000. That is a part of `Profile.fit`."
    )
