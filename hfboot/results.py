"""What procedures return. Fields are scalars for one day, and read-only arrays for many."""

import math
from collections.abc import Hashable
from dataclasses import fields
from functools import cache
from typing import Any, Never, cast, overload

import numpy as np
from numpy.typing import NDArray

from hfboot._base.checks import check_flag, check_number
from hfboot._base.display import Shown
from hfboot._base.errors import warn
from hfboot._base.optional import pd
from hfboot._base.spans import Counts, Curves, Floats, Labels, ManyDays, OneDay, Span, Spanning, result_class
from hfboot._base.types import BoolArray, FloatArray, PerDay
from hfboot._base.warning_kinds import PrecisionWarning
from hfboot._base.words import counted

__all__ = ["IntervalResult", "Result", "TestResult"]


class Described:
    """What a result needs from the procedure that made it."""

    def _description(self) -> str:
        """Return the null hypothesis or the estimand, as a sentence."""
        raise NotImplementedError


def _description(procedure: Described) -> str:
    return procedure._description()  # noqa: SLF001


def own_fields(kind: "type[Result]") -> dict[str, object]:
    """Return the name and annotation of each public field that a kind of result adds to those of `Result`."""
    return _own_fields(cast(Hashable, kind))


@cache
def _own_fields(kind: Any) -> dict[str, object]:
    return {field.name: field.type for field in fields(kind)[len(fields(Result)) :] if field.name[0] != "_"}


def false_discovery_pvalues(pvalue: FloatArray) -> FloatArray:
    """Return Benjamini and Hochberg's adjustment of the p-values that are not NaN."""
    usable = np.flatnonzero(~np.isnan(pvalue))
    # Of m, the k-th smallest is multiplied by m / k, and then lowered to any smaller product of a larger one.
    largest_first = usable[np.argsort(pvalue[usable])][::-1]
    ranks = np.arange(len(usable), 0, -1)
    adjusted = np.full(len(pvalue), np.nan)
    adjusted[largest_first] = np.minimum.accumulate(pvalue[largest_first] * len(usable) / ranks)
    return adjusted


@result_class
class Result(Shown, Spanning[Span]):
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
    n: Counts
    zero_share: Floats
    status: Labels

    def to_pandas(self) -> "pd.DataFrame":
        """Return a row a day, indexed by date where the dates are known.

        Returns
        -------
        pandas.DataFrame
            A column for each field that has one value a day.
        """
        own = {name: kind for name, kind in own_fields(type(self)).items() if kind is not Curves}
        columns: dict[str, Any] = {
            name: np.atleast_1d(getattr(self, name)) for name in ["n", "zero_share", *own, "status"]
        }
        for name, kind in own.items():
            if kind is Counts:
                columns[name] = pd.arrays.IntegerArray(columns[name].astype(np.int64), columns["status"] != "ok")
        table = pd.DataFrame(columns)
        table.index = table.index.rename("day") if self.dates is None else pd.DatetimeIndex(self.dates, name="date")
        return table

    def _one_day(self) -> str:
        raise NotImplementedError

    def _many_days(self, usable: NDArray[np.bool_]) -> str:
        raise NotImplementedError

    def __repr__(self) -> str:
        if isinstance(self.status, str):
            findings = self._one_day()
        else:
            usable = self.status == "ok"
            findings = counted(len(usable), "day")
            if not usable.all():
                findings += f", {np.sum(~usable):,} unusable"
            if usable.any():
                findings += f"; {self._many_days(usable)}"
        draws = f"{self.n_resamples:,} resamples, seed {self.seed}" if self.n_resamples else "asymptotic"
        return f"{type(self).__name__} ({draws})\n  {_description(self.procedure)}\n  {findings}"


