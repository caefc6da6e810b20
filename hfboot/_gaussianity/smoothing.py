"""Take a day's stale prices and tick out of it, so that the test's limit holds again. See docs/frictions.md."""

import numpy as np

from hfboot._base.types import FloatArray
from hfboot._days.batch import Batch
from hfboot._engine.draws import Draws
from hfboot._engine.plans import WIDEST_VECTOR, Plan, run_kernel
from hfboot._realized.frictions import fit_frictions

# In ticks. Normal noise of this size leaves a tenth of the lattice's ripple in the density.
_BLUR = 0.35
# The blur's draws are the day's own replicates from this one on, which no test reaches.
_FIRST_DRAW = 2**62


def smoothed_returns(draws: Draws, days: Batch, block_size: int) -> FloatArray:
    """Return whole blocks of the updates, each blurred by a share of its tick; and then zeros, which have no scale."""
    returns, tick, count = fit_frictions(days).updates()
    if (on_ticks := tick[:, 0] > 0).any():
        rows = -(-days.n // WIDEST_VECTOR)
        z = run_kernel(Plan("normals", rows, {}, outputs=rows), draws.keys[on_ticks], _FIRST_DRAW, WIDEST_VECTOR)
        returns[on_ticks] += _BLUR * tick[on_ticks] * z.reshape(len(z), -1)[:, : days.n]
    returns[np.arange(days.n) >= (count - count % block_size)[:, None]] = 0
    return returns
