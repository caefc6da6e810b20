"""The stable sampler's kernel, as its callers need it."""

import math

import numpy as np

from hfboot._base.types import FloatArray
from hfboot._engine.draws import CALL_BUDGET
from hfboot._engine.plans import Plan, run_kernel
from hfboot._engine.seeds import stream_key

# Variates come in sheets, each with its own key, so a longer run extends a shorter one.
_ROWS = 64
_COLUMNS = 32
_SHEET = _ROWS * _COLUMNS
_STEP_COST = 6
# Closer than this to index 1, the shift between the parameterizations is too large for float32.
_NEAR_ONE = 0.1


def stable_plan(length: int, index: FloatArray | float, skewness: float = 0.0, less_shift: bool = False) -> Plan:
    inputs = {"index": index, "skewness": skewness, "less_shift": less_shift}
    return Plan("stable_variates", length, inputs, outputs=length, step_cost=_STEP_COST, dtype=np.float64)


def standard_stable(index: float, skewness: float, count: int, seed: int, continuous: bool) -> FloatArray:
    """Return variates of scale one, in Nolan's S0 if ``continuous`` and in S1 if not."""
    near_one = abs(index - 1) < _NEAR_ONE
    plan = stable_plan(_ROWS, index, skewness, less_shift=near_one)
    sheets = math.ceil(count / _SHEET)
    out = np.empty((sheets, _SHEET))
    keys = np.tile(np.frombuffer(stream_key("stable", seed), "<u4"), (sheets, 1))
    keys[:, 0] ^= np.arange(sheets, dtype=np.uint32)
    step = CALL_BUDGET // (_STEP_COST * _SHEET)
    for start in range(0, sheets, step):
        run_kernel(plan, keys[start : start + step], 0, _COLUMNS, out=out[start : start + step])
    # The kernel drew S0 near index 1, and S1 elsewhere. S1 is S0 plus skewness tan(pi index / 2).
    if skewness and index not in (1, 2) and near_one != continuous:
        shift = skewness / math.tan(math.pi * (1 - index) / 2)
        out += shift if near_one else -shift
    return out.ravel()[:count]
