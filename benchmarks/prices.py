"""Simulated prices that are like real ones: they have a daily pattern and jumps, go stale, and sit on a tick."""

from pathlib import Path

import numpy as np
import pandas as pd

import hfboot as hf
from benchmarks.baselines import Array

TEN_YEARS = 2520
LEGEND = "3% of the prices are stale, and the tick is a fifth of the day's root mean square return"


def real_like(days: int, n: int, seed: int = 1) -> Array:
    clean = hf.simulate.heston(days, n, steps=n, diurnal=True, jump_intensity=0.1, rng=seed).returns
    return hf.simulate.with_frictions(clean, stale=0.03, tick=0.2, rng=seed)


def write_market(folder: Path, files: int) -> None:
    """Write ten years of five-minute prices for each stock. They start between $20 and $200, and move in cents."""
    opens = pd.bdate_range("2015-01-02", periods=TEN_YEARS).to_numpy() + np.timedelta64(570, "m")
    times = (opens[:, None] + np.arange(79) * np.timedelta64(5, "m")).ravel()
    folder.mkdir()
    for stock in range(files):
        clean = hf.simulate.heston(TEN_YEARS, 78, steps=78, diurnal=True, jump_intensity=0.1, rng=stock).returns
        returns = hf.simulate.with_frictions(clean, stale=0.03, rng=stock)
        start = 20 * 10 ** np.random.default_rng(stock).random()
        prices = (start * np.exp(np.pad(returns, [(0, 0), (1, 0)]).cumsum())).round(2)
        pd.DataFrame({"time": times, "close": prices}).to_parquet(folder / f"S{stock:04}.parquet", index=False)
