"""`analyze`, and the `Report` that it gives. They load pandas only once they are used."""

from __future__ import annotations

import os
from functools import cached_property
from html import escape
from types import ModuleType
from typing import Any, Unpack

from hfboot._base.display import as_text
from hfboot._base.errors import warn
from hfboot._base.optional import pd, require
from hfboot._base.public import public
from hfboot._base.warning_kinds import ReportWarning
from hfboot._days.assets import some_of
from hfboot.report._keywords import Options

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

    _found: Any  # an AssetReport or a MarketReport

    def __init__(self) -> None:
        raise TypeError("A Report is made by hfboot.analyze.")

    @cached_property
    def days(self) -> pd.DataFrame:
        """A row a day, with the columns that the command writes. A market's start with ``symbol``."""
        table: pd.DataFrame = _contents().day_table(self._found)
        return table

    @cached_property
    def jumps(self) -> pd.DataFrame:
        """A row for each return that the scan flags, with the columns of the command's ``--jumps``."""
        table: pd.DataFrame = _contents().jumps_of(self._found)
        return table

    @cached_property
    def risk(self) -> pd.DataFrame:
        """A row an asset: the 99% `ValueAtRisk` for the trading day after ``date``, from that asset's own days."""
        table: pd.DataFrame = _contents().risk_of(self._found)
        return table

    @property
    def symbols(self) -> tuple[Any, ...]:
        """Those of a market's assets that have a report. One asset's report has none."""
        return tuple(getattr(self._found, "assets", ()))

    @property
    def problems(self) -> list[str]:
        """What was wrong with the data, and what was left out, in sentences."""
        return list(self._found.problems)

    @property
    def seed(self) -> int:
        """Repeats the report when passed as ``rng``."""
        return int(self._found.settings.seed)

    def __getitem__(self, symbol: Any) -> Report:
        if not hasattr(self._found, "assets"):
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
        return as_text(_contents().summary_of(self._found))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write `days` as ``.csv`` or ``.parquet``, those and the findings as ``.json``, or a page as ``.html``.

        A folder, or a name that ends in a slash, gets a Parquet part for each asset. Only an empty file or an earlier
        report is replaced, and whole or not at all.
        """
        _contents().save(self._found, path)

    def __repr__(self) -> str:
        return f"Report({_contents().extent_of(self._found)}, seed {self.seed})"

    def _repr_html_(self) -> str:
        problems = "".join(f"<li>{escape(problem)}</li>" for problem in self.problems)
        table = self.days.to_html(max_rows=_ROWS_SHOWN, float_format="{:.4g}".format, border=0)
        text = f"<strong>{escape(repr(self))}</strong><pre>{escape(self.summary())}</pre>"
        return f"<div>{text}<ul>{problems}</ul>{table}</div>"


def report_of(found: Any) -> Report:
    report = Report.__new__(Report)
    report._found = found  # noqa: SLF001
    return report


def _contents() -> ModuleType:
    from hfboot.report import _contents

    return _contents


@public
def analyze(source: Any, **options: Unpack[Options]) -> Report:
    """Answer every question about each day of one asset or of a market, as ``hfboot report`` does.

    Parameters
    ----------
    source : path, list of paths, frame, mapping, IntradayReturns or Panel
        Whatever `load_days` or `load_panel` takes or gives.
    **options
        The command's flags as keywords, such as ``level``, ``confidence``, ``estimator``, ``periodicity=False`` and
        ``stop_after``, and the options of `load_days` and `load_panel`. These differ from the flags:

        - ``market``: one of the source's symbols, or the market's own file, frame or days, for the beta.
        - ``questions``: some of "variance", "jumps", "tail", "activity", "gaussianity" and "risk". By default all.
        - ``rng`` and ``n_resamples``: as in `JumpTest.run`. ``seed`` and ``resamples`` are other names for them.
        - ``workers``: the number of threads, or -1 for all cores. By default one.

    Returns
    -------
    Report
        If the data has problems, one `ReportWarning` counts them.

    Examples
    --------
    >>> import pandas as pd
    >>> times = pd.date_range("2024-07-08 09:30", "2024-07-08 16:00", freq="5min", name="time")
    >>> prices = 100 * np.exp(np.random.default_rng(1).normal(0, 1e-3, (79, 2)).cumsum(axis=0))
    >>> report = hf.analyze(pd.DataFrame(prices, times, ["AAPL", "SPY"]), market="SPY", rng=1)
    >>> report.days[["symbol", "date", "n", "status"]]
      symbol       date   n status
    0   AAPL 2024-07-08  78     ok
    1    SPY 2024-07-08  78     ok
    """
    for module in ("pandas", "pyarrow"):
        require(module, "data")
    from hfboot.report._analysis import analysis
    from hfboot.report._options import request_of

    report = report_of(analysis(source, request_of(options, "analyze"), lambda *_: None))
    if report.problems:
        others = len(report.problems) - 1
        more = f" The report's problems list {others:,} more." if others else ""
        warn(report.problems[0] + more, ReportWarning)
    return report
