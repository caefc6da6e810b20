"""The hard days, and the samples of them that every procedure is run on."""

from typing import Any, NamedTuple

import numpy as np

import hfboot as hf
from studies.common import Array

JUMP_SHARE = 0.3  # of the day's variance
JUMP_DAYS = 0.1


class Design(NamedTuple):
    description: str
    n: int
    model: dict[str, Any]
    frictions: dict[str, float] | None = None
    history: int = 250

    def days(self, rng: np.random.Generator, count: int, **options: Any) -> hf.simulate.RoughDays:
        return hf.simulate.rough_volatility(count, self.n, **self.model, **options, rng=rng)

    def seen(self, rng: np.random.Generator, returns: Array) -> Array:
        return hf.simulate.with_frictions(returns, **self.frictions, rng=rng) if self.frictions else returns


_STOCK = {"pattern": "steep_open", "hurst": 0.15, "leverage": -0.5, "bursts": 0.5}
_STOCK_WORDS = "A steep open, H = 0.15, leverage of -0.5, and a burst on every other day"
DESIGNS = {
    "Index 78": Design("A U-shaped day, and H = 0.1", 78, {}),
    "Index 390": Design("The same", 390, {}),
    "Stock 78": Design(_STOCK_WORDS, 78, _STOCK),
    "Stock 390": Design("The same", 390, _STOCK),
    "Ticks 390": Design(
        "The same, with a tick of half a return and 5% stale prices", 390, _STOCK, {"tick": 0.5, "stale": 0.05}
    ),
    "Rougher 195": Design("H = 0.05, and changes half as large again", 195, {"hurst": 0.05, "half_hour_change": 0.25}),
    "Smoother 130": Design("A steep open, and H = 0.4", 130, {"pattern": "steep_open", "hurst": 0.4}),
    "Currency 288": Design(
        "Round the clock, H = 0.2, three releases and two other bursts a day",
        288,
        {"pattern": "round_the_clock", "hurst": 0.2, "bursts": 2},
    ),
    "Seconds 23,400": Design(
        "The index on a grid of one second, with a history of 60 days", 23_400, {"steps": 46_800}, history=60
    ),
}


class Sample(NamedTuple):
    """A history, and later days with their truth."""

    design: Design
    history: Array  # with jumps
    truth: hf.simulate.RoughDays
    calm: Array  # the later days as they are seen
    jumpy: Array  # the same days, some with a jump
    has_jump: Any
    other: hf.simulate.RoughDays  # the moves of a second asset, which owe nothing to the first

    @classmethod
    def draw(cls, design: Design, rng: np.random.Generator, count: int) -> "Sample":
        history, _ = with_jumps(rng, design.days(rng, design.history))
        truth = design.days(rng, count)
        jumpy, has_jump = with_jumps(rng, truth)
        history, calm, jumpy = (design.seen(rng, returns) for returns in (history, truth.returns, jumpy))
        return cls(design, history, truth, calm, jumpy, has_jump, design.days(rng, count))


def with_jumps(rng: np.random.Generator, days: hf.simulate.RoughDays) -> tuple[Array, Any]:
    """Return the days with a jump on some, and which those are."""
    count, n = days.returns.shape
    has_jump = rng.random(count) < JUMP_DAYS
    size = has_jump * rng.choice([-1, 1], count) * np.sqrt(JUMP_SHARE * days.integrated_variance)
    returns = days.returns.copy()
    returns[np.arange(count), rng.integers(n, size=count)] += size
    return returns, has_jump
