"""Replicates that NumPy derives from a kernel's raw draws, for variants that have no kernel of their own."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._days.container import CHUNK_VALUES
from hfboot._engine.draws import Draws
from hfboot._engine.plans import Plan, run_kernel

# From a day's place in its batch, the numbers of some replicates, and a row of raw draws for each, to those replicates.
Derive = Callable[[int, range, NDArray[Any]], Any]


class _DerivedDraws(Draws):
    def outputs(self, plan: Plan, start: int = 0) -> NDArray[Any]:
        inputs = dict(plan.inputs)
        derive = inputs.pop("derive")
        days = inputs.pop("day")
        total = self.n_resamples
        step = max(1, CHUNK_VALUES // plan.outputs)
        out = np.empty((len(days), 1, total), np.float32)
        for row, day in enumerate(days):
            own = plan._replace(inputs=inputs).take(np.array([row]))
            for first in range(0, total, step):
                numbers = range(start + first, start + min(total, first + step))
                drawn = run_kernel(own, self.keys[row : row + 1], numbers.start, len(numbers))[0]
                out[row, 0, first : first + step] = derive(day, numbers, np.ascontiguousarray(drawn.T))
                if self.report:
                    self.report(numbers.stop - start, total)
        return out


def derived(draws: Draws, raw: Plan, derive: Derive) -> tuple[Draws, Plan]:
    """Return draws and a plan that work together as usual. Each day has random numbers of its own."""
    inputs = raw.inputs | {"derive": derive, "day": np.arange(len(draws.keys))}
    return _DerivedDraws(*draws), raw._replace(inputs=inputs)


def raw_plan(kernel: str, length: int) -> Plan:
    """Plan ``length`` "normals" or "raw_words" a replicate."""
    return Plan(kernel, length, {}, outputs=length)
