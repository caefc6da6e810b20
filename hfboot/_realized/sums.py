"""The sums of powers and products that src_c/observed/measures.h takes over each day."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from hfboot._base.observed import observe
from hfboot._base.types import BoolArray, FloatArray, IntArray

KERNEL_SHAPES = ("parzen", "bartlett", "tukey-hanning", "rectangular")


class Sum(IntEnum):
    """The last seven are of neighbouring absolute returns: their product, their least or their median."""

    SQUARES = 0
    CUBES = 1
    FOURTH_POWERS = 2
    FALLS = 3  # squared, as the next is
    RISES = 4
    PRODUCTS = 5  # of two neighbours
    TRUNCATED_SQUARES = 6
    BIPOWER = 7
    TRIPOWER = 8  # to the power 4/3
    QUADPOWER = 9
    MIN_SQUARES = 10
    MIN_FOURTH_POWERS = 11
    MEDIAN_SQUARES = 12
    MEDIAN_FOURTH_POWERS = 13


USUAL_SUMS = (
    Sum.SQUARES,
    Sum.CUBES,
    Sum.FOURTH_POWERS,
    Sum.FALLS,
    Sum.RISES,
    Sum.PRODUCTS,
    Sum.BIPOWER,
    Sum.MEDIAN_SQUARES,
)


class Sums(NamedTuple):
    rows: FloatArray  # with a value a day in each
    in_doubt: BoolArray  # the days that the screen might refuse. It would pass all others that are long enough


def power_sums(
    values: FloatArray, offsets: IntArray, kinds: Sequence[Sum], threshold: float = 0.0, threshold_exponent: float = 0.0
) -> Sums:
    """Return a row for each kind. The days lie end to end in ``values``, from ``offsets[0]`` on."""
    count = len(offsets) - 1
    found = Sums(np.empty((len(kinds), count)), np.empty(count, bool))
    observe(
        "power_sums", count, len(kinds), values=values, offsets=offsets, kinds=np.array(kinds, np.int64),
        threshold=threshold, threshold_exponent=threshold_exponent, sums=found.rows, in_doubt=found.in_doubt,
    )  # fmt: skip
    return found


def realized_kernels(
    values: FloatArray,
    offsets: IntArray,
    bandwidth: int | None = None,
    shape: str = "parzen",
    flat_top: bool = False,
    adjust: bool = False,
) -> Sums:
    """Return a row of estimates, and one of their bandwidths."""
    count = len(offsets) - 1
    found = Sums(np.empty((2, count)), np.empty(count, bool))
    observe(
        "realized_kernel", count, 0, values=values, offsets=offsets, shape=KERNEL_SHAPES.index(shape),
        has_bandwidth=bandwidth is not None, bandwidth=min(bandwidth or 0, len(values)), flat_top=flat_top,
        adjust=adjust, sums=found.rows, in_doubt=found.in_doubt,
    )  # fmt: skip
    return found


def usual_sums(values: FloatArray, offsets: IntArray) -> Sums:
    """Return the rows of `USUAL_SUMS`, and then those of `realized_kernels`, from one visit to each day."""
    count = len(offsets) - 1
    found = Sums(np.empty((len(USUAL_SUMS) + 2, count)), np.empty(count, bool))
    observe("usual_sums", count, 0, values=values, offsets=offsets, sums=found.rows, in_doubt=found.in_doubt)
    return found