@result_class
class TestResult(Result[Span]):
    """A test's ``statistic`` and ``pvalue``, and the ``resamples_used`` for it, with the fields of `Result`."""

    __test__ = False  # not for pytest to collect

    statistic: Floats
    pvalue: Floats
    resamples_used: Counts

    @overload
    def reject(self: "TestResult[Never]", level: float = ..., *, fdr: bool = ...) -> PerDay: ...
    @overload
    def reject(self: "TestResult[OneDay]", level: float = ..., *, fdr: bool = ...) -> bool: ...
    @overload
    def reject(self: "TestResult[ManyDays]", level: float = ..., *, fdr: bool = ...) -> BoolArray: ...
    @overload
    def reject(self, level: float = ..., *, fdr: bool = ...) -> PerDay: ...
    def reject(self, level: float = 0.05, *, fdr: bool = False) -> PerDay:
        """Return whether ``pvalue <= level``. An unusable day is never rejected.

        With ``fdr`` it is the adjusted p-value, so that on average at most that share of the rejections is false.

        Returns
        -------
        bool or numpy.ndarray
            A value a day.
        """
        check_number("level", level, 0, 1)
        check_flag("fdr", fdr)
        return (self._adjusted(level) if fdr else self.pvalue) <= level

    @overload
    def adjusted_pvalue(self: "TestResult[Never]") -> PerDay: ...
    @overload
    def adjusted_pvalue(self: "TestResult[OneDay]") -> float: ...
    @overload
    def adjusted_pvalue(self: "TestResult[ManyDays]") -> FloatArray: ...
    @overload
    def adjusted_pvalue(self) -> PerDay: ...
    def adjusted_pvalue(self) -> PerDay:
        """Return Benjamini and Hochberg's p-values over the usable days, which control the false discovery rate.

        A warning tells if none reaches 5% and there are too few replicates for a lone day to.

        Returns
        -------
        float or numpy.ndarray
            A value a day; NaN on an unusable one.

        References
        ----------
        Benjamini and Hochberg (1995).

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
        adjusted = false_discovery_pvalues(self.pvalue)
        tested = np.count_nonzero(self.status == "ok")
        # A lone day passes if its least p-value, 1 / (1 + resamples), is at most level / tested.
        needed = math.ceil(tested / level - 1e-9) - 1
        if 0 < self.n_resamples < needed and not np.any(adjusted <= level):
            warn(
                f"No day passes a false discovery rate of {100 * level:g}%, and with {self.n_resamples:,} resamples a "
                f"lone day among {tested:,} never could. That takes at least {needed:,} resamples.",
                PrecisionWarning,
            )
        return adjusted

    def _one_day(self) -> str:
        return f"statistic {self.statistic:.4g}, p-value {self.pvalue:.4g}"

    def _many_days(self, usable: NDArray[np.bool_]) -> str:
        return f"rejected at 5% on {self.reject().sum():,} ({self.reject()[usable].mean():.1%})"


def event_limits(result: TestResult[Any], level: float, fdr: bool) -> FloatArray:
    """Return the largest p-value of a jump or a burst on each day, which is negative if the day is not rejected."""
    rejected = np.atleast_1d(result.reject(level, fdr=fdr))
    if fdr:  # Benjamini and Hochberg's bar is the level times the share of the days that pass
        level *= int(rejected.sum()) / max(1, int(np.sum(result.status == "ok")))
    # The second term keeps a day that passes by the last bit of its adjusted p-value.
    return np.where(rejected, np.maximum(level, result.pvalue), -1)


@result_class
class IntervalResult(Result[Span]):
    """An ``estimate``, its ``standard_error`` and the interval ``low`` to ``high``, with the fields of `Result`."""

    estimate: Floats
    standard_error: Floats
    low: Floats
    high: Floats

    def _one_day(self) -> str:
        return f"estimate {self.estimate:.4g}, from {self.low:.4g} to {self.high:.4g}"

    def _many_days(self, usable: NDArray[np.bool_]) -> str:
        estimate, low, high = (np.median(field[usable]) for field in (self.estimate, self.low, self.high))
        return f"median estimate {estimate:.4g}, median ends {low:.4g} and {high:.4g}"
