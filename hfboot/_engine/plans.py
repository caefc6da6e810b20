"""A call of a C kernel, and how days share its draws. docs/running.md gives the reasons for the numbers of banks."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hfboot._base.arrays import aligned
from hfboot._base.types import IntArray
from hfboot._engine._kernels import fill
from hfboot._engine.config import ISA

WIDEST_VECTOR = 16
# Days on one bank have correlated Monte Carlo errors. Those that read one table have the same error, and so need more.
BANKS = 16
TABLE_BANKS = 32


class Plan(NamedTuple):
    """A call of one kernel, whose file in ``src_c`` has the struct that ``inputs`` fills by name.

    An input is a Python number that all days share, or an array whose first axis has a place for each day, or one
    place for all. The struct's numbers are bool, int64 or float64, and its pointers are rows or None.

    Days that share draws read one of ``banks`` streams. If they need different draws, ``laws`` numbers their kinds:
    the usual one is zero, and the others, over which days spread, have half as many banks each. A day whose law is
    negative keeps its own draws.
    """

    kernel: str
    length: int
    inputs: dict[str, Any]
    scratch_vectors: int = 0
    outputs: int = 1
    step_cost: int = 1  # in normal draws
    granule: int = WIDEST_VECTOR  # replicates that the kernel computes at once
    dtype: type[np.floating[Any]] = np.float32
    banks: int = 0
    laws: IntArray | None = None

    def differs_by_day(self) -> bool:
        rows = [len(each) for each in self.inputs.values() if isinstance(each, np.ndarray)]
        return self.laws is not None or max(rows, default=1) > 1

    def take(self, days: NDArray[Any]) -> "Plan":
        own = {name: each[days] for name, each in self.inputs.items() if isinstance(each, np.ndarray) and len(each) > 1}
        return self._replace(inputs=self.inputs | own, laws=None if self.laws is None else self.laws[days])


def sums_plan(
    kernel: str,
    length: int,
    inputs: dict[str, Any],
    step_cost: int = 1,
    banks: int = BANKS,
    laws: IntArray | None = None,
) -> Plan:
    """Plan a kernel that is built on ``src_c/weighted_sums.h``, with room for its ``day_sums``."""
    room = 10 + length // 4
    return Plan(kernel, length, inputs, room, step_cost=step_cost, granule=2 * WIDEST_VECTOR, banks=banks, laws=laws)


def shared_rows(dtype: type[np.generic], **rows: ArrayLike) -> dict[str, NDArray[Any]]:
    """Return inputs of a `Plan` that are the same row on every day."""
    return {name: np.asarray(row, dtype)[None] for name, row in rows.items()}


def run_kernel(
    plan: Plan,
    keys: NDArray[np.uint32],
    first: int,
    count: int,
    isa: str = "",
    out: NDArray[Any] | None = None,
    shared_key: bytes | None = None,
    part: int = 0,
    parts: int = 1,
) -> NDArray[Any]:
    """Return replicates ``first`` onwards, of shape (days, outputs, count). With no ``shared_key``, no days share."""
    if out is None:
        out = np.empty((len(keys), plan.outputs * count), dtype=plan.dtype)
    fill(
        isa=isa or ISA, kernel=plan.kernel, keys=aligned(keys), shared_key=shared_key,
        banks=plan.banks if shared_key else 0, laws=None if plan.laws is None else aligned(plan.laws),
        first=first, count=count, length=plan.length, inputs=plan.inputs,
        scratch_vectors=plan.scratch_vectors, out=out.view(np.uint8), part=part, parts=parts,
    )  # fmt: skip
    return out.reshape(len(keys), plan.outputs, count)
