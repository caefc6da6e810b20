"""From a kernel's replicates to p-values and critical values."""

import math
from collections.abc import Callable
from enum import IntEnum
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from hfboot._base.errors import InputError
from hfboot._base.observed import observe
from hfboot._base.pool import INLINE, Pool
from hfboot._base.types import Columns, FloatArray, IntArray
from hfboot._engine._tally import tally
from hfboot._engine.plans import WIDEST_VECTOR, Plan, run_kernel

# Draws in one call of a kernel, which Ctrl-C cannot interrupt: some tens of milliseconds.
CALL_BUDGET = 2**24
# Fewer draws than this are not worth a thread.
SMALL_JOB = 2**21
# Steps of a day that reads shared draws, in the time of one draw.
_SUMS_A_DRAW = 12
# A day that stops after h extreme replicates has drawn this many times h if its p-value is 5%.
_DRAWS_TO_DECIDE = 20
# The replicates a day for which the numbers of banks were chosen.
USUAL_REPLICATES = 1024
# A float32 replicate this close to the statistic is a tie.
_ROUNDING = (1e-5, 0.0)

# Named here, since a nested function's annotations are evaluated on every call of the outer one.
_Replicates = NDArray[np.float32]
_Rows = IntArray | None


class Tail(IntEnum):
    """Which replicates are extreme: the large, the small, or the large in size."""

    UPPER = 0
    LOWER = 1
    BOTH = 2


