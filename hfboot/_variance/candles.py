"""The interval from candles: the local Gaussian bootstrap, with the degrees of freedom that whole bars have."""

from collections.abc import Callable

import numpy as np

from hfboot._base.arrays import filled
from hfboot._base.types import Columns, FloatArray
from hfboot._days.batch import Batch
from hfboot._engine.draws import Draws
from hfboot._engine.estimators import RANGE, Jumps
from hfboot._engine.intervals import interval
from hfboot._engine.plans import Plan, sums_plan
from hfboot._engine.zeros import interleaved
from hfboot._realized.blocks import cube_root_block
from hfboot._realized.candle_variance import candle_variance

# A Brownian bar's candle varies as a chi-square of about seven degrees does, where a squared return has one.
_DEGREES_A_BAR = 7
# All other errors are drawn as one more block, with so many degrees that it is nearly normal.
_OTHER_DEGREES = 400


def range_interval(
    draws: Draws, days: Batch, *, jumps: Jumps, level: float, simulates: bool, closes: Callable[[Draws, Batch], Columns]
) -> Columns:
    """Use the candles on the days that can, and ``closes`` on the others."""
    block_size = cube_root_block(days.n)
    found = candle_variance(days, with_jumps=jumps == "include")
    refused = found.standing > 0
    to_review = {"_standing": found.standing, "_gap": found.gap}
    if refused.all():
        return closes(draws, days) | to_review

    used = np.flatnonzero(~refused)
    total = found.total[used]
    errors = np.column_stack([found.block_errors, found.other_error])[used] / total[:, None] ** 2
    estimate = total * days.scale[used] ** 2
    error = estimate * np.sqrt(errors.sum(axis=1))
    plan = _plan(errors, _DEGREES_A_BAR * block_size) if simulates else None
    columns = interval(estimate, error, draws.take(used), plan, level=level, symmetric=True, log=True)
    columns["block_size"] = filled(len(used), block_size)
    columns["estimator"] = filled(len(used), RANGE)
    columns["_signs"] = np.zeros((len(used), 2))
    if refused.any():
        columns = interleaved(refused, columns, closes(draws.take(refused), days.take(refused)))
    return columns | to_review


def _plan(errors: FloatArray, block_degrees: int) -> Plan:
    """Give each block the share s of M degrees whose squared standard error, 2 s^2 / (M + 2), is the block's own."""
    degrees = filled(errors.shape[1], block_degrees)
    degrees[-1] = _OTHER_DEGREES
    inputs = {
        "shares": np.sqrt(errors * (degrees + 2) / 2).astype(np.float32),
        "block_size": block_degrees,
        "last_block_size": _OTHER_DEGREES,
        "take_logs": True,
        "fixed_error": 0.0,
    }
    return sums_plan("variance", len(degrees), inputs, step_cost=2)
