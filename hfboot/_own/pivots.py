"""Centre and studentize the replicates of any statistic. docs/bootstrap.md gives the formulas."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import read_only
from hfboot._base.errors import InputError
from hfboot._base.types import FloatArray
from hfboot._days.batch import Batch
from hfboot._own.samplers import Sampler, numbered, repeated

# Days drawn from each replicate, for its standard error. All replicates use the same random numbers for them, so their
# errors are too large or too small together, which cancels.
INNER_DAYS = 20
_RETURNS_AT_ONCE = 2**17

OfDays = Callable[[FloatArray], FloatArray]


class Pivots(NamedTuple):
    """What one day's replicates give. In logs, the standard error is relative."""

    centre: float  # the mean of the statistic over the replicates
    standard_error: float
    studentized: FloatArray


def on_rows(name: str, function: Callable[..., Any]) -> OfDays:
    """Wrap a user's function of a row a day. One that has an ``axis``, as NumPy's and SciPy's do, gets that."""
    options = {}
    with suppress(TypeError, ValueError):  # some built-in functions do not tell their parameters
        if "axis" in inspect.signature(function).parameters:
            options["axis"] = -1

    def checked(days: FloatArray) -> FloatArray:
        values = np.asarray(function(read_only(days), **options))
        if values.shape != days.shape[:1] or values.dtype.kind not in "fiub":
            raise InputError(
                f"{name} must give a real number for each row of returns. For the shape {days.shape}, it gave "
                f"{values.dtype} of the shape {values.shape}. Work along the last axis, as in (r**2).sum(axis=-1)."
            )
        return values.astype(np.float64)

    return checked


def in_logs(statistic: OfDays) -> OfDays:
    return lambda days: np.log(statistic(days))


def relative(error: OfDays, statistic: OfDays) -> OfDays:
    """Return the standard error of the statistic's logarithm, by the delta method."""
    return lambda days: error(days) / statistic(days)


def nested_errors(statistic: OfDays, sampler: Sampler, key: NDArray[np.uint32], first: int) -> OfDays:
    """Return a standard error that needs no formula: the statistic's spread over days drawn from each day."""
    inner_draws = repeated(key, first, INNER_DAYS)

    def of_some(days: FloatArray) -> FloatArray:
        scale = np.abs(days).max(axis=1)
        batch = Batch(days / scale[:, None], scale, np.mean(days == 0, axis=1))
        rows = np.flatnonzero(np.isfinite(scale) & (scale > 0))
        spread = np.full(len(days), np.nan)
        if len(rows):
            inner = sampler(inner_draws(len(rows)), batch.take(rows))
            spread[rows] = statistic(inner.reshape(-1, batch.n)).reshape(-1, INNER_DAYS).std(axis=1, ddof=1)
        return spread

    def errors(days: FloatArray) -> FloatArray:
        step = _days_with_their_own(days.shape[1])
        return np.concatenate([of_some(days[start : start + step]) for start in range(0, len(days), step)])

    return errors


def _days_with_their_own(n: int) -> int:
    """Return how many days fit in the cache, each with those that are drawn from it."""
    return max(1, _RETURNS_AT_ONCE // (n * INNER_DAYS))


def pivots(
    day: Batch,
    statistic: OfDays,
    error: OfDays | None,
    sampler: Sampler,
    key: NDArray[np.uint32],
    *,
    count: int,
    log: bool,
) -> Pivots:
    """Draw ``count`` days like one, some at a time.

    With ``log``, ``error`` is that of the statistic's logarithm. With none, each is divided by the spread of them all.
    """
    values = np.empty(count)
    errors = np.ones(count)
    step = _days_with_their_own(day.n) * INNER_DAYS
    for first in range(0, count, step):
        rows = slice(first, min(count, first + step))
        drawn = np.ascontiguousarray(sampler(numbered(key, first, rows.stop - first), day)[0])
        values[rows] = statistic(drawn)
        if error is not None:
            errors[rows] = error(drawn)
    centre = _mean(values)
    gaps = np.log(values / centre) if log else values - centre
    own_error = 1.0 if error is None else error(day.in_units())[0]
    # The replicates show by what factor their errors miss their true spread. The day's own misses by the same.
    factor = np.sqrt(_mean(gaps**2) / _mean(errors**2))
    return Pivots(centre, own_error * factor, gaps / (errors * factor))


def _mean(values: FloatArray) -> Any:
    """Leave out the replicates on which the statistic is undefined. They later count as extreme."""
    finite = values[np.isfinite(values)]
    return finite.sum() / np.float64(len(finite))
