import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def prices():
    """Five-minute prices of an asset that has every day, one that lists late, and one that opens late and halts."""
    rng, dates = np.random.default_rng(1), pd.bdate_range("2024-01-02", periods=30).to_numpy()
    stamps = pd.DatetimeIndex(np.add.outer(dates, (570 + 5 * np.arange(79)).astype("m8[m]")).ravel())
    moves = rng.normal(0, 1e-3, (len(stamps), 3))
    moves[79 * 10 + 40] += [0.02, 0.03, -0.02]
    wide = pd.DataFrame(100 * np.exp(moves.cumsum(axis=0)), stamps, ["SPY", "NEW", "LOW"]).round(5)
    lacking = [*range(79 * 10, 79 * 10 + 12), *range(79 * 15, 79 * 16), *range(79 * 21 - 20, 79 * 21)]
    return {"SPY": wide["SPY"], "NEW": wide["NEW"].iloc[79 * 5 :], "LOW": wide["LOW"].drop(stamps[lacking])}
