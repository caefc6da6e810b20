"""Each day's matrix from returns that all assets have at the same times."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import as_numbers
from hfboot._base.errors import InputError, UnusableDayError
from hfboot._base.types import FloatArray
from hfboot._base.warning_kinds import NoTradeWarning
from hfboot._base.words import counted
from hfboot._days.batch import screen_days
from hfboot._days.labels import check_paired
from hfboot._days.stacking import CrossSection
from hfboot._days.status import LABELS, Status, explain
from hfboot.measures._estimators import Estimator
from hfboot.measures._matrix_axes import Axes


def as_cube(given: Any) -> tuple[NDArray[Any], bool]:
    if isinstance(given, Mapping) or hasattr(given, "columns"):
        raise TypeError("panel must be a Panel or an array. Make one from prices with intraday_panel.")
    if isinstance(given, list | tuple):
        check_paired(dict(enumerate(given)), "The assets")
    array = as_numbers(given, "panel")
    if array.ndim not in (2, 3):
        raise InputError(f"panel has shape {array.shape}, but must be assets x days x returns, or assets x returns.")
    return (array[:, None], True) if array.ndim == 2 else (array, False)


def from_returns(days: Iterable[CrossSection], axes: Axes, rule: Estimator) -> tuple[FloatArray, FloatArray]:
    """Return each day's matrix and its number of steps."""
    out = axes.allocate()
    steps = np.empty(len(out))
    is_partial = np.zeros(out.shape[:2], bool)
    is_halted = np.zeros(out.shape[:2], bool)
    for row, (matrix, (returns, counts, halted)) in enumerate(zip(out, days, strict=True)):
        status = screen_days([returns], 0, bytes(16)).status
        if (status == Status.PRICES).all():
            raise UnusableDayError(explain(Status.PRICES, returns[0], 0, ""), LABELS[Status.PRICES])
        usable = ((status == Status.OK) | (status == Status.ALL_ZEROS)) & (counts >= rule.fewest_returns)
        usable &= ~halted
        steps[row] = returns.shape[1]
        is_halted[row] = halted
        is_partial[row] = usable & (counts < returns.shape[1])
        with np.errstate(all="ignore"):
            if usable.all():
                rule.write(returns, counts, matrix)
                continue
            matrix[:] = np.nan
            if usable.any():
                part = np.empty((usable.sum(), usable.sum()))
                rule.write(returns[usable], counts[usable], part)
                matrix[np.ix_(usable, usable)] = part
    axes.tell(is_partial, "the asset lacks some of the day's steps, so its entries cover only the others")
    lacking = (
        f"the asset has fewer than {counted(rule.fewest_returns, 'return')}, or values that are not finite log returns"
    )
    axes.tell(np.isnan(out.diagonal(axis1=1, axis2=2)) & ~is_halted, f"{lacking}, and got NaN")
    axes.tell(is_halted, "the asset was halted while others traded, and got NaN", NoTradeWarning)
    return out, steps
