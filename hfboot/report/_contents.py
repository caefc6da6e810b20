"""The tables, the text and the files of a report, on one asset or on a market."""

import os
from pathlib import Path

import pandas as pd

from hfboot._base.words import counted
from hfboot.report._files import Found, Output, check_outputs, jump_table, names_a_folder, write_report
from hfboot.report._files import day_table as day_table
from hfboot.report._market import write_parts
from hfboot.report._risk import risk_row
from hfboot.report._summary import summary
from hfboot.report._table import AssetReport


def jumps_of(found: Found) -> pd.DataFrame:
    if isinstance(found, AssetReport):
        return jump_table(found, {})
    symbols = [symbol for symbol, report in found.assets.items() if len(report.jump_columns["day"])]
    symbols = symbols or list(found.assets)[:1]  # which gives the columns
    return pd.concat([jump_table(found.assets[symbol], {"symbol": symbol}) for symbol in symbols], ignore_index=True)


def risk_of(found: Found) -> pd.DataFrame:
    if isinstance(found, AssetReport):
        return pd.DataFrame([risk_row(found)])
    return pd.DataFrame([{"symbol": symbol} | risk_row(report) for symbol, report in found.assets.items()])


def summary_of(found: Found) -> str:
    return summary(found) if isinstance(found, AssetReport) else found.summary()


def extent_of(found: Found) -> str:
    if isinstance(found, AssetReport):
        return f"{counted(len(found.dates), 'day')} from {found.dates[0]} to {found.dates[-1]}"
    first = min(report.dates[0] for report in found.assets.values())
    last = max(report.dates[-1] for report in found.assets.values())
    return f"{counted(len(found.assets), 'asset')} from {first} to {last}"


def save(found: Found, path: str | os.PathLike[str]) -> None:
    target = Path(path).expanduser()
    if names_a_folder(target, os.fspath(path).endswith(("/", os.sep))):
        write_parts(found, target)
        return
    check_outputs([Output("the path", target)])
    write_report(found, target)
