"""Absolute returns to a fractional power, with or without a tick."""

import math
from functools import lru_cache

import numpy as np

from hfboot._base.types import FloatArray
from hfboot._realized import _powers

_CELLS = 256


def absolute_powers(returns: FloatArray, power: float, tick: FloatArray | None = None) -> FloatArray:
    """Return |r|^p for p up to one. On a tick, a zero gets what the lattice takes from their sum."""
    of_exponent, of_cell = _tables(power)
    out = np.empty(returns.shape)
    _powers.powers(
        returns, tick=tick, hidden_size=0.0 if tick is None else _hidden_size(power), power=power,
        of_exponent=of_exponent, of_cell=of_cell, out=out,
    )  # fmt: skip
    return out


@lru_cache(maxsize=16)
def _hidden_size(power: float) -> float:
    """Return the size in ticks that a zero stands for, by Euler and Maclaurin's formula."""
    from scipy.special import zeta

    return float((-2 * zeta(-power)) ** (1 / power))


@lru_cache(maxsize=16)
def _tables(power: float) -> tuple[FloatArray, FloatArray]:
    # Python's powers, since the last bits of NumPy's depend on the processor.
    of_exponent = [0.0, *(math.ldexp(1, exponent) ** power for exponent in range(-1022, 1024))]
    centres = [1 + (cell + 0.5) / _CELLS for cell in range(_CELLS)]
    return np.array(of_exponent), np.array([[1 / centre, centre**power] for centre in centres])
