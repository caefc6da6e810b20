"""What the scan found: each day's likeliest jump, and a list of the returns that could be one."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import read_only
from hfboot._base.checks import check_integer
from hfboot._base.errors import InputError
from hfboot._base.optional import pd
from hfboot._base.spans import Counts, Floats, Span, result_class
from hfboot._base.types import FloatArray, IntArray, PerDay
from hfboot._days.assets import ByAsset
from hfboot._days.intraday import Clock
from hfboot._engine.panels import revised
from hfboot._jumps.events import EVENT_FIELDS
from hfboot._profile.matching import profiles_for
from hfboot._profile.profile import Profiles
from hfboot._realized.tail import under_tail
from hfboot.results import TestResult, event_limits

EVENT = np.dtype(
    [
        *EVENT_FIELDS,
        ("reverted", np.bool_),
        ("volatility_before", np.float64),
        ("volatility_after", np.float64),
    ]
)


@result_class
class JumpScanResult(TestResult[Span]):
    """The result of `JumpScan`, with the fields of `TestResult`. `jumps` lists what it found.

    Attributes
    ----------
    statistic, pvalue : float
        The score of the day's likeliest jump, and its p-value, which is the smallest of the day's.
    jump_index, jump_return : int, float
        That return's position and value. Every day has one, so read it only where the scan rejects.
    """

    jump_index: Counts
    jump_return: Floats
    _events: NDArray[np.void]
    _event_times: tuple[Any, ...] | None

    def jumps(self, level: float = 0.05, fdr: bool = False) -> "pd.DataFrame":
        """List the returns whose p-value is at most ``level``, in time order.

        With ``fdr`` the days are those of ``reject(level, fdr=True)``, and each of their returns must meet the
        same stricter level as they did.

        Returns
        -------
        pandas.DataFrame
            A row a jump: ``day`` (its position), ``index`` (within the day), ``return``, ``score``, ``pvalue``,
            ``reverted``, ``volatility_before`` and ``volatility_after``; and where they are known, ``date`` and the
            ``time`` at which the return ends. The volatilities are standard deviations of one return, and NaN on a
            side that has no return. ``reverted`` marks both moves of a price that came back at once, like a bad tick.

        Examples
        --------
        >>> days = hf.simulate.heston(3, 390, rng=1).returns
        >>> days[1, 200] += 0.01
        >>> hf.JumpScan().run(days).jumps(0.001)[["day", "index", "reverted"]]
           day  index  reverted
        0    1    200     False
        """
        rows = self._found(level, fdr)
        table = pd.DataFrame(self._events[rows])
        if self._event_times is not None:
            clock = Clock(*self._event_times)
            table.insert(0, "time", clock.local(clock.ends[rows]))
        if self.dates is not None:
            table.insert(0, "date", pd.DatetimeIndex(self.dates[self._events["day"][rows]]))
        return table

    def jump_variation(self, level: float = 0.05, fdr: bool = False) -> PerDay:
        """Sum the squares of each day's `jumps`, as `HAR` takes them.

        Returns
        -------
        float or numpy.ndarray
            A value a day: zero on one with no jump, and NaN on an unusable one.
        """
        events = self._events[self._found(level, fdr)]
        usable = np.atleast_1d(self.status) == "ok"
        total = np.where(usable, np.bincount(events["day"], events["return"] ** 2, len(usable)), np.nan)
        return total.item() if isinstance(self.status, str) else total

    def _found(self, level: float, fdr: bool) -> IntArray:
        limits = event_limits(self, level, fdr)
        return np.flatnonzero(self._events["pvalue"] <= limits[self._events["day"]])

    def return_pvalues(self, day: int = 0) -> FloatArray:
        """Give a p-value for each return of the day at this position. They hold for the whole day at once.

        Returns
        -------
        numpy.ndarray
            A value a return, all NaN on an unusable day. Those above a half are given as one, except the smallest.
        """
        lengths = np.atleast_1d(self.n)
        usable = np.atleast_1d(self.status) == "ok"
        check_integer("day", day, -len(lengths))
        if day >= len(lengths):
            raise InputError(f"There is no day {day} among {len(lengths):,} days. Count them from 0.")
        day %= len(lengths)
        start, stop = self._events["day"].searchsorted([day, day + 1])
        own = self._events[start:stop]
        pvalues = np.full(lengths[day], 1.0 if usable[day] else np.nan)
        pvalues[own["index"]] = own["pvalue"]
        return pvalues

    def _under_profile(self, by_asset: ByAsset, profile: Profiles) -> Self:
        symbols = [None] if by_asset.assets is None else by_asset.assets.symbols
        tail = np.array([each.tail for each in profiles_for(profile, symbols)])[by_asset.owners]
        n = np.atleast_1d(self.n)
        pvalue = read_only(under_tail(np.atleast_1d(self.pvalue), n, tail))
        events = self._events.copy()
        events["pvalue"] = under_tail(events["pvalue"], n[events["day"]], tail[events["day"]])
        return replace(
            self,
            procedure=replace(self.procedure, periodicity=None, profile=profile),
            pvalue=pvalue.item() if isinstance(self.status, str) else pvalue,
            _events=read_only(events),
        )


def found_rows(scan: JumpScanResult[Any], level: float, fdr: bool) -> IntArray:
    """Return which of the listed returns are its `jumps`."""
    return scan._found(level, fdr)  # noqa: SLF001


def found_events(scan: JumpScanResult[Any], level: float, fdr: bool) -> NDArray[np.void]:
    """Return the rows of `jumps` with NumPy alone, for the library's own use."""
    return scan._events[scan._found(level, fdr)]  # noqa: SLF001


def under_profile(scan: Any, profile: Profiles) -> Any:
    """Turn a scan that had the profile's periodicity into the one with the whole profile, without scanning again."""
    return revised(scan, lambda whole, by_asset: whole._under_profile(by_asset, profile))  # noqa: SLF001
