"""Stable and tempered stable variates."""

import math
from typing import Any, Literal

import numpy as np

from hfboot._base.checks import check_choice, check_integer, check_number
from hfboot._base.errors import InputError, warn
from hfboot._base.memory import check_memory
from hfboot._base.types import FloatArray, Seed
from hfboot._base.warning_kinds import PrecisionWarning
from hfboot._engine.seeds import as_seed
from hfboot._nulls.stable import standard_stable
from hfboot.simulate._days import generator

Size = int | tuple[int, ...] | None

# A wholly skewed stable law in S0 has less than 1e-8 of its mass below minus this.
_LEFT_EDGE = 8.0
# Longer increments are summed from pieces this short, of which most proposals are kept.
_PIECE = 0.02
_MOST_PIECES = 10**6


def stable(
    index: float,
    size: Size = None,
    *,
    skewness: float = 0.0,
    scale: float = 1.0,
    location: float = 0.0,
    parameterization: Literal["S1", "S0"] = "S1",
    rng: Seed = None,
) -> Any:
    """Draw stable variates, as float64 with about five correct digits.

    In S1, as in `scipy.stats.levy_stable`, the logarithm of the characteristic function is::

        i location u - |scale u|^index (1 - i skewness sign(u) tan(pi index / 2))    if index != 1
        i location u - |scale u| (1 + i skewness sign(u) (2 / pi) ln|u|)             if index == 1

    Index 2 is therefore normal with variance ``2 scale^2``. Nolan's S0 shifts the law to be continuous at index 1.
    Below an index of about 0.03 a draw can exceed float64; it is then infinite, and a warning says so.

    Parameters
    ----------
    index : float
        In (0, 2].
    size : int or tuple, optional
        The shape; None gives one float.
    skewness : float
        In [-1, 1].
    scale, location : float
    parameterization : {"S1", "S0"}
    rng : optional
        Whatever `numpy.random.default_rng` takes.

    Returns
    -------
    float or numpy.ndarray
        Of the shape ``size``.

    References
    ----------
    Chambers, Mallows and Stuck (1976).

    Examples
    --------
    >>> round(float(hf.simulate.stable(2.0, 100_000, rng=1).var()), 1)
    2.0
    """
    check_number("index", index, 0, 2, "(]")
    check_number("skewness", skewness, -1, 1, "[]")
    check_number("scale", scale, 0)
    check_number("location", location)
    check_choice("parameterization", parameterization, ("S1", "S0"))
    x = standard_stable(index, skewness, _count(size), as_seed(rng), parameterization == "S0")
    if index == 1 and parameterization == "S1":
        location += 2 / math.pi * skewness * scale * math.log(scale)
    if scale != 1 or location:
        with np.errstate(over="ignore"):
            x *= scale
            x += location
    may_overflow = index < 0.2 or scale > 1e100
    infinite = np.count_nonzero(np.isinf(x)) if may_overflow else 0
    if infinite:
        warn(f"{infinite:,} of {len(x):,} draws are too large for float64, and are infinite.", PrecisionWarning)
    return _shaped(x, size)


def tempered_stable(
    index: float,
    size: Size = None,
    *,
    intensity: float = 1.0,
    tempering: float = 1.0,
    step: float = 1.0,
    rng: Seed = None,
) -> Any:
    """Draw increments, over a time ``step``, of a symmetric tempered stable process.

    Its Levy density is ``intensity exp(-tempering |x|) / |x|^(1 + index)``, so an increment has variance
    ``2 step intensity Gamma(2 - index) tempering^(index - 2)``. Each sign's jumps are a wholly skewed stable
    variate, kept with a probability that falls exponentially in it; the law is right to 1e-8.

    Parameters
    ----------
    index : float
        In [0.05, 2).
    size : int or tuple, optional
    intensity, tempering, step : float
    rng : optional

    Returns
    -------
    float or numpy.ndarray
        Of the shape ``size``.

    Examples
    --------
    >>> round(float(hf.simulate.tempered_stable(1.0, 100_000, step=0.5, rng=1).var()), 1)
    1.0
    """
    check_number("index", index, 0.05, 2, "[)")
    for name, value in (("intensity", intensity), ("tempering", tempering), ("step", step)):
        check_number(name, value, 0)
    return _shaped(tempered_increments(index, np.full(_count(size), step * intensity), tempering, generator(rng)), size)


def tempered_increments(
    index: float, exposure: FloatArray, tempering: float, random: np.random.Generator
) -> FloatArray:
    """Draw one increment for each ``exposure``, which is intensity times time."""
    mass = exposure.ravel() * one_sided_mass(index)
    # An increment is a sum of pieces, each so short that few of its draws are rejected.
    pieces = np.maximum(1, np.ceil(mass * tempering**index / _PIECE))
    if pieces.max(initial=0) > _MOST_PIECES:
        raise InputError("With so much tempering over so long a step, the increments are normal. Draw normals instead.")
    scale = (mass / pieces) ** (1 / index)
    total = np.zeros(len(mass))
    unfinished = np.arange(len(mass))
    for piece in range(int(pieces.max(initial=0))):
        unfinished = unfinished[pieces[unfinished] > piece]
        tilt = tempering * scale[unfinished]
        total[unfinished] += _tilted(index, tilt, random) - _tilted(index, tilt, random)
    return np.reshape(scale * total, exposure.shape)


def one_sided_mass(index: float) -> float:
    """Return scale^index for the stable law whose Levy density is 1 / x^(1 + index) on x > 0."""
    return math.pi / (2 * math.gamma(1 + index) * math.sin(math.pi * index / 2))


def _tilted(index: float, tilt: FloatArray, random: np.random.Generator) -> FloatArray:
    """Draw from the wholly skewed stable density times exp(-tilt x). Its location cancels between the signs."""
    positive = index < 0.9
    x = standard_stable(index, 1.0, len(tilt), as_seed(random), continuous=not positive)
    shifted = x if positive else x + _LEFT_EDGE
    rejected = np.flatnonzero(random.standard_exponential(len(x)) <= tilt * shifted)
    if len(rejected):
        x[rejected] = _tilted(index, tilt[rejected], random)
    return x


def _count(size: Size) -> int:
    if size is None:
        return 1
    shape = size if isinstance(size, tuple | list) else (size,)
    for length in shape:
        check_integer("size", length, 0)
    count = math.prod(map(int, shape))
    check_memory(8 * count, "Draw fewer at a time.")
    return count


def _shaped(x: FloatArray, size: Size) -> Any:
    return float(x[0]) if size is None else x.reshape(size)
