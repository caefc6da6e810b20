"""The `Report` that users hold."""

import os
from functools import cached_property
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from hfboot._base.display import as_text
from hfboot._base.public import public
from hfboot._base.words import counted
from hfboot._days.assets import some_of
from hfboot.report._files import Output, check_outputs, day_table, jump_table, names_a_folder, write_report
from hfboot.report._market import write_parts
from hfboot.report._summary import summary
from hfboot.report._table import AssetReport
from hfboot.report._whole import MarketReport

_ROWS_SHOWN = 10


@public
class Report:
    """What `analyze` found in one asset, or in a market. ``report[symbol]`` is the report on one of a market's assets.

    Examples
    --------
    >>> returns = hf.simulate.heston(30, 78, rng=1).returns
    >>> days = hf.IntradayReturns(returns, np.busday_offset("2024-01-02", np.arange(30)))
    >>> report = hf.analyze(days, questions=["variance", "jumps"], rng=1)
    >>> report
    Report(30 days from 2024-01-02 to 2024-02-12, seed 1)
    >>> report.save("days.csv")
    """

    _found: AssetReport | MarketReport

    def __init__(self) -> None:
        raise TypeError("A Report is made by hfboot.analyze.")

    @cached_property
    def days(self) -> pd.DataFrame:
        """A row a day, with the columns that the command writes. A market's start with ``symbol``."""
        return day_table(self._found)

    @cached_property
    def jumps(self) -> pd.DataFrame:
        """A row for each return that the scan flags, with the columns of the command's ``--jumps``."""
        if isinstance(self._found, AssetReport):
            return jump_table(self._found, {})
        reports = self._found.assets
        listed = {symbol: report for symbol, report in reports.items() if len(report.jump_columns["day"])}
        listed = listed or {self.symbols[0]: self._found.first}  # which gives the columns
        return pd.concat([jump_table(own, {"symbol": symbol}) for symbol, own in listed.items()], ignore_index=True)

    @property
    def symbols(self) -> tuple[Any, ...]:
        """Those of a market's assets that have a report. One asset's report has none."""
        return tuple(self._found.assets) if isinstance(self._found, MarketReport) else ()

    @property
    def problems(self) -> list[str]:
        """What was wrong with the data, and what was left out, in sentences."""
        return list(self._found.problems)

    @property
    def seed(self) -> int:
        """Repeats the report when passed as ``rng``."""
        return self._found.settings.seed

    def __getitem__(self, symbol: Any) -> "Report":
        if isinstance(self._found, AssetReport):
            raise KeyError(f"This report is on one asset. For a column, use report.days[{symbol!r}].")
        if symbol not in self._found.assets:
            why = self._found.errors.get(symbol, f"There are reports on {some_of(self.symbols)}.")
            raise KeyError(f"There is no report on {symbol!r}. {why}")
        return report_of(self._found.assets[symbol])

    __iter__ = None  # or Python would try report[0], report[1] and so on

    def summary(self) -> str:
        """Give the findings as the command prints them.

        Returns
        -------
        str
            Which shows as it prints.
        """
        return as_text(summary(self._found) if isinstance(self._found, AssetReport) else self._found.summary())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write `days` as ``.csv`` or ``.parquet``, those and the findings as ``.json``, or a page as ``.html``.

        A folder, or a name that ends in a slash, gets a Parquet part for each asset. Only an empty file or an earlier
        report is replaced, and whole or not at all.
        """
        target = Path(path).expanduser()
        if names_a_folder(target, os.fspath(path).endswith(("/", os.sep))):
            write_parts(self._found, target)
            return
        check_outputs([Output("the path", target)])
        write_report(self._found, target)

    def __repr__(self) -> str:
        reports = list(self._found.assets.values()) if isinstance(self._found, MarketReport) else [self._found]
        first = min(report.dates[0] for report in reports)
        last = max(report.dates[-1] for report in reports)
        size = counted(len(reports), "asset") if self.symbols else counted(len(reports[0].dates), "day")
        return f"Report({size} from {first} to {last}, seed {self.seed})"

    def _repr_html_(self) -> str:
        problems = "".join(f"<li>{escape(problem)}</li>" for problem in self.problems)
        table = self.days.to_html(max_rows=_ROWS_SHOWN, float_format="{:.4g}".format, border=0)
        text = f"<strong>{escape(repr(self))}</strong><pre>{escape(self.summary())}</pre>"
        return f"<div>{text}<ul>{problems}</ul>{table}</div>"


def report_of(found: AssetReport | MarketReport) -> Report:
    report = Report.__new__(Report)
    report._found = found  # noqa: SLF001
    return report


def found_in(report: Report) -> AssetReport | MarketReport:
    return report._found  # noqa: SLF001
