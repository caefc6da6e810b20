"""Where a curve of correlations peaks, and which other lags the data cannot tell from that one.

The curve is a smooth hill plus an error that is rough in the lag. So its highest point converges slowly, at the cube
root of the number of ticks, and is always a spike of the error. A bootstrap that took the observed curve for the truth
would see too sharp a peak. This one adds redrawn errors to a smoothed curve.
"""

import math
from typing import NamedTuple

import numpy as np

from hfboot._base.types import FloatArray, IntArray

# The smoothing's standard deviation is this share of the width of the peak, taken this many rough margins down.
_SMOOTHING = 0.5
_DEPTH = 2


class Peak(NamedTuple):
    """Places are counted along the grid of lags."""

    place: int
    low: float
    high: float
    pvalue: float  # of no correlation at any lag
    errors: IntArray  # of the place, in each replicate


def find_peak(blocks: FloatArray, signs: FloatArray, level: float) -> Peak:
    """Take the blocks' shares of the curve, as blocks x lags, and random signs, as replicates x blocks."""
    from scipy.ndimage import gaussian_filter1d

    curve = blocks.sum(axis=0)
    sizes = np.abs(curve)
    highest = np.flatnonzero(sizes == sizes.max())
    place = int(highest[len(highest) // 2])
    side = np.sign(curve[place])  # a trough is turned into a peak
    hill = side * curve

    # If the assets are unrelated, each block's share is as likely to have the other sign.
    flipped = signs @ (side * blocks)
    extremes = np.maximum(flipped.max(axis=1), -flipped.min(axis=1))
    pvalue = (1 + np.count_nonzero(extremes >= sizes[place])) / (1 + len(signs))

    # A replicate is the hill plus each block's flipped departure from the mean block.
    replicates = np.outer(1 - signs.mean(axis=1), hill)
    replicates += flipped
    rough_margin = _margin(replicates, place, level)

    left_foot, right_foot = _near_the_top(sizes, _DEPTH * rough_margin)
    smooth = gaussian_filter1d(hill, _SMOOTHING * (right_foot - left_foot + 1), mode="nearest")
    true_place = int(smooth.argmax())
    replicates += smooth - hill
    margin = _margin(replicates, true_place, level)
    if left_foot == 0 or right_foot == len(curve) - 1:
        # The grid cuts off the peak, and what looks like its slope may be error. The worst case is a flat curve.
        margin = max(margin, _margin(replicates - smooth, 0, level))
    first, last = _near_the_top(sizes, margin)

    # A place stands for the lags that are nearest to it, and an end of the grid for all those beyond.
    is_related = pvalue <= 1 - level + 1e-12
    low = first - 0.5 if is_related and first > 0 else -np.inf
    high = last + 0.5 if is_related and last < len(curve) - 1 else np.inf
    return Peak(place, low, high, pvalue, replicates.argmax(axis=1) - true_place)


def _near_the_top(curve: FloatArray, margin: float) -> tuple[int, int]:
    """Return the first and the last place at which the curve is within the margin of its top."""
    places = np.flatnonzero(curve >= curve.max() - margin)
    return int(places[0]), int(places[-1])


def _margin(replicates: FloatArray, true_place: int, level: float) -> float:
    """Return the margin with which `_near_the_top` encloses the true place in this share of the replicates.

    It does so if the curve comes within the margin of its top on both sides of that place.
    """
    before = replicates[:, : true_place + 1].max(axis=1)
    after = replicates[:, true_place:].max(axis=1)
    rank = math.ceil(level * (len(replicates) + 1) - 1e-9)
    return float(np.sort(np.abs(before - after))[rank - 1])
