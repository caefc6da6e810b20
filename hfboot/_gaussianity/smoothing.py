"""Take a day's stale prices and tick out of it, so that the test's limit holds again. See docs/frictions.md."""

import math

import numpy as np

from hfboot._base.types import FloatArray
from hfboot._days.batch import Batch, screen_days
from hfboot._engine.plans import WIDEST_VECTOR, Plan, run_kernel
from hfboot._engine.seeds import stream_key
from hfboot._realized.frictions import fit_frictions

# In ticks. Normal noise of this size leaves a tenth of the lattice's ripple in the density.
_BLUR = 0.35
# The blur depends on the day and not on the seed, so that only the replicates move a p-value from run to run.
_BLUR_KEY = stream_key("blur", 0)


def smoothed_returns(days: Batch, block_size: int) -> FloatArray:
    """Return whole blocks of the updates, each blurred by a share of its tick; and then zeros, which have no scale."""
    returns, tick, count = fit_frictions(days).updates()
    on_ticks = tick[:, 0] > 0
    if on_ticks.any():
        keys = screen_days([days.returns[on_ticks]], 1, _BLUR_KEY).keys
        rows = math.ceil(days.n / WIDEST_VECTOR)  # a day's n normals are drawn as one vector of replicates
        z = run_kernel(Plan("normals", rows, {}, outputs=rows), keys, 0, WIDEST_VECTOR)
        returns[on_ticks] += _BLUR * tick[on_ticks] * z.reshape(len(z), -1)[:, : days.n]
    in_whole_blocks = count - count % block_size
    returns[np.arange(days.n) >= in_whole_blocks[:, None]] = 0
    return returns
