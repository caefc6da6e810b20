"""Fitting a market's profiles, storing them, and what they add to a scan."""

import time
import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import hfboot as hf
from benchmarks import timing
from benchmarks.timing import duration
from studies.common import table

DAYS = 250
STOCKS = 5000
KINDS = 20  # of stocks, which the market repeats
WITH_BARS = 1000  # stocks, since 5,000 with their times, highs and lows take 4 GB
TICKS_A_BAR = 10

race = partial(timing.race, clock=time.process_time)


def stock(seed: int, n: int) -> hf.IntradayReturns:
    """Return a year of bars of rough prices that move in cents, with two half days."""
    moves = hf.simulate.rough_volatility(DAYS, n * TICKS_A_BAR, steps=780, jump_intensity=0.1, rng=seed).returns
    path = (100 * np.exp(moves.cumsum())).round(2).reshape(-1, TICKS_A_BAR)
    opens = pd.bdate_range("2024-01-02", periods=DAYS).to_numpy() + np.timedelta64(570, "m")
    starts = opens[:, None] + np.arange(n) * np.timedelta64(390 // n, "m")
    columns = {"open": path[:, 0], "high": path.max(axis=1), "low": path.min(axis=1), "close": path[:, -1]}
    is_open = np.ones((DAYS, n), bool)
    is_open[[120, 230], n * 7 // 13 :] = False
    bars = pd.DataFrame(columns, starts.ravel())[is_open.ravel()]
    return hf.load_days(bars, f"{390 // n}min", hours="09:30-16:00", stamp="start")


def market(kinds: list[hf.IntradayReturns], count: int) -> hf.Panel:
    return hf.Panel({f"S{number}": kinds[number % len(kinds)] for number in range(count)})


def scans(name: str, days: Any, profile: Any) -> list[object]:
    is_mapping = isinstance(profile, dict)
    pattern = {symbol: each.periodicity for symbol, each in profile.items()} if is_mapping else profile.periodicity
    procedures = hf.JumpScan(), hf.JumpScan(periodicity=pattern), hf.JumpScan(profile=profile)
    plain, periodic, learnt = race(
        {at: lambda scan=scan: scan.run(days) for at, scan in enumerate(procedures)}
    ).values()
    return [name, duration(learnt), f"{learnt / periodic:.2f}", f"{learnt / plain:.2f}"]


def page() -> Iterator[str]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hf.HfbootWarning)
        yield from parts()


def parts() -> Iterator[str]:
    yield "# Profiles"
    yield f"Each stock has {DAYS} simulated days of bars, with two half days. The scans are timed on one thread."
    kinds = [stock(seed, 78) for seed in range(KINDS)]
    fine = [stock(seed, 390) for seed in range(KINDS // 4)]
    cube = np.tile(np.array([[day for day in kind if len(day) == 78] for kind in kinds]), (WITH_BARS // KINDS, 1, 1))
    histories = {
        "Five-minute bars": market(kinds, WITH_BARS),
        "Their returns alone, as an array": cube,
        "One-minute bars": market(fine, WITH_BARS // 5),
    }
    taken = {
        name: timing.seconds(lambda days=days: hf.Profile.fit(days, workers=2)) for name, days in histories.items()
    }
    yield table(
        ["`Profile.fit` with two workers, of", "Stocks", "Time", f"At that pace, {STOCKS:,} stocks"],
        (
            [name, f"{len(days):,}", duration(taken[name]), duration(taken[name] * STOCKS / len(days))]
            for name, days in histories.items()
        ),
    )
    del histories

    few = list(hf.Profile.fit(market(kinds, KINDS)).values())
    profiles = {f"S{number}": few[number % KINDS] for number in range(STOCKS)}
    text = hf.Profile.mapping_to_json(profiles)
    best = race({"write": lambda: hf.Profile.mapping_to_json(profiles), "read": lambda: hf.Profile.from_json(text)}, 3)
    yield (
        f"The JSON of {STOCKS:,} profiles of 78 returns has {len(text) / 1e6:.0f} MB. Writing it takes "
        f"{duration(best['write'])}, and reading it {duration(best['read'])}."
    )
    one_minute = hf.Profile.fit(fine[0])
    yield table(
        ["`JumpScan` with a profile, on", "Time", "Over that with a periodicity", "Over that with neither"],
        [
            scans("100 stocks' years of 78 returns", market(kinds, 100), profiles),
            scans("20 stocks' years of 390 returns", market(fine, 20), one_minute),
            scans("An array of 4,960 days of 78", cube[:KINDS].reshape(-1, 78), few[0]),
            scans(
                "An array of 4,960 days of 390",
                np.tile([day for day in fine[0] if len(day) == 390], (20, 1)),
                one_minute,
            ),
            scans("One stock's year of 78", kinds[0], few[0]),
            scans(f"One day of {STOCKS:,} stocks", market([kind[-1:] for kind in kinds], STOCKS), profiles),
            scans("One day of one stock", kinds[0][-1], few[0]),
        ],
    )
