"""One asset's report: a row a day, a row a jump, and what lies behind them."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from functools import cached_property, wraps
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hfboot._base.types import Columns
from hfboot._base.version import __version__
from hfboot._days.intraday import IntradayReturns, days_in
from hfboot._days.patterns import is_full_day
from hfboot.report._figures import days_a_year
from hfboot.report._fitting import Fitted
from hfboot.report._settings import Settings
from hfboot.report._source import Asset, zone_of

_Found = TypeVar("_Found")


@dataclass(frozen=True, eq=False)
class AssetReport:
    """An empty cell has its reason in a status column. The frames are made only if they are asked for."""

    asset: Asset
    settings: Settings
    fitted: Fitted
    columns: Columns
    jump_columns: Columns  # a row for each that the scan flags
    result: Callable[[str], Any]  # of a procedure, by its label
    flags: dict[str, Any]
    notes: list[str]
    problems: list[str]
    findings: dict[object, Any] = field(default_factory=dict, repr=False)

    @property
    def days(self) -> IntradayReturns:
        return self.asset.days

    @property
    def dates(self) -> NDArray[np.datetime64]:
        return np.asarray(self.days.dates)

    @cached_property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.columns, pd.DatetimeIndex(self.dates, name="date"))

    @cached_property
    def jumps(self) -> pd.DataFrame:
        days = days_in(self.days)
        rows = self.jump_columns["day"]
        ends = pd.DatetimeIndex(np.full(len(rows), "NaT", "M8[ns]"))
        if days.clock is not None:
            ends = days.clock.local(days.clock.ends[days.offsets[rows] + self.jump_columns["index"]])
        return pd.DataFrame({"date": pd.DatetimeIndex(self.dates[rows]), "time": ends, **self.jump_columns})

    @property
    def usable(self) -> pd.DataFrame:
        return self.table[self.table["status"] == "ok"]

    @property
    def zone(self) -> str:
        """The clock of every time in the report."""
        return zone_of(self.days)

    @cached_property
    def year(self) -> int:
        """The trading days in the year of every volatility in the report."""
        return days_a_year(self.dates[is_full_day(self.days.lengths)])

    def recipe(self) -> dict[str, Any]:
        """Return what it takes to repeat the report."""
        settings = {name: value for name, value in asdict(self.settings).items() if name != "workers"}
        return {"hfboot": __version__, **settings, **self.flags}


def kept_on_report(find: Callable[[AssetReport], _Found]) -> Callable[[AssetReport], _Found]:
    """Find something once for a report, whose summary and whose page both tell it."""

    @wraps(find)
    def kept(report: AssetReport) -> _Found:
        if find not in report.findings:
            report.findings[find] = find(report)
        found: _Found = report.findings[find]
        return found

    return kept


def reasons(status: NDArray[Any]) -> str:
    """Count the unusable days of each kind."""
    kinds, counts = np.unique(status[status != "ok"], return_counts=True)
    return ", ".join(f"{counts[at]:,} {kinds[at]}" for at in np.argsort(-counts, kind="stable"))
