"""The days and assets of a stack of matrices, and the warnings that name them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.checks import check_integer
from hfboot._base.errors import HfbootWarning, InputError, warn
from hfboot._base.memory import check_memory
from hfboot._base.types import FloatArray
from hfboot._base.warning_kinds import PartialDataWarning, SingularMatrixWarning

_WORKING_MATRICES = 4


class Axes(NamedTuple):
    symbols: Sequence[Any]
    dates: NDArray[np.datetime64] | None
    days: Sequence[int]  # the positions of those that are asked for

    @classmethod
    def of(cls, symbols: Sequence[Any], dates: NDArray[np.datetime64] | None, count: int, day: int | None) -> "Axes":
        if not count or not symbols:
            raise InputError("The panel is empty: it holds no days or no assets.")
        if day is not None:
            check_integer("day", day, -count)
            if day >= count:
                raise InputError(f"There is no day {day} among {count:,} days. Count them from 0.")
        return cls(symbols, dates, range(count) if day is None else [day % count])

    def allocate(self) -> FloatArray:
        assets = len(self.symbols)
        mend = "Take one matrix at a time with day=0, day=1 and so on." if len(self.days) > 1 else "Pass fewer assets."
        check_memory(8 * assets**2 * (len(self.days) + _WORKING_MATRICES), mend)
        return np.empty((len(self.days), assets, assets))

    def tell(self, cases: NDArray[np.bool_], what: str, kind: type[HfbootWarning] = PartialDataWarning) -> None:
        """Count the cases, which are days x assets, and name the first."""
        if cases.any():
            row, asset = np.argwhere(cases)[0]
            first = f"{self.symbols[asset]!r} on {self.name_of(row)}"
            warn(f"In {cases.sum():,} of {cases.size:,} asset-days {what}. First, {first}.", kind)

    def name_of(self, row: int) -> str:
        return f"day {self.days[row]}" if self.dates is None else str(self.dates[self.days[row]])

    def tell_singular(self, out: FloatArray, returns: FloatArray) -> None:
        """Warn of the days whose assets outnumber the returns that they share, which bound the rank."""
        assets = np.count_nonzero(~np.isnan(out.diagonal(axis1=1, axis2=2)), axis=1)
        rows = np.flatnonzero(assets > returns)
        if len(rows):
            first = rows[0]
            warn(
                f"{len(rows):,} of {len(out):,} matrices have more assets than returns, and so cannot be inverted. "
                f"First, {assets[first]:,} assets and {returns[first]:,.0f} returns on {self.name_of(first)}. For a "
                "portfolio use CovarianceForecast, or add up several days' matrices.",
                SingularMatrixWarning,
            )
