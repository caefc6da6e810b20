"""How unlike the sizes of an asset's returns are, by their distance.

Each figure is on one scale: the variance of a normal change in the log variance that would make them so unlike.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import FloatArray
from hfboot._days.container import Days, Rows

BLOCK = 6  # returns
_FEWEST_RETURNS = 12
_CHUNK_VALUES = 2**15
_LARGEST_SIZE = 8.0  # in the day's mean sizes
_REACH = 2.0  # the longest lag, in roots of the day's returns
_LAW_ERROR = 0.04  # how far a real curve may be from a power law, as a share of its rise
_STALE_BIAS = 3.3  # of lag 1, for each share of zero returns
_TICK_BIAS = 0.6  # of the blocks, for each squared share of zero returns
_DAMPING = 3.0  # in local variances
# From simulation: the blocks' contrast for each unit of a small variance, how fast a larger variance outgrows that, and
# the contrast's error times the root of its weight.
_CONTRAST_SLOPE = 0.127
_CONTRAST_BEND = 0.65
_CONTRAST_ERROR = 5.2


class Unlikeness(NamedTuple):
    days: int
    changes: FloatArray  # for each octave of lags, up to a constant
    precisions: FloatArray  # of those; zero where there is no pair
    within_blocks: float  # the mean change between two returns of a block, with no constant
    within_blocks_error: float


def lags_of(octave: int) -> range:
    """Return 1, then 2, then 3 to 4, then 5 to 8, and so on."""
    return range(2**octave // 2 + 1, 2**octave + 1)


def measure_unlikeness(days: Days, factors: Days | None, rows: slice) -> Unlikeness:
    """Measure the days of one asset."""
    lengths = np.diff(days.offsets[rows.start : rows.stop + 1])
    products, squares = pairs = np.zeros((2, _octaves(lengths.max(initial=0))))
    blocks = np.zeros(2)
    used = count = zeros = 0
    fourth_powers = 0.0
    with np.errstate(all="ignore"):
        for chunk in _chunks(lengths, rows.start):
            sizes = _relative_sizes(days, factors, chunk)
            pairs[:, : _octaves(len(sizes))] += _pair_sums(sizes)
            blocks += _block_sums(sizes)
            fourth_powers += np.square(sizes[:-1] * sizes[1:]).sum()
            used += sizes.shape[1]
            count += sizes.size
            zeros += int(np.count_nonzero(sizes == 0))
        zero_share = zeros / max(count, 1)

        # If the change is normal with the variance v, the products over the squares are (2 / pi) exp(-v / 8).
        changes = -8 * np.log(products / squares)
        octaves = [lags_of(octave) for octave in range(len(changes))]
        sampling = (8 * (1 - 2 / math.pi) / products) ** 2 * fourth_powers * [len(lags) for lags in octaves]
        # A stale price makes the next return larger. A tick does not, so short lags are doubted and not corrected.
        staleness = _STALE_BIAS * zero_share ** np.array([lags[0] for lags in octaves])
        precisions = 1 / (sampling + staleness**2 + (_LAW_ERROR * (changes - changes[0])) ** 2)
    known = np.isfinite(changes) & np.isfinite(precisions)
    within_blocks = _within_blocks(blocks[0], blocks[1], zero_share)
    return Unlikeness(used, np.where(known, changes, 0), np.where(known, precisions, 0), *within_blocks)


def _within_blocks(contrast: float, weight: float, zero_share: float) -> tuple[float, float]:
    if weight < 1:
        return 0.0, math.inf
    linear = contrast / weight / _CONTRAST_SLOPE
    bend = _CONTRAST_BEND * max(linear, 0)
    sampling = (1 + 2 * bend) * _CONTRAST_ERROR / _CONTRAST_SLOPE / math.sqrt(weight)
    return (1 + bend) * linear, math.hypot(sampling, _TICK_BIAS * zero_share**2)


def _octaves(n: int) -> int:
    return 1 + int(math.log2(_REACH * math.sqrt(max(n, _FEWEST_RETURNS))))


def _chunks(lengths: NDArray[Any], first: int) -> Iterator[Rows]:
    """Cut one asset's days by themselves, so that its sums have the same bits alone and among others."""
    for n in np.unique(lengths[lengths >= _FEWEST_RETURNS]).tolist():
        alike = first + np.flatnonzero(lengths == n)
        step = max(1, _CHUNK_VALUES // n)
        yield from (alike[start : start + step] for start in range(0, len(alike), step))


def _relative_sizes(days: Days, factors: Days | None, rows: Rows) -> FloatArray:
    """Return each usable day's sizes over their mean, as a column, so that a slice of times is in one piece."""
    sizes = np.abs(days.matrix(rows), dtype=np.float64)
    if factors is not None:
        sizes /= factors.matrix(rows)
    means = sizes.mean(axis=1)
    usable = np.isfinite(means) & (means > 0)
    relative = np.divide(sizes[usable].T, means[usable], order="C")
    return np.asarray(relative.clip(max=_LARGEST_SIZE))


def _pair_sums(sizes: FloatArray) -> FloatArray:
    """Return two sums over each octave's pairs: of the product of the sizes, and of their mean square."""
    n = len(sizes)
    squares = np.einsum("td,td->t", sizes, sizes)
    sums = np.empty((2, _octaves(n)))
    window = sizes  # at each time, the sum of as many sizes from then on as the octave has lags
    for octave in range(_octaves(n)):
        lags = lags_of(octave)
        half = len(lags) // 2
        if half:
            window = np.concatenate([window[:-half] + window[half:], window[-half:]])
        pairs_before = np.minimum(np.maximum(np.arange(1, n + 1) - lags[0], 0), len(lags))
        sums[0, octave] = np.einsum("td,td->", sizes[: -lags[0]], window[lags[0] :])
        sums[1, octave] = (squares * (pairs_before + pairs_before[::-1])).sum() / 2
    return sums


def _block_sums(sizes: FloatArray) -> tuple[float, float]:
    """Return a contrast of all pairs within blocks, and its weight. It is the first of hfboot/_realized/rotation.py.

    It is zero for normal returns of any one variance. Jumps have no weight, nor have zeros and the returns after them.
    """
    count = len(sizes) // BLOCK
    if count < 3:
        return 0.0, 0.0
    moved = sizes != 0
    squares = sizes * sizes
    squares[1:] *= moved[:-1]

    def by_block(values: NDArray[Any]) -> FloatArray:
        return values[: count * BLOCK].reshape(count, BLOCK, sizes.shape[1])

    def of_neighbours(values: NDArray[Any]) -> FloatArray:
        totals = by_block(values).sum(axis=1)
        return np.asarray(totals[[2, *range(count - 1)]] + totals[[*range(1, count), count - 3]])

    precision = 2 / math.pi * (of_neighbours(moved) / of_neighbours(sizes)) ** 2
    scaled = by_block(squares) * np.nan_to_num(precision, posinf=0)[:, None]
    first = scaled * np.exp(scaled / -_DAMPING)
    second = first * scaled
    with_itself = np.einsum("bid,bid->", second, second)
    uneven = (first.sum(axis=1) * (second * scaled).sum(axis=1)).sum() - with_itself
    even = np.square(second.sum(axis=1)).sum() - with_itself
    return 3 * uneven - 5 * even, 2 * (uneven + even)
