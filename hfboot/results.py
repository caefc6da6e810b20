"""What procedures return. Fields are scalars for one day, and read-only arrays for many."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from hfboot._checks import check_flag, check_number
from hfboot._errors import require, warn
from hfboot._types import FloatArray, PerDay

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["IntervalResult", "Result", "TestResult"]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """The fields that every per-day result has.

    Attributes
    ----------
    procedure
        The procedure that made it.
    seed : int
        Repeats the run when passed as ``rng``.
    n_resamples : int
        Replicates a day; 0 if the method draws none.
    dates : array or None
        The days' dates, if the input had any.
    replicates : array or None
        Replicates of the (studentized) statistic on the last axis, if they were kept.
    n : int
        The number of returns.
    zero_share : float
        The share of returns that are exactly zero.
    status : str
        ``"ok"``, or why the day has NaN in place of a result (-1 in fields of whole numbers).
    """

    procedure: Any
    seed: int
    n_resamples: int
    dates: NDArray[np.datetime64] | None
    replicates: FloatArray | None
    n: PerDay
    zero_share: PerDay
    status: PerDay

    _whole_numbers: ClassVar[tuple[str, ...]] = ()
    _curves: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def _own_fields(cls) -> list[tuple[str, type]]:
        own = fields(cls)[len(fields(Result)) :]
        return [(field.name, np.int64 if field.name in cls._whole_numbers else np.float64) for field in own]

    def to_pandas(self) -> pd.DataFrame:
        """Return a row a day, indexed by date where the dates are known."""
        pandas = require("pandas", "data")
        names = ["n", "zero_share", *(name for name, _ in self._own_fields() if name not in self._curves), "status"]
        table: pd.DataFrame = pandas.DataFrame({name: np.atleast_1d(getattr(self, name)) for name in names})
        for name in self._whole_numbers:
            table[name] = table[name].astype("Int64").mask(table["status"] != "ok")
        table.index = table.index.rename("day") if self.dates is None else pandas.DatetimeIndex(self.dates, name="date")
        return table

    def _subject(self) -> str:
        raise NotImplementedError

    def _one_day(self) -> str:
        raise NotImplementedError

    def _many_days(self, usable: NDArray[np.bool_]) -> str:
        raise NotImplementedError

    def __repr__(self) -> str:
        if isinstance(self.status, str):
            findings = self._one_day()
        else:
            usable = self.status == "ok"
            findings = f"{len(usable):,} days" + ("" if usable.all() else f", {np.sum(~usable):,} unusable")
            findings += f"; {self._many_days(usable)}" if usable.any() else ""
        draws = f"{self.n_resamples:,} resamples, seed {self.seed}" if self.n_resamples else "asymptotic"
        return f"{type(self).__name__} ({draws})\n  {self._subject()}\n  {findings}"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TestResult(Result):
    """A test's ``statistic`` and ``pvalue``, and the ``resamples_used`` for it, with the fields of `Result`."""

    __test__ = False  # not for pytest to collect

    statistic: PerDay
    pvalue: PerDay
    resamples_used: PerDay

    _whole_numbers: ClassVar[tuple[str, ...]] = ("resamples_used",)

    def reject(self, level: float = 0.05, *, fdr: bool = False) -> PerDay:
        """Return whether ``pvalue <= level``. An unusable day is never rejected.

        With ``fdr`` it is the adjusted p-value, so that on average at most that share of the rejections is false.
        """
        check_number("level", level, 0, 1)
        check_flag("fdr", fdr)
        return (self._adjusted(level) if fdr else self.pvalue) <= level

    def adjusted_pvalue(self) -> PerDay:
        """Return Benjamini and Hochberg's p-values over the usable days, which control the false discovery rate.

        A warning tells if none reaches 5% and there are too few replicates for a lone day to.

        Examples
        --------
        >>> days = hf.simulate.heston(20, 390, rng=1).returns
        >>> days[3, 100] += 0.01
        >>> hf.JumpTest().run(days, rng=1).adjusted_pvalue()[3].round(3).item()
        0.02
        """
        return self._adjusted(0.05)

    def _adjusted(self, level: float) -> PerDay:
        if isinstance(self.status, str):
            return self.pvalue
        usable = np.flatnonzero(self.status == "ok")
        order = usable[np.argsort(self.pvalue[usable])][::-1]
        adjusted = np.full(len(self.pvalue), np.nan)
        adjusted[order] = np.minimum.accumulate(self.pvalue[order] * len(order) / np.arange(len(order), 0, -1))
        needed = math.ceil(len(order) / level - 1e-9) - 1
        if 0 < self.n_resamples < needed and not np.any(adjusted <= level):
            warn(
                f"No day passes a false discovery rate of {100 * level:g}%, and with {self.n_resamples:,} resamples a "
                f"lone day among {len(order):,} never could. That takes at least {needed:,} resamples."
            )
        return adjusted

    def _subject(self) -> str:
        return f"Null: {self.procedure._null()}."

    def _one_day(self) -> str:
        return f"statistic {self.statistic:.4g}, p-value {self.pvalue:.4g}"

    def _many_days(self, usable: NDArray[np.bool_]) -> str:
        return f"rejected at 5% on {self.reject().sum():,} ({self.reject()[usable].mean():.1%})"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class IntervalResult(Result):
    """An ``estimate``, its ``standard_error`` and the interval ``low`` to ``high``, with the fields of `Result`."""

    estimate: PerDay
    standard_error: PerDay
    low: PerDay
    high: PerDay

    def _subject(self) -> str:
        return f"{100 * self.procedure.confidence_level:g}% interval for {self.procedure._estimand}."

    def _one_day(self) -> str:
        return f"estimate {self.estimate:.4g}, from {self.low:.4g} to {self.high:.4g}"

    def _many_days(self, usable: NDArray[np.bool_]) -> str:
        estimate, low, high = (np.median(field[usable]) for field in (self.estimate, self.low, self.high))
        return f"median estimate {estimate:.4g}, median ends {low:.4g} and {high:.4g}"
