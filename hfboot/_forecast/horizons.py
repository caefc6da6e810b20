"""Risk over several days, from simulated paths."""

import math

import numpy as np

from hfboot._base.memory import check_memory
from hfboot._base.types import FloatArray
from hfboot._forecast.dynamics import Dynamics, single
from hfboot._forecast.filtering import Status, Window
from hfboot._forecast.tails import count_dates, own_share, student_draws

# Of the paths, this many are expected to end in the tail, within these bounds on their number.
_IN_THE_TAIL = 200
_FEWEST_PATHS = 10_000
_MOST_PATHS = 400_000


class Draws:
    """The random numbers of days x paths. All assets and windows share them, so that their errors are alike."""

    def __init__(self, horizon: int, tail: float, seed: int) -> None:
        paths = round(np.clip(_IN_THE_TAIL / tail, _FEWEST_PATHS, _MOST_PATHS))
        check_memory(120 * horizon * paths, "Choose a shorter horizon.")
        shape = horizon, paths
        rng = np.random.default_rng([seed, 1])
        self.picks = rng.random(shape)
        self.choices = rng.random(shape)
        self.students = student_draws(shape, rng)


def path_multiples(window: Window, model: Dynamics, draws: Draws, tail: float) -> FloatArray:
    """Return each fitted asset's value at risk, shortfall and volatility over tomorrow's volatility, in three rows.

    Each step takes a past day's residual together with its surprise in the variance, so that a fall raises the risk of
    the steps after it. Student's t replaces the residual as often as it does in the law of one day.
    """
    assert window.surprises is not None
    assert window.states is not None
    is_known = ~np.isnan(window.residuals)
    picks = (draws.picks * np.count_nonzero(is_known)).astype(np.intp)
    surprises = single(window.surprises[is_known][picks])
    is_own = draws.choices < own_share(count_dates(window.residuals))
    residuals = np.where(is_own, window.residuals[is_known][picks], window.spread * draws.students)
    # Single precision is far finer than the paths' own error, and halves their time.
    residuals = single(residuals - residuals.mean(axis=1, keepdims=True))

    params = single(window.params)
    states = single(window.states)
    beyond = round(tail * residuals.shape[1])
    multiples = np.full((3, len(window.fitted)), np.nan)
    for asset in np.flatnonzero(window.status[window.fitted] == Status.OK):
        moves = residuals * math.sqrt(window.factors[asset])
        total = np.zeros_like(residuals[0])
        variance = 0.0
        for day, forecast in enumerate(model.paths(params, states[asset], moves, surprises)):
            total += np.sqrt(forecast) * residuals[day]
            variance += float(np.mean(forecast))
        worst = np.partition(total, beyond - 1)[:beyond]
        multiples[:, asset] = -worst[-1], -worst.mean(), np.sqrt(variance)
    return multiples
