"""From a kernel's replicates to p-values and critical values."""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hfboot._base.arrays import aligned
from hfboot._base.errors import InputError
from hfboot._base.types import Columns, FloatArray, IntArray
from hfboot._engine._kernels import fill
from hfboot._engine._tally import tally
from hfboot._engine.config import ISA
from hfboot._engine.pool import INLINE, Pool

# Draws in one call of a kernel, which Ctrl-C cannot interrupt: some tens of milliseconds.
CALL_BUDGET = 2**24
# Fewer draws than this are not worth a thread.
SMALL_JOB = 2**21
_WIDEST_VECTOR = 16
# A float32 replicate this close to the statistic is a tie.
_ROUNDING = (1e-5, 0.0)


class Tail(IntEnum):
    """Which replicates are extreme: the large, the small, or the large in size."""

    UPPER = 0
    LOWER = 1
    BOTH = 2


class Plan(NamedTuple):
    """A call of one kernel, whose file in ``src_c`` has the struct that ``inputs`` fills by name.

    An input is a Python number that all days share, or an array whose first axis has a place for each day, or one
    place for all. The struct's numbers are bool, int64 or float64, and its pointers are rows or None.
    """

    kernel: str
    length: int
    inputs: dict[str, Any]
    scratch_vectors: int = 0
    outputs: int = 1
    step_cost: int = 1  # in normal draws
    granule: int = _WIDEST_VECTOR  # replicates that the kernel computes at once
    dtype: type[np.floating[Any]] = np.float32

    def take(self, days: NDArray[Any]) -> "Plan":
        own = {name: each[days] for name, each in self.inputs.items() if np.ndim(each) and len(each) > 1}
        return self._replace(inputs=self.inputs | own)


def shared_rows(dtype: type[np.generic], **rows: ArrayLike) -> dict[str, NDArray[Any]]:
    """Return inputs of a `Plan` that are the same row on every day."""
    return {name: np.asarray(row, dtype)[None] for name, row in rows.items()}


def run_kernel(
    plan: Plan, keys: NDArray[np.uint32], first: int, count: int, isa: str = "", out: NDArray[Any] | None = None
) -> NDArray[Any]:
    """Return replicates ``first`` onwards, of shape (days, outputs, count)."""
    if out is None:
        out = np.empty((len(keys), plan.outputs * count), dtype=plan.dtype)
    fill(
        isa=isa or ISA, kernel=plan.kernel, keys=aligned(keys), first=first, count=count, length=plan.length,
        inputs=plan.inputs, scratch_vectors=plan.scratch_vectors, out=out.view(np.uint8),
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

    def test(
        self, plan: Plan, statistic: FloatArray, tail: Tail = Tail.UPPER, ties: tuple[float, float] = _ROUNDING
    ) -> Columns:
        """Return the p-values. A replicate ties if it is within ``ties[0] |statistic| + ties[1]``."""
        total, days = self.n_resamples, len(statistic)
        used, extreme, pvalue = np.zeros(days, np.int64), np.zeros(days, np.int64), np.empty(days)
        share, floor = ties

        def count_in(replicates: NDArray[np.float32], rows: IntArray | None, stop_after: int) -> None:
            tally(
                replicates, days=rows, statistic=statistic, tail=tail, tie_share=share, tie_floor=floor,
                stop_after=stop_after, used_so_far=used, extreme_so_far=extreme, pvalue=pvalue,
            )  # fmt: skip

        if self.stop_after is None:
            replicates = self.replicates(plan)
            count_in(replicates, None, 0)
            return {"pvalue": pvalue, "resamples_used": used, **self.kept(replicates)}

        kept = np.full((days, total * self.keep), np.nan, dtype=np.float32)
        active, done, stop = np.arange(days), 0, min(self.stop_after, total + 1)
        while len(active) and done < total:
            count = min(total - done, -(-max(stop, done // 2) // _WIDEST_VECTOR) * _WIDEST_VECTOR)
            drawn = self._replace(keys=self.keys[active], n_resamples=count).outputs(plan.take(active), done)[:, 0]
            count_in(drawn, active, stop)
            if self.keep:
                was_used = done + np.arange(count) < used[active, None]
                kept[active, done : done + count] = np.where(was_used, drawn, np.nan)
            active, done = active[extreme[active] < stop], done + count
        return {"pvalue": pvalue, "resamples_used": used, **self.kept(kept)}

    def quantile(self, replicates: NDArray[np.float32], level: float, *, absolute: bool = False) -> FloatArray:
        """Return the order statistic of rank ceil(level (B + 1)). Undefined replicates rank highest."""
        rank = max(1, math.ceil(level * (self.n_resamples + 1) - 1e-9))
        if rank > self.n_resamples:
            needed = math.ceil(level / (1 - level) - 1e-9)
            raise InputError(f"This confidence level needs n_resamples of at least {needed}, not {self.n_resamples}.")
        values = np.abs(replicates) if absolute else replicates.copy()
        # Floats with no sign are in the order of their bits, which NumPy partitions twice as fast.
        (values.view(np.int32) if absolute else values).partition(rank - 1, axis=1)
        return values[:, rank - 1].astype(np.float64)
