"""What the models share: the result, the Euler grid, and compound Poisson jumps."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hfboot._base.checks import check_integer, check_number
from hfboot._base.memory import check_memory
from hfboot._base.types import FloatArray, Matrix, Seed
from hfboot._engine.seeds import as_seed

_CHUNK_VALUES = 2**17


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedDays:
    """Simulated returns, and the truth behind them.

    Attributes
    ----------
    returns : array of shape (days, n)
        Log returns, jumps included.
    integrated_variance : array of shape (days,)
        The integral of the squared volatility.
    jumps : array of shape (days, n)
        The sum of the jumps within each return.
    jump_variation : array of shape (days,)
        The sum of the squared jumps; positive on jump days.
    """

    returns: Matrix
    integrated_variance: FloatArray
    jumps: FloatArray
    jump_variation: FloatArray

    def __repr__(self) -> str:
        days, n = self.returns.shape
        jump_days = np.count_nonzero(self.jump_variation)
        return f"{type(self).__name__}({days:,} days of {n:,} returns, {jump_days:,} with jumps)"


def generator(rng: Seed) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(as_seed(rng)))


def by_chunks(
    simulate: Callable[[int, int], tuple[FloatArray, ...]], n_days: int, n: int, steps: int
) -> list[FloatArray]:
    """Join ``simulate(days, steps)`` over a few days at a time, with steps rounded up to a multiple of n."""
    for name, value in (("n_days", n_days), ("n", n), ("steps", steps)):
        check_integer(name, value, 1)
    steps = -(-steps // n) * n
    check_memory(32 * int(n_days) * int(n) + 64 * int(steps), "Simulate fewer days at a time.")
    chunk = max(1, _CHUNK_VALUES // steps)
    parts = [simulate(min(chunk, n_days - start), steps) for start in range(0, n_days, chunk)]
    return [np.concatenate(field) for field in zip(*parts, strict=True)]


def aggregate(increments: FloatArray, n: int) -> FloatArray:
    returns: FloatArray = increments.reshape(len(increments), n, -1).sum(axis=2)
    return returns


def check_jumps(jump_intensity: float, jump_variance: float) -> None:
    check_number("jump_intensity", jump_intensity, 0, brackets="[)")
    check_number("jump_variance", jump_variance, 0, brackets="[)")


def compound_poisson(
    random: np.random.Generator, shape: tuple[int, ...], intensity: float, variance: float
) -> tuple[FloatArray, FloatArray]:
    """Return the normal jumps summed within each return, and each day's sum of their squares."""
    days, n = shape
    day = np.repeat(np.arange(days), random.poisson(intensity, days))
    size = np.sqrt(variance) * random.standard_normal(len(day))
    jumps = np.zeros(shape)
    np.add.at(jumps, (day, random.integers(n, size=len(day))), size)
    return jumps, np.bincount(day, size**2, days).astype(np.float64)
