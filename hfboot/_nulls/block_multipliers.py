"""The bootstrap of an estimate that is a sum over blocks, for the kernel intervals."""

import numpy as np

from hfboot._base.types import Columns, FloatArray
from hfboot._engine.draws import Draws
from hfboot._engine.plans import sums_plan
from hfboot._realized.kernel import BlockVariances
from hfboot._realized.moments import normal_quantile


def half_width(draws: Draws, parts: BlockVariances, level: float) -> tuple[FloatArray, Columns]:
    """Return the symmetric percentile-t half width, and any kept replicates. With no draws the law is normal."""
    error = parts.standard_error
    if not draws.n_resamples:
        return normal_quantile((1 + level) / 2) * error, {}
    deviation, most = np.sqrt(parts.of_blocks) / error[:, None], parts.of_blocks.shape[1]
    inputs = {
        "deviation": deviation.astype(np.float32),
        "blocks": parts.blocks,
        "jump_variance": parts.of_jumps / error**2,
    }
    replicates = draws.replicates(sums_plan("block_multipliers", most + 1, inputs))
    # An exact fit has no error, and replicates of 0 / 0.
    return np.where(error == 0, 0, draws.quantile(replicates, level, absolute=True) * error), draws.kept(replicates)