class Draws(NamedTuple):
    """The random streams of a batch of days."""

    keys: NDArray[np.uint32]
    n_resamples: int
    keep: bool = False
    pool: Pool = INLINE
    report: Callable[[int, int], object] | None = None
    stop_after: int | None = None
    shared_key: bytes | None = None  # from which the streams that days share grow
    more_banks: int = 1  # the factor on a plan's banks
    seed: int = 0  # the run's, for a procedure that draws with NumPy

    @property
    def are_shared(self) -> bool:
        return self.shared_key is not None

    def take(self, days: NDArray[Any]) -> Self:
        return self._replace(keys=self.keys[days])

    def stopping_after(self, stop_after: int | None) -> Self:
        return self._replace(stop_after=stop_after, more_banks=more_banks_for(self.n_resamples, stop_after))

    def outputs(self, plan: Plan, start: int = 0) -> NDArray[Any]:
        """Return every output of every replicate, in slices that are short enough to interrupt and to share."""
        if self.more_banks > 1:
            plan = plan._replace(banks=plan.banks * self.more_banks)
        cost = self.n_resamples * self._cost_of_a_replicate(plan)
        slices = math.ceil(cost / CALL_BUDGET)
        if cost > SMALL_JOB:
            slices = _rounded_up(slices, self.pool.size)
        if slices <= 1 and not self.report:
            return run_kernel(plan, self.keys, start, self.n_resamples, shared_key=self.shared_key)
        if plan.banks and slices <= len(self.keys) // plan.banks and self.pool.size == 1 and not self.report:
            return self._in_slices_of_days(plan, start, slices)
        return self._in_slices_of_replicates(plan, start, slices)

    def _cost_of_a_replicate(self, plan: Plan) -> int:
        """Count it in normal draws, for all the days together."""
        days = len(self.keys)
        a_step = days * plan.step_cost
        if days > 1 and self.shared_key and plan.banks:
            own_streams = 0 if plan.laws is None else int(np.count_nonzero(plan.laws < 0))
            a_step = min(a_step, (plan.banks + own_streams) * plan.step_cost + days // _SUMS_A_DRAW)
        return a_step * plan.length

    def _in_slices_of_days(self, plan: Plan, start: int, slices: int) -> NDArray[Any]:
        total = self.n_resamples
        days = len(self.keys)
        out = np.empty((days, plan.outputs * total), dtype=plan.dtype)
        for part in range(slices):
            run_kernel(plan, self.keys, start, total, out=out, shared_key=self.shared_key, part=part, parts=slices)
        return out.reshape(days, plan.outputs, total)

    def _in_slices_of_replicates(self, plan: Plan, start: int, slices: int) -> NDArray[Any]:
        total = self.n_resamples
        step = _rounded_up(math.ceil(total / slices), plan.granule)
        out = np.empty((len(self.keys), plan.outputs, total), dtype=plan.dtype)
        tasks = ((first, (plan, self.keys, start + first, min(step, total - first))) for first in range(0, total, step))
        for first, drawn in self.pool.map(partial(run_kernel, shared_key=self.shared_key), tasks):
            out[:, :, first : first + step] = drawn
            if self.report:
                self.report(min(total, first + step), total)
        return out

    def replicates(self, plan: Plan) -> NDArray[np.float32]:
        return self.outputs(plan)[:, 0]

    def _distinct_replicates(self, plan: Plan) -> tuple[_Replicates, _Rows]:
        """Return a row for each bank and each day's row, where the days differ only in their banks."""
        banks = plan.banks * self.more_banks
        if self.keep or not self.are_shared or not 0 < banks < len(self.keys) or plan.differs_by_day():
            return self.replicates(plan), None
        _, firsts, rows = np.unique(self.keys[:, 3] % banks, return_index=True, return_inverse=True)
        return self.take(firsts).replicates(plan), rows

    def kept(self, replicates: NDArray[Any]) -> Columns:
        return {"replicates": replicates} if self.keep else {}

    def test(
        self, plan: Plan, statistic: FloatArray, tail: Tail = Tail.UPPER, ties: tuple[float, float] = _ROUNDING
    ) -> Columns:
        """Return the p-values. A replicate ties if it is within ``ties[0] |statistic| + ties[1]``."""
        total = self.n_resamples
        days = len(statistic)
        used = np.zeros(days, np.int64)
        extreme = np.zeros(days, np.int64)
        pvalue = np.empty(days)
        share, floor = ties

        def count_in(replicates: _Replicates, days: _Rows = None, rows: _Rows = None, stop_after: int = 0) -> None:
            tally(
                replicates, days=days, rows=rows, statistic=statistic, tail=tail, tie_share=share, tie_floor=floor,
                stop_after=stop_after, used_so_far=used, extreme_so_far=extreme, pvalue=pvalue,
            )  # fmt: skip

        if self.stop_after is None:
            replicates, rows = self._distinct_replicates(plan)
            count_in(replicates, rows=rows)
            return {"pvalue": pvalue, "resamples_used": used, **self.kept(replicates)}

        # Draw in rounds, for the days that have not yet stopped. Each round adds half as many as came before.
        kept = np.full((days, total if self.keep else 0), np.nan, dtype=np.float32)
        stop = min(self.stop_after, total + 1)
        active = np.arange(days)
        done = 0
        while len(active) and done < total:
            count = min(total - done, _rounded_up(max(stop, done // 2), WIDEST_VECTOR))
            drawn = self.take(active)._replace(n_resamples=count).outputs(plan.take(active), done)[:, 0]
            count_in(drawn, days=active, stop_after=stop)
            if self.keep:
                was_used = done + np.arange(count) < used[active, None]
                kept[active, done : done + count] = np.where(was_used, drawn, np.nan)
            active = active[extreme[active] < stop]
            done += count
        return {"pvalue": pvalue, "resamples_used": used, **self.kept(kept)}

    def quantile(self, replicates: NDArray[np.float32], level: float, *, absolute: bool = False) -> FloatArray:
        """Return the order statistic of rank ceil(level (B + 1)). Undefined replicates rank highest."""
        rank = max(1, math.ceil(level * (self.n_resamples + 1) - 1e-9))
        if rank > self.n_resamples:
            needed = math.ceil(level / (1 - level) - 1e-9)
            raise InputError(f"This confidence level needs n_resamples of at least {needed}, not {self.n_resamples}.")
        if not absolute:
            return np.partition(replicates, rank - 1, axis=1)[:, rank - 1].astype(np.float64)
        size = np.empty(len(replicates))
        observe("ranked_sizes", *replicates.shape, replicates=replicates, rank=rank, size=size)
        return size


def more_banks_for(n_resamples: int, stop_after: int | None) -> int:
    """Return the factor on the banks. Those of few replicates are more numerous, so that their errors average out."""
    deciding = min(n_resamples, _DRAWS_TO_DECIDE * (stop_after or n_resamples))
    return max(1, round(USUAL_REPLICATES / max(1, deciding)))


def _rounded_up(count: int, multiple: int) -> int:
    return math.ceil(count / multiple) * multiple
