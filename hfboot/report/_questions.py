"""Put the report's questions to each day of one asset or of many. No answer here looks at another day."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hfboot._activity.together import ActivityIntervalAndTest
from hfboot._base.types import Columns, FloatArray, IntArray
from hfboot._covariance.beta import BetaInterval
from hfboot._covariance.covariation import CorrelationInterval
from hfboot._days.container import Days
from hfboot._days.intraday import IntradayReturns, view
from hfboot._days.panel import panel_of
from hfboot._engine.panels import whole_of
from hfboot._gaussianity.normality import GaussianityTest
from hfboot._jumps.bipower import JumpTest
from hfboot._jumps.scan import JumpScan, under_profile
from hfboot._nulls.asymptotic import Asymptotic, normal_test
from hfboot._variance.interval import VarianceInterval
from hfboot.report._settings import Settings

Progress = Callable[[str, int, int], object]

LEARNT_SCAN = "Scan, under the learnt tail"
_SECONDS_A_DAY = 86_400


@dataclass(frozen=True)
class Inquiry:
    """Some days, and the columns that have been found for them, with a value for each day in the days' own order."""

    days: Days
    settings: Settings
    progress: Progress = lambda *_: None
    columns: Columns = field(default_factory=dict)
    results: dict[str, Any] = field(default_factory=dict)  # as the procedures gave them

    def ask(self, *, estimator: Mapping[str, Any], periodicity: Any = None, profile: Any = None) -> None:
        """Answer the questions of the settings.

        ``estimator`` holds the options of the variance's interval. The profile, whose periodicity must be the one that
        is given, adds only the scan's p-value under its tail.
        """
        asks = self.settings.asks
        self._variance(estimator)
        if asks("jumps"):
            self._jump_test(periodicity)
            self._scan(periodicity)
        if asks("tail"):
            self._under_the_tail(profile)
        if asks("activity"):
            self._activity(periodicity)
        if asks("gaussianity"):
            self._gaussianity(periodicity)

    def ask_of_market(self, market: IntradayReturns, *, estimator: Mapping[str, Any]) -> None:
        """Add the beta and the correlation, which are blank on the days that the market lacks."""
        for name, kind in (("beta", BetaInterval), ("correlation", CorrelationInterval)):
            procedure = kind(confidence_level=self.settings.confidence, **estimator)
            found = self._run(name.capitalize(), procedure, market)
            rows = self._rows_of(self.results[name.capitalize()])
            for column, values, blank in (
                (name, found.estimate, np.nan),
                (f"{name}_low", found.low, np.nan),
                (f"{name}_high", found.high, np.nan),
                (f"{name}_status", found.status, "no market prices"),
                (f"{name}_estimator", found.estimator, None),
            ):
                self.columns[column] = np.full(len(self.days), blank, values.dtype)
                self.columns[column][rows] = values

    def _variance(self, estimator: Mapping[str, Any]) -> None:
        variance = self._run("Variance", VarianceInterval(confidence_level=self.settings.confidence, **estimator))
        self.columns.update(
            n=variance.n,
            zero_share=variance.zero_share,
            variance=variance.estimate,
            variance_low=variance.low,
            variance_high=variance.high,
            variance_estimator=variance.estimator,
            realized_variance=_realized_variance(self.days),
            status=variance.status,
        )

    def _jump_test(self, periodicity: Any) -> None:
        test = self._run("Jumps", JumpTest(periodicity=periodicity, stop_after=self.settings.stop_after))
        if np.all(test.status == "ok"):
            textbook = normal_test(-test.statistic)["pvalue"]
        else:  # it takes some days that the bootstrap refuses
            textbook = self._run("Jumps, asymptotic", JumpTest(method=Asymptotic(), periodicity=periodicity)).pvalue
        self.columns.update(
            jump_statistic=test.statistic,
            jump_pvalue=test.pvalue,
            jump_pvalue_asymptotic=textbook,
            jump_share=test.jump_share,
            jump_time=_times_of_day(self.days, test.jump_index),
            jump_return=test.jump_return,
            status=_first_reason(test.status, self.columns["status"]),
        )

    def _scan(self, periodicity: Any) -> None:
        scan = self._run("Scan", JumpScan(periodicity=periodicity))
        self.columns.update(
            scan_score=scan.statistic,
            scan_pvalue=scan.pvalue,
            scan_time=_times_of_day(self.days, scan.jump_index),
            scan_return=scan.jump_return,
            scan_status=scan.status,
        )

    def _under_the_tail(self, profile: Any) -> None:
        if profile is None:
            self.columns["scan_pvalue_learnt"] = np.full(len(self.days), np.nan)
            return
        self.results[LEARNT_SCAN] = under_profile(self.results["Scan"], profile)
        self.columns["scan_pvalue_learnt"] = whole_of(self.results[LEARNT_SCAN]).pvalue

    def _activity(self, periodicity: Any) -> None:
        procedure = ActivityIntervalAndTest(
            confidence_level=self.settings.confidence, periodicity=periodicity, stop_after=self.settings.stop_after
        )
        found = self._run("Activity", procedure)
        self.columns.update(
            activity_index=found.estimate,
            activity_low=found.low,
            activity_high=found.high,
            activity_pvalue=found.pvalue,
            activity_status=found.status,
        )

    def _gaussianity(self, periodicity: Any) -> None:
        test = self._run("Gaussianity", GaussianityTest(periodicity=periodicity, stop_after=self.settings.stop_after))
        self.columns.update(gaussianity_pvalue=test.pvalue, gaussianity_status=test.status)

    def _run(self, label: str, procedure: Any, *market: IntradayReturns) -> Any:
        """Return the result as if all the days were one asset's."""
        self.results[label] = procedure.run(
            view(self.days) if self.days.assets is None else panel_of(self.days),
            *market,
            **self.settings.run_options,
            progress=partial(self.progress, label),
            independent_days=self.settings.independent_days,
        )
        return whole_of(self.results[label])

    def _rows_of(self, result: Any) -> IntArray:
        """Find the days of a result among those asked about, which may be more."""
        assert self.days.dates is not None
        if self.days.assets is None:
            return np.asarray(self.days.dates.searchsorted(result.dates))
        own = pd.MultiIndex.from_arrays([self.days.assets.owners, self.days.dates])
        found = pd.MultiIndex.from_arrays([result._assets.owners, whole_of(result).dates])  # noqa: SLF001
        return np.asarray(own.get_indexer(found))


def _realized_variance(days: Days) -> FloatArray:
    """Sum the squares of every day that has returns, whether or not it can be tested."""
    variance = np.full(len(days), np.nan)
    for rows, returns in days.chunks(lambda n: len(days)):
        if returns.size:
            variance[rows] = np.square(returns).sum(axis=1)
    return variance


def _first_reason(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    return np.where(first != "ok", first, second)


def _times_of_day(days: Days, positions: IntArray) -> NDArray[Any]:
    """Return the time of day at which the return at each day's position ends, where that is known."""
    times = np.full(len(days), None)
    if days.clock is None:
        return times
    is_known = positions >= 0
    ends = days.clock.local(days.clock.ends[(days.offsets[:-1] + positions)[is_known]]).tz_localize(None)
    distinct, places = np.unique(ends.to_numpy("M8[s]").view(np.int64) % _SECONDS_A_DAY, return_inverse=True)
    written = [f"{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}" for second in distinct.tolist()]
    times[is_known] = np.array(written, object)[places]
    return times
