"""Five-minute closes with no nights, holidays or ticks, and a jump on one day in ten."""

import numpy as np
import pandas as pd

import hfboot as hf


def plain_prices():
    percent = hf.simulate.two_factor(1000, 78, drift=0, jump_intensity=0.1, rng=1).returns
    opens = pd.bdate_range("2021-01-04", periods=1000).to_numpy() + np.timedelta64(570, "m")
    times = opens[:, None] + np.arange(79) * np.timedelta64(5, "m")
    log_prices = np.cumsum(np.pad(percent * 0.01, [(0, 0), (1, 0)]))
    return pd.Series(100 * np.exp(log_prices), pd.DatetimeIndex(times.ravel()))
