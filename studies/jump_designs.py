"""The days, frictions and jumps on which the jump tests and the monitor are measured."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import hfboot as hf
from studies.common import Array

# The jump's square, over the day's integrated variance.
SHARE = {78: 0.3, 390: 0.1}
FRICTIONS: dict[str, dict[str, float]] = {
    "Clean": {},
    "10% stale": {"stale": 0.1},
    "25% stale": {"stale": 0.25},
    "Tick 0.5": {"tick": 0.5},
    "Tick 1": {"tick": 1},
    "10% stale, tick 0.5": {"stale": 0.1, "tick": 0.5},
    "Noise 0.5": {"noise": 0.5},
}
LEGEND = (
    "A jump comes at a random time with a random sign, and its square is 30% of the day's integrated variance at "
    "n = 78 and 10% at n = 390. Ticks and noise are in standard deviations of one return."
)


class Design(NamedTuple):
    returns: Array
    variance: Array

    @classmethod
    def two_factor(cls, days: int, n: int, seed: int, **options: Any) -> "Design":
        model = hf.simulate.two_factor(days, n, steps=1170, rng=seed, **options)
        return cls(model.returns, model.integrated_variance)

    def first(self, days: int) -> "Design":
        return Design(self.returns[:days], self.variance[:days])

    def with_jumps(self, share: float, count: int = 1) -> tuple[Array, NDArray[np.int64]]:
        """Add so many jumps a day, each with this share, and tell where the last is."""
        random = np.random.default_rng(3)
        returns = self.returns.copy()
        for _ in range(count):
            place = random.integers(returns.shape[1], size=len(returns))
            sign = random.choice([-1, 1], len(returns))
            returns[np.arange(len(returns)), place] += sign * np.sqrt(share * self.variance)
        return returns, place


def seen(returns: Array, friction: dict[str, float]) -> Array:
    return hf.simulate.with_frictions(returns, **friction, rng=2) if friction else returns


def shows_at(returns: Array, place: NDArray[np.int64]) -> NDArray[np.int64]:
    """Return where each day's jump shows: a stale price delays it to the next move."""
    return ((returns != 0) & (np.arange(returns.shape[1]) >= place[:, None])).argmax(axis=1)
