"""From a kernel's replicates to p-values and critical values."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._arrays import aligned
from hfboot._config import ISA
from hfboot._errors import InputError
from hfboot._kernels.replicates import fill
from hfboot._pool import INLINE, Pool
from hfboot._types import BoolArray, Columns, FloatArray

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

    def take(self, days: NDArray[Any]) -> "Plan":
        arrays: list[Any] = [self.values, self.options, self.indices]
        values, options, indices = (each if each is None or len(each) == 1 else each[days] for each in arrays)
        return self._replace(values=values, options=options, indices=indices)


def run_kernel(
    plan: Plan, keys: NDArray[np.uint32], first: int, count: int, isa: str = "", out: NDArray[Any] | None = None
) -> NDArray[Any]:
    """Return replicates ``first`` onwards, of shape (days, outputs, count)."""
    if out is None:
        out = np.empty((len(keys), plan.outputs * count), dtype=plan.dtype)
    fill(
        isa or ISA, plan.kernel, aligned(keys), first, count, plan.length,
        aligned(plan.values), aligned(plan.indices), aligned(plan.options), plan.scratch_vectors, out.view(np.uint8),
    )  # fmt: skip
    return out.reshape(len(keys), plan.outputs, count)


class Draws(NamedTuple):
    """The random streams of a batch of days."""

    keys: NDArray[np.uint32]
    n_resamples: int
    keep: bool = False
    pool: Pool = INLINE
    report: Callable[[int, int], object] | None = None
    stop_after: int | None = None

    def outputs(self, plan: Plan, start: int = 0) -> NDArray[Any]:
        """Return every output of every replicate, in slices that are short enough to interrupt and to share."""
        total, cost = self.n_resamples, len(self.keys) * plan.length * plan.step_cost
        slices = -(-total * cost // CALL_BUDGET)
        if total * cost > SMALL_JOB:
            slices = -(-slices // self.pool.size) * self.pool.size
        if slices <= 1 and not self.report:
            return run_kernel(plan, self.keys, start, total)
        step = -(-total // (slices * plan.granule)) * plan.granule
        out = np.empty((len(self.keys), plan.outputs, total), dtype=plan.dtype)
        tasks = ((first, (plan, self.keys, start + first, min(step, total - first))) for first in range(0, total, step))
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
        """Ties and undefined replicates count as extreme."""
        slack = _ROUNDING * np.abs(statistic)
        bound = (statistic + slack if lower_tail else statistic - slack).astype(np.float32)[:, None]
        return self.pvalues(plan, bound, np.greater if lower_tail else np.less)

    def pvalues(self, plan: Plan, bound: NDArray[Any], is_milder: Callable[..., BoolArray]) -> Columns:
        """Return p = (1 + extreme replicates) / (B + 1), or Besag and Clifford's h / L if the h-th is number L."""
        total = self.n_resamples
        used = np.empty(len(bound), dtype=np.int64)
        used[:] = total
        if self.stop_after is None:
            replicates = self.replicates(plan)
            milder = np.add.reduce(is_milder(replicates, bound), axis=1, dtype=np.int64)
            return {"pvalue": (total + 1 - milder) / (total + 1), "resamples_used": used, **self.kept(replicates)}

        kept = np.full((len(bound), total * self.keep), np.nan, dtype=np.float32)
        extreme, active, done = np.zeros(len(bound), dtype=np.int64), np.arange(len(bound)), 0
        while len(active) and done < total:
            count = min(total - done, -(-max(self.stop_after, done // 2) // _WIDEST_VECTOR) * _WIDEST_VECTOR)
            drawn = self._replace(keys=self.keys[active], n_resamples=count).outputs(plan.take(active), done)[:, 0]
            so_far = extreme[active, None] + np.cumsum(~is_milder(drawn, bound[active]), axis=1)
            stopped, extreme[active] = so_far[:, -1] >= self.stop_after, so_far[:, -1]
            used[active[stopped]] = done + 1 + (so_far[stopped] < self.stop_after).sum(axis=1)
            if self.keep:
                kept[active, done : done + count] = np.where(
                    done + np.arange(count) < used[active, None], drawn, np.nan
                )
            active, done = active[~stopped], done + count
        pvalue = np.where(extreme >= self.stop_after, self.stop_after / used, (1 + extreme) / (total + 1))
        return {"pvalue": pvalue, "resamples_used": used, **self.kept(kept)}

    def quantile(self, replicates: NDArray[np.float32], level: float) -> FloatArray:
        """Return the order statistic of rank ceil(level (B + 1)). Undefined replicates rank highest."""
        rank = max(1, math.ceil(level * (self.n_resamples + 1) - 1e-9))
        if rank > self.n_resamples:
            needed = math.ceil(level / (1 - level) - 1e-9)
            raise InputError(f"This confidence level needs n_resamples of at least {needed}, not {self.n_resamples}.")
        return np.partition(replicates, rank - 1, axis=1)[:, rank - 1].astype(np.float64)
