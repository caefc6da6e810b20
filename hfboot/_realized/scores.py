"""How far each return stands out from its neighbours, and how often a jump-free day would show that anywhere.

The formulas are in src_c/observed/scales.h and scan.h. docs/scan.md explains them.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.observed import observe
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._days.batch import Batch
from hfboot._realized import _scores
from hfboot._realized.frictions import SCRATCH_ROWS, friction_inputs
from hfboot._realized.moments import normal_quantile
from hfboot._realized.tail import under_tail

FEWEST_TO_SCORE = 12
# These three are those of the kernel.
MEMORY = 0.45
_SURGE_SHARE = 0.015
_FLAG_LEVEL = 0.1
_SCRATCH_ROWS = SCRATCH_ROWS + 5
_OPTIONAL = dict.fromkeys(["variance_before", "variance_after", "reverted", "squares", "weights", "is_jump"])


class Scan(NamedTuple):
    """The returns that could be jumps, in time order: each day's likeliest, and all with a p-value up to a half."""

    day: IntArray
    position: IntArray
    score: FloatArray
    pvalue: FloatArray  # the chance that a jump-free day has any return as surprising
    # For each day.
    likeliest: IntArray  # its place in this list
    roughness: FloatArray  # what the moving volatility adds to 1 / degrees; NaN if some return has no scale


class Surroundings(NamedTuple):
    """For each listed return."""

    variance_before: FloatArray
    variance_after: FloatArray
    reverted: BoolArray


def decay_for(memory: float, n: int) -> float:
    return math.exp(-1 / (memory * math.sqrt(n)))


def neighbour_sums(values: FloatArray, decay: float) -> FloatArray:
    out = np.empty(values.shape)
    _scores.neighbour_sums(values, decay=decay, out=out)
    return out


def scan(days: Batch) -> Scan:
    found = Scan._make(column.copy() for column in _scan(days, True))  # which frees the rest of the list's room
    return under_learnt_tail(found, days)


def under_learnt_tail(found: Scan, days: Batch) -> Scan:
    if days.profiles is None:
        return found
    heaviness = days.profiles.each(lambda profile: profile.tail)
    return found._replace(pvalue=under_tail(found.pvalue, days.n, heaviness[found.day]))


def described_scan(
    days: Batch, squares: FloatArray | None = None, weights: FloatArray | None = None
) -> tuple[Scan, Surroundings]:
    """Given room for each return's square and weight in the scales, fill it, and leave the p-values to a bootstrap.

    All scores are then listed that a normal day would not reach even once on average.
    """
    room = days.returns.size + 1
    around = Surroundings(np.empty(room), np.empty(room), np.empty(room, bool))
    found = _scan(days, squares is None, **around._asdict(), squares=squares, weights=weights)
    return found, Surroundings._make(column[: len(found.day)] for column in around)


def _scan(days: Batch, with_pvalues: bool, **wanted: NDArray[Any] | None) -> Scan:
    count, n = days.returns.shape
    room = count * n + 1
    day = np.empty(room, np.int64)
    position = np.empty(room, np.int64)
    score = np.empty(room)
    pvalue = np.empty(room)
    likeliest = np.empty(count, np.int64)
    roughness = np.empty(count)
    listed = np.empty(1, np.int64)
    observe(
        "scan", count, n, _SCRATCH_ROWS, **friction_inputs(days), **_normal_squares(n), with_pvalues=with_pvalues,
        likeliest=likeliest, roughness=roughness, listed=listed, day=day, position=position, score=score, pvalue=pvalue,
        **_OPTIONAL | wanted,
    )  # fmt: skip
    end = listed.item()
    return Scan(day[:end], position[:end], score[:end], pvalue[:end], likeliest, roughness)


@lru_cache(maxsize=64)
def _normal_squares(n: int) -> dict[str, float]:
    return {"least_square": normal_quantile(0.5 / n) ** 2, "surge_square": normal_quantile(_SURGE_SHARE / n / 2) ** 2}


def jump_flags(assets: Sequence[Batch]) -> BoolArray:
    """Mark the steps at which the scan finds a jump in any of the assets."""
    flags = np.zeros(assets[0].returns.shape, bool)
    for days in assets:
        if days.profiles is None:
            _scan(days, True, is_jump=flags)
        else:
            found = under_learnt_tail(_scan(days, True), days)
            is_jump = found.pvalue <= _FLAG_LEVEL
            flags[found.day[is_jump], found.position[is_jump]] = True
    return flags
