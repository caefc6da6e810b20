"""Simulated prices whose jumps are known, and the score of a report on them."""

import numpy as np
import pandas as pd

from hfboot.report._summary import jump_tests
from hfboot.simulate import SimulatedDays, two_factor

HOURS = "09:30-16:00"
_DAYS, _RETURNS = 1000, 78
_PERCENT = 0.01


def demo_prices(seed: int) -> tuple["pd.Series[float]", SimulatedDays]:
    truth = two_factor(_DAYS, _RETURNS, drift=0, jump_intensity=0.1, rng=seed)
    opens = pd.bdate_range("2021-01-04", periods=_DAYS).to_numpy() + np.timedelta64(570, "m")
    times = opens[:, None] + np.arange(_RETURNS + 1) * np.timedelta64(5, "m")
    log_prices = np.cumsum(np.pad(truth.returns * _PERCENT, [(0, 0), (1, 0)]))
    return pd.Series(100 * np.exp(log_prices), pd.DatetimeIndex(times.ravel())), truth


def score(table: pd.DataFrame, truth: SimulatedDays, level: float) -> str:
    jumped = truth.jump_variation > 0
    lines = [f"The truth: {jumped.sum()} days had a jump, and {(~jumped).sum()} had none"]
    for name, column in jump_tests(table).items():
        flagged = table[column].to_numpy() <= level
        lines.append(
            f"  {name:<12} found {flagged[jumped].mean():.0%} of the jumps, "
            f"with false alarms on {flagged[~jumped].mean():.1%} of the other days"
        )
    variance = truth.integrated_variance * _PERCENT**2
    covered = (table["variance_low"].to_numpy() <= variance) & (variance <= table["variance_high"].to_numpy())
    lines.append(f"  The interval held the true variance on {covered[~jumped].mean():.1%} of the days with no jump.")
    return "\n".join(lines)
