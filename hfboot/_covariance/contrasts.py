"""The correlation of two assets' tick returns at each lag, block by block of a day."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hfboot._base.types import FloatArray, IntArray
from hfboot._covariance import _contrasts

MOVES_A_BLOCK = 4  # at least
_MOST_BLOCKS = 100
# Sums of multiples of this are exact, so that neither BLAS's order of adding nor a rounding error can break a tie.
_GRAIN = 2.0**-40


class Moves(NamedTuple):
    """A day's returns that are not zero, each over the time (start, end]."""

    starts: IntArray
    ends: IntArray
    returns: FloatArray

    @classmethod
    def of(cls, times: IntArray, levels: FloatArray) -> "Moves":
        returns = np.diff(levels)
        moved = np.flatnonzero(returns)
        return cls(times[moved], times[moved + 1], returns[moved])

    def between(self, start: int, stop: int) -> "Moves":
        return Moves(self.starts[start:stop], self.ends[start:stop], self.returns[start:stop])


def resolution(y: Moves, x: Moves) -> int:
    """Return the longest time of which all the gaps between stamps are multiples."""
    stamps = np.concatenate([y.starts, y.ends, x.starts, x.ends])
    return int(np.gcd.reduce(stamps - stamps[0]))


def block_correlations(y: Moves, x: Moves, step: int, reach: int) -> FloatArray:
    """Return each block's share of the correlation, as blocks x lags. y is later by -reach to reach steps.

    A block holds equally many moves of the asset that has fewer, and all their products with the other's.
    """
    if len(y.returns) < len(x.returns):
        return block_correlations(x, y, step, reach)[:, ::-1]
    blocks = min(len(x.returns) // MOVES_A_BLOCK, _MOST_BLOCKS)
    edges = np.arange(blocks + 1) * len(x.returns) // blocks
    changes = np.zeros((blocks, 2 * reach + 2))
    for out, (start, stop) in zip(changes, pairwise(edges.tolist()), strict=True):
        earliest = int(y.ends.searchsorted(x.starts[start] - reach * step))
        later = y.between(earliest, len(y.returns))
        _contrasts.add_changes(*x.between(start, stop), *later, first_lag=-reach * step, step=step, out=out)
    covariances = changes[:, :-1].cumsum(axis=1)
    correlations = covariances / np.sqrt(np.sum(y.returns**2) * np.sum(x.returns**2))
    return np.asarray(np.round(correlations / _GRAIN) * _GRAIN)
