"""The finest sampling step at which neither noise nor zeros harm an asset's realized variance. See docs/kernel.md."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hfboot._base.arrays import places_within
from hfboot._base.durations import MINUTE, SECOND
from hfboot._base.types import FloatArray, IntArray
from hfboot._days.container import Days
from hfboot._profile.noise import Noise
from hfboot._realized import _signature
from hfboot._realized.kernel import FEWEST_FOR_KERNEL
from hfboot._realized.noise import (
    FEWEST_DAYS_FOR_NOISE,
    MOST_HARMED_DAYS,
    harmless_zero_share,
    steps_to_join,
    usual_biases,
)

_ROUND_STEPS = (
    *(seconds * SECOND for seconds in (1, 2, 5, 10, 15, 30)),
    *(minutes * MINUTE for minutes in (1, 2, 3, 5, 10, 15, 30, 60)),
)
_ROUND_MULTIPLES = (2, 3, 5, 10, 15, 20, 30, 60, 120, 300, 600, 1800, 3600)  # for days with no even grid of times
# Rough volatility misleads the tests on a finer grid, however little noise there is.
_FINEST_STEP = 30 * SECOND
_MOST_RETURNS = 800
# So many sessions tell a harmless bias from none, by two standard errors.
_SAMPLED_SESSIONS = 64


class Sessions(NamedTuple):
    """Prices in time order, and the rows at which each session starts and ends."""

    instants: IntArray
    prices: FloatArray
    first: IntArray
    last: IntArray
    owners: IntArray  # the number of each session's asset, in rising order
    tolerance: float = 0.0  # up to which a change of the price is a zero

    def take(self, rows: IntArray) -> "Sessions":
        return self._replace(first=self.first[rows], last=self.last[rows], owners=self.owners[rows])

    def sample(self) -> "Sessions":
        """Keep evenly spaced sessions of each asset, among those that are long enough to show anything."""
        long = self.take(np.flatnonzero(self.last - self.first >= FEWEST_FOR_KERNEL))
        counts = np.bincount(long.owners)
        scaled_places = places_within(counts) * _SAMPLED_SESSIONS
        return long.take(np.flatnonzero(scaled_places % counts[long.owners] < _SAMPLED_SESSIONS))


class Trial(NamedTuple):
    """What one asset's prices show at one step."""

    step: int
    sessions: int
    bias: float  # of a usual day's realized variance, in its standard errors
    is_noisy: bool  # that bias is sure and harmful
    has_many_zeros: bool


def finer_trials(sessions: Sessions, steps: IntArray) -> list[list[Trial]]:
    """Try each asset's rows at the round steps below its own that they can fill, from the longest down."""
    trials: list[list[Trial]] = [[] for _ in steps]
    sample = sessions.sample()
    rows = np.bincount(sample.owners, sample.last - sample.first, len(steps))
    spans = np.bincount(sample.owners, sample.instants[sample.last] - sample.instants[sample.first], len(steps))
    counts = np.bincount(sample.owners, minlength=len(steps))
    for step in reversed(_ROUND_STEPS[_ROUND_STEPS.index(_FINEST_STEP) :]):
        returns = spans / step
        can_fill = (rows > (1 - harmless_zero_share(1)) * returns) & (returns <= _MOST_RETURNS * counts)
        is_wanted = (step < steps) & can_fill
        if is_wanted.any():
            for asset, trial in _trials(sample.take(np.flatnonzero(is_wanted[sample.owners])), step).items():
                trials[asset].append(trial)
    return trials


def _trials(sessions: Sessions, step: int) -> dict[int, Trial]:
    """Return a trial for each asset that has enough sessions of enough steps."""
    bounce = np.empty(len(sessions.first))
    zeros = np.empty(len(bounce), np.int64)
    n = np.empty(len(bounce), np.int64)
    _signature.signs(
        sessions.instants, sessions.prices, first=sessions.first, last=sessions.last, step=step,
        tolerance=sessions.tolerance, bounce=bounce, zeros=zeros, n=n,
    )  # fmt: skip
    is_usable = (n >= FEWEST_FOR_KERNEL) & (zeros < n)
    is_harmed = zeros > n * harmless_zero_share(np.maximum(n, 1))
    counts = np.bincount(sessions.owners, is_usable).astype(np.int64)
    harmed = np.bincount(sessions.owners, is_usable & is_harmed)
    sums = np.asarray(np.bincount(sessions.owners, is_usable * bounce), np.float64)
    is_noisy = usual_biases(sums, counts) != 0
    return {
        asset: Trial(
            step=step,
            sessions=int(counts[asset]),
            bias=float(-math.sqrt(2) * sums[asset] / counts[asset]),
            is_noisy=bool(is_noisy[asset]),
            has_many_zeros=bool(harmed[asset] > MOST_HARMED_DAYS * counts[asset]),
        )
        for asset in np.flatnonzero(counts >= FEWEST_DAYS_FOR_NOISE).tolist()
    }


def finest_step(step: int, finer: Sequence[Trial]) -> int:
    """Return the finest harmless one among these trials and ``step``, which is harmless itself."""
    tried: list[Trial] = []
    for trial in finer:
        if trial.has_many_zeros:
            break
        tried.append(trial)
        if trial.is_noisy:
            break
    if not tried:
        return step
    # The finest trial measures the noise best. Few sessions can hide a bias of two of their standard errors.
    finest = tried[-1]
    bias = max(abs(finest.bias), 2 * math.sqrt(2 / finest.sessions))
    least = finest.step * steps_to_join(bias)
    return min((trial.step for trial in tried if trial.step >= least), default=step)


def fewest_to_join(days: Days, noise: Noise) -> int | None:
    """Return how many of one asset's steps make a round step that is harmless, or None if none within the day is."""
    step = days.step()
    multiples = [longer // step for longer in _ROUND_STEPS if longer > step and longer % step == 0] if step else []
    sessions = _as_sessions(days)
    least = steps_to_join(noise.bias)
    for joined in multiples or _ROUND_MULTIPLES:
        if joined < least:
            continue
        trial = _trials(sessions, joined).get(0)
        if trial is None:
            return None
        if not (trial.is_noisy or trial.has_many_zeros):
            return joined
        if trial.is_noisy:
            least = joined * steps_to_join(trial.bias)
    return None


def _as_sessions(days: Days) -> Sessions:
    """Return the log prices of a sample of one asset's days, on a clock that counts steps."""
    values = days.end_to_end()
    owners = np.zeros(len(days), np.int64)
    sample = Sessions(np.arange(len(values) + 1), values, days.offsets[:-1], days.offsets[1:], owners).sample()
    returns = np.where(np.isfinite(values), values, 0)
    prices = np.append(0, returns.cumsum())
    # Ticks that cancel leave a rounding error in the sum.
    return sample._replace(prices=prices, tolerance=1e-9 * float(np.abs(returns).max(initial=0)))
