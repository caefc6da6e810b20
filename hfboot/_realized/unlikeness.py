"""How unlike the sizes of an asset's returns are, by their distance.

Each figure is on one scale: the variance of a normal change in the log variance that would make them so unlike.
"""

import math
from typing import NamedTuple

import numpy as np

from hfboot._base.types import FloatArray
from hfboot._days.container import CHUNK_VALUES, Days
from hfboot._realized import _unlikeness

BLOCK = 6  # returns, as in the compiled sums
_FEWEST_RETURNS = 12
_REACH = 2.0  # the longest lag, in roots of the day's returns
_LAW_ERROR = 0.04  # how far a real curve may be from a power law, as a share of its rise
_STALE_BIAS = 3.3  # of lag 1, for each share of zero returns
_TICK_BIAS = 0.6  # of the blocks, for each squared share of zero returns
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


def measure_unlikeness(days: Days, factors: Days | None) -> list[Unlikeness]:
    """Measure each asset."""
    products, squares, totals = _sums(days, factors)
    used, count, zeros, fourth_powers, contrast, weight = totals.T
    zero_share = zeros / np.maximum(count, 1)
    octaves = [lags_of(octave) for octave in range(products.shape[1])]
    with np.errstate(all="ignore"):
        # If the change is normal with the variance v, the products over the squares are (2 / pi) exp(-v / 8).
        changes = -8 * np.log(products / squares)
        sampling = (8 * (1 - 2 / math.pi) / products) ** 2 * np.outer(fourth_powers, [len(lags) for lags in octaves])
        # A stale price makes the next return larger. A tick does not, so short lags are doubted and not corrected.
        staleness = _STALE_BIAS * np.column_stack([zero_share ** lags[0] for lags in octaves])
        precisions = 1 / (sampling + staleness**2 + (_LAW_ERROR * (changes - changes[:, :1])) ** 2)
    is_known = np.isfinite(changes) & np.isfinite(precisions)
    changes[~is_known] = precisions[~is_known] = 0
    within_blocks = map(_within_blocks, contrast.tolist(), weight.tolist(), zero_share.tolist())
    own_octaves = np.count_nonzero(squares, axis=1)
    return [
        Unlikeness(int(used[asset]), changes[asset, :own], precisions[asset, :own], *blocks)
        for asset, (own, blocks) in enumerate(zip(own_octaves, within_blocks, strict=True))
    ]


def _sums(days: Days, factors: Days | None) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return each asset's products and squares in each octave, and its other totals."""
    counts = np.diff(days.asset_offsets)
    owners = np.arange(len(counts), dtype=np.int64).repeat(counts)
    products, squares = np.zeros((2, len(counts), _octaves(days.lengths().max(initial=0))))
    totals = np.zeros((len(counts), 6))
    for rows, returns in days.chunks(lambda n: CHUNK_VALUES // (n + 1)):
        n = returns.shape[1]
        if n < _FEWEST_RETURNS:
            continue
        adjusted = returns if factors is None else returns / factors.matrix(rows)
        _unlikeness.add_days(
            np.ascontiguousarray(adjusted, np.float64),
            owners=owners[rows],
            octaves=_octaves(n),
            scratch=np.empty((3, n + 1)),
            products=products,
            squares=squares,
            totals=totals,
        )
    return products, squares, totals


def _within_blocks(contrast: float, weight: float, zero_share: float) -> tuple[float, float]:
    if weight < 1:
        return 0.0, math.inf
    linear = contrast / weight / _CONTRAST_SLOPE
    bend = _CONTRAST_BEND * max(linear, 0)
    sampling = (1 + 2 * bend) * _CONTRAST_ERROR / _CONTRAST_SLOPE / math.sqrt(weight)
    return (1 + bend) * linear, math.hypot(sampling, _TICK_BIAS * zero_share**2)


def _octaves(n: int) -> int:
    return 1 + int(math.log2(_REACH * math.sqrt(max(n, _FEWEST_RETURNS))))
