"""From a kernel's replicates to p-values and critical values."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._config import ISA
from hfboot._errors import InputError
from hfboot._kernels.replicates import fill
from hfboot._pool import INLINE, Pool
from hfboot._types import Columns, FloatArray

# Draws in one call of a kernel, which Ctrl-C cannot interrupt: some tens of milliseconds.
CALL_BUDGET = 2**24
# Fewer draws than this are not worth a thread.
SMALL_JOB = 2**21
_WIDEST_VECTOR = 16
# A float32 replicate this close to the statistic is a tie.
_ROUNDING = 1e-5


class Plan(NamedTuple):
    """One kernel's input; its file in ``src_c/kernels`` says what each part means.

    An array has a row a day, or one row that all days share.
    """

    kernel: str
    length: int
    values: NDArray[np.float32] | None = None
    options: FloatArray | None = None
    indices: NDArray[np.int32] | None = None
    scratch_vectors: int = 0
    outputs: int = 1
    step_cost: int = 1  # in normal draws
    granule: int = _WIDEST_VECTOR  # replicates that the kernel computes at once
    dtype: type[np.floating[Any]] = np.float32


def run_kernel(
    plan: Plan, keys: NDArray[np.uint32], first: int, count: int, isa: str = "", out: NDArray[Any] | None = None
) -> NDArray[Any]:
    """Return replicates ``first`` onwards, of shape (days, outputs, count)."""
    if out is None:
        out = np.empty((len(keys), plan.outputs * count), dtype=plan.dtype)
    fill(
        isa or ISA, plan.kernel, keys, first, count, plan.length,
        plan.values, plan.indices, plan.options, plan.scratch_vectors, out.view(np.uint8),
    )  # fmt: skip
    return out.reshape(len(keys), plan.outputs, count)


class Draws(NamedTuple):
    """The random streams of a batch of days."""

    keys: NDArray[np.uint32]
    n_resamples: int
    keep: bool = False
    pool: Pool = INLINE
    report: Callable[[int, int], object] | None = None

    def outputs(self, plan: Plan) -> NDArray[Any]:
        """Return every output of every replicate, in slices that are short enough to interrupt and to share."""
        total, cost = self.n_resamples, len(self.keys) * plan.length * plan.step_cost
        slices = -(-total * cost // CALL_BUDGET)
        if total * cost > SMALL_JOB:
            slices = -(-slices // self.pool.size) * self.pool.size
        if slices <= 1 and not self.report:
            return run_kernel(plan, self.keys, 0, total)
        step = -(-total // (slices * plan.granule)) * plan.granule
        out = np.empty((len(self.keys), plan.outputs, total), dtype=plan.dtype)
        tasks = ((first, (plan, self.keys, first, min(step, total - first))) for first in range(0, total, step))
        for first, part in self.pool.map(run_kernel, tasks):
            out[:, :, first : first + step] = part
            if self.report:
                self.report(min(total, first + step), total)
        return out

    def replicates(self, plan: Plan) -> NDArray[np.float32]:
        return self.outputs(plan)[:, 0]

    def kept(self, replicates: NDArray[Any]) -> Columns:
        return {"replicates": replicates} if self.keep else {}

    def test(self, plan: Plan, statistic: FloatArray, *, lower_tail: bool = False) -> Columns:
        """Return p = (1 + replicates at least as extreme) / (B + 1). Ties and undefined replicates count."""
        replicates = self.replicates(plan)
        slack = _ROUNDING * np.abs(statistic)
        if lower_tail:
            milder = replicates > (statistic + slack).astype(np.float32)[:, None]
        else:
            milder = replicates < (statistic - slack).astype(np.float32)[:, None]
        extreme = self.n_resamples - np.add.reduce(milder, axis=1)
        return {"pvalue": (1 + extreme) / (self.n_resamples + 1), **self.kept(replicates)}

    def quantile(self, replicates: NDArray[np.float32], level: float) -> FloatArray:
        """Return the order statistic of rank ceil(level (B + 1)). Undefined replicates rank highest."""
        rank = max(1, math.ceil(level * (self.n_resamples + 1) - 1e-9))
        if rank > self.n_resamples:
            needed = math.ceil(level / (1 - level) - 1e-9)
            raise InputError(f"This confidence level needs n_resamples of at least {needed}, not {self.n_resamples}.")
        return np.partition(replicates, rank - 1, axis=1)[:, rank - 1].astype(np.float64)
