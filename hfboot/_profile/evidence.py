"""One pass over a history, which keeps a few numbers of each day for the tail and for the warning of a fine grid."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._days.batch import Batch, Extras, screen_days
from hfboot._days.container import Days
from hfboot._days.status import Status
from hfboot._realized import _zeros
from hfboot._realized.body import Body, body_of
from hfboot._realized.noise import bounce
from hfboot._realized.scores import FEWEST_TO_SCORE

# Returns in a chunk, so that it stays in the processor's cache.
_CACHED_RETURNS = 2**16


class Evidence(NamedTuple):
    """A value for each day: zero or False on an unusable one."""

    is_usable: BoolArray
    is_scanned: BoolArray  # usable, and neither halted nor too flat for the scan
    bounce: FloatArray
    body: Body


def usable_batches(
    days: Days, factors: Days | None, among: BoolArray | None = None
) -> Iterator[tuple[IntArray, Batch]]:
    """Yield the usable ones among these days, a chunk at a time, and their positions."""
    lengths = days.lengths()
    wanted = lengths >= FEWEST_TO_SCORE if among is None else among & (lengths >= FEWEST_TO_SCORE)
    for n in np.unique(lengths[wanted]).tolist():
        alike = np.flatnonzero(wanted & (lengths == n))
        step = max(1, _CACHED_RETURNS // n)
        for start in range(0, len(alike), step):
            rows = alike[start : start + step]
            (batch,), _, status = screen_days([days.matrix(rows)], FEWEST_TO_SCORE, bytes(16))
            periodicity = None if factors is None else np.ascontiguousarray(factors.matrix(rows))
            batch = Extras(periodicity, days.kept_ticks(rows)).onto(batch)
            usable = np.flatnonzero(status == Status.OK)
            if len(usable):
                yield rows[usable], batch if len(usable) == len(rows) else batch.take(usable)


def gather_evidence(days: Days, factors: Days | None, among: BoolArray | None = None) -> Evidence:
    def blank(kind: type) -> Any:
        return np.zeros(len(days), kind)

    body = Body._make(blank(float) for _ in Body._fields)
    found = Evidence(blank(bool), blank(bool), blank(float), body)
    for rows, batch in usable_batches(days, factors, among):
        own = np.array(body_of(batch))
        is_scanned = np.isfinite(own).all(axis=0) & ~_has_flat_run(batch)
        found.is_usable[rows] = True
        found.is_scanned[rows] = is_scanned
        found.bounce[rows] = np.nan_to_num(bounce(batch, batch)[:, 0])
        for column, values in zip(body, np.where(is_scanned, own, 0), strict=True):
            column[rows] = values
    return found


def _has_flat_run(days: Batch) -> BoolArray:
    flags = np.zeros(len(days.scale), np.int8)
    _zeros.flat_runs(days.returns, code=1, out=flags)
    return flags.view(bool)
