"""A small store whose last night holds one of each thing that the morning page tells of."""

from functools import cache

import numpy as np
import pandas as pd

import hfboot as hf
from hfboot._base.errors import collecting_warnings
from hfboot.cli import main

HOSTILE = "<img src=x onerror=alert(1)>\"'&amp;</script><script>alert(2)"
ODD = ["__proto__", "a+b %20#c&d=$\\x$", "\u202eKCAB", "W" * 150]
PLAIN = [f"S{number}" for number in range(8)]
SYMBOLS = ["SPY", "JUMP", "WILD", "BETA", "LOSS", "GONE", "LATE", HOSTILE, *ODD, *PLAIN]
DATES = pd.bdate_range("2024-07-08", periods=27)
LAST = str(DATES[-1].date())
SESSION = {"calendar": "XNYS", "stamp": "end", "workers": 1, "resamples": 199}


def prices_of(returns, dates, symbols, step="5min"):
    """Take days x (the night and the steps) x symbols."""
    times = dates.to_numpy()[:, None] + pd.timedelta_range("570min", periods=returns.shape[1], freq=step).to_numpy()
    path = returns.reshape(-1, len(symbols)).cumsum(axis=0)
    return pd.DataFrame(100 * np.exp(path), pd.DatetimeIndex(times.ravel(), name="time"), symbols)


def prices():
    random = np.random.default_rng(1)
    common = random.normal(0, 1e-3, (len(DATES), 79))
    own = random.normal(0, 1e-3, (len(DATES), 79, len(SYMBOLS)))
    own[..., 0] = 0
    common[-1, 62] = 0.008  # at 14:40
    returns = common[..., None] + own
    last = dict(zip(SYMBOLS, returns[-1].T, strict=True))
    last["JUMP"][18] = 0.012  # at 11:00, and smaller than many that are the market's
    last["JUMP"][62] = 0.004
    last[HOSTILE][30] = 0.05
    last["WILD"][1:] += 5 * (own[-1, 1:, 2] - own[-1, 1:, 2].mean())
    last["BETA"] -= 2 * common[-1]
    last["LOSS"][0] = -0.09
    for symbol in ODD:
        last[symbol][0] = -0.06
    frame = prices_of(returns, DATES, SYMBOLS)
    frame.loc[LAST:, "GONE"] = np.nan
    frame.loc[LAST : f"{LAST} 12:00", "LATE"] = np.nan
    return frame


def store_in(tmp_path_factory):
    """Return the store's folder, and its version before the last night."""
    return _made(tmp_path_factory.getbasetemp() / "morning" / "store")


@cache
def _made(path):
    frame = prices()
    store = hf.Store(path)
    before = store.update(frame[frame.index < LAST], market="SPY", questions="variance,jumps,tail,risk", **SESSION)
    with collecting_warnings():
        store.update(frame[LAST:].drop(columns="GONE"), workers=1)
    return path, before


def show(store, out, *flags):
    assert main(["show", str(store), "--out", str(out), *map(str, flags)]) == 0
    return out
