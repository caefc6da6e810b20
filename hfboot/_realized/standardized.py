import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hfboot._base.checks import check_integer, check_number
from hfboot._base.types import FloatArray, IntArray
from hfboot._realized import _standardized

# Leaving a return out of its block's bipower variation takes two products, and one must remain.
SMALLEST_BLOCK = 4
NO_SCALE = (
    "Too many returns are zero: the blocks that have a scale hold no more than one block's worth of them. "
    "Sample more coarsely, or leave this day out."
)


class Layout(NamedTuple):
    blocks: int
    size: int
    used: int  # returns at the start of each block
    limit: float  # in local standard deviations

    @property
    def length(self) -> int:
        return self.blocks * self.used


@dataclass(frozen=True)
class Sample:
    """Days of standardized returns in time order, with infinity for those that are left out."""

    layout: Layout
    z: FloatArray

    @cached_property
    def kept(self) -> FloatArray:
        count: FloatArray = (self.z < np.inf).sum(axis=1).astype(np.float64)
        return count

    @property
    def usable(self) -> FloatArray:
        """One, or NaN for a day with too few returns left."""
        return np.where(self.kept > self.layout.used, 1.0, np.nan)

    def counts_up_to(self, grid: FloatArray) -> IntArray:
        return np.array([day.searchsorted(grid, side="right") for day in np.sort(self.z)])


@dataclass(frozen=True, kw_only=True)
class Standardization:
    """The options of equations 5 to 8, which the procedures inherit."""

    block_size: int | None = None
    used_share: float = 0.7
    threshold: float = 3.0
    threshold_exponent: float = 0.49

    def __post_init__(self) -> None:
        if self.block_size is not None:
            check_integer("block_size", self.block_size, SMALLEST_BLOCK)
        check_number("used_share", self.used_share, 0, 1, "(]")
        check_number("threshold", self.threshold, 0, math.inf, "(]")
        check_number("threshold_exponent", self.threshold_exponent, 0, 0.5)


def fewest_to_standardize(options: Standardization) -> int:
    return 2 * options.block_size if options.block_size else SMALLEST_BLOCK**2


def layout_of(options: Standardization, n: int) -> Layout:
    size = options.block_size or max(SMALLEST_BLOCK, math.isqrt(n))
    used = max(1, math.floor(options.used_share * size + 1e-9))
    limit = min(1e12, options.threshold * n ** (0.5 - options.threshold_exponent))  # its square must fit in float32
    return Layout(n // size, size, used, limit)


def standardize(options: Standardization, returns: FloatArray) -> Sample:
    layout = layout_of(options, returns.shape[1])
    z = np.empty((len(returns), layout.length))
    _standardized.standardize(returns, size=layout.size, used=layout.used, limit=layout.limit, out=z)
    return Sample(layout, z)
