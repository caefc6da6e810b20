"""Simulated feeds, and the alarms that a replay of their sampled days gives."""

import warnings

import numpy as np
import pandas as pd

import hfboot as hf

NEW_YORK = "America/New_York"
LEVEL = 0.2


def ticks_of(dates, seed=0, jumps=0, zone=NEW_YORK, hours=(9, 16.5), counts=(3000, 3000, 150)):
    """Trades in time order, stamped to the second. The last symbol is thin."""
    random = np.random.default_rng(seed)
    parts = []
    for date in dates:
        for symbol, count in zip("ABC", counts, strict=False):
            seconds = np.sort(random.integers(3600 * hours[0], 3600 * hours[1], count))
            moves = random.normal(0, 0.01 / np.sqrt(count), count)
            moves[random.integers(count, size=jumps)] += 0.01
            times = pd.Timestamp(date, tz=zone) + pd.to_timedelta(seconds, unit="s")
            parts.append(pd.DataFrame({"time": times, "symbol": symbol, "price": 100 * np.exp(moves.cumsum())}))
    return pd.concat(parts).sort_values("time", kind="stable", ignore_index=True)


def sampled(ticks, every="5min", **session):
    prices = {symbol: own.set_index("time")["price"] for symbol, own in ticks.groupby("symbol")}
    with warnings.catch_warnings(action="ignore", category=hf.HfbootWarning):
        return hf.intraday_panel(prices, every, **session)


def monitors(history, level=LEVEL):
    """A live monitor, and the monitor of returns that it must agree with."""
    with warnings.catch_warnings(action="ignore", category=hf.HfbootWarning):
        return hf.LiveMonitor.fit(history, level), hf.JumpMonitor.fit(history, level, profile=hf.Profile.fit(history))


def replayed(monitor, panel):
    with warnings.catch_warnings(action="ignore", category=hf.LeftOutWarning):
        alarms = monitor.replay(panel)
    return sorted(
        (panel[symbol].times(day)[index], symbol, panel[symbol][day][index])
        for symbol, days in alarms.items()
        for day, own in enumerate(days)
        for index in np.flatnonzero(own)
    )


def brief(alarms):
    return sorted((alarm["time"], alarm["symbol"], alarm["return"]) for alarm in alarms)


def feed(live, ticks):
    return live.update(ticks["time"], ticks["symbol"], ticks["price"])


def whole(live, ticks):
    return feed(live, ticks) + live.flush()
