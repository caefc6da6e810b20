"""The daily table in a few lines of text."""

import textwrap

import numpy as np
import pandas as pd

from hfboot._base.words import counted
from hfboot.report._figures import medians, night_share, volatility
from hfboot.report._forecast import tomorrow
from hfboot.report._process import process_findings
from hfboot.report._risk import risk_findings
from hfboot.report._table import AssetReport

_JUMP_TESTS = {
    "scan": "scan_pvalue",
    "learnt tail": "scan_pvalue_learnt",
    "bootstrap": "jump_pvalue",
    "asymptotic": "jump_pvalue_asymptotic",
}
_CLEAREST = 10
_WIDTH = 100
# Each estimate's column, and the start of the names of its interval's columns.
_ESTIMATES = {"activity_index": "activity", "beta": "beta", "correlation": "correlation"}


def summary(report: AssetReport) -> str:
    settings = report.settings
    process = [_indented(line) for line in process_findings(report)]
    sections = [
        report.notes,
        _days(report),
        *(_forecasts(report) if settings.asks("risk") else []),
        _jumps(report) if settings.asks("jumps") else [],
        _estimates(report),
        ["The process", *process] if process else [],
        [f"Seed {settings.seed}, {settings.resamples:,} resamples a day."],
    ]
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def _indented(line: str) -> str:
    return textwrap.fill(line, _WIDTH, initial_indent="  ", subsequent_indent="    ")


def _days(report: AssetReport) -> list[str]:
    table = report.table
    usable = report.usable
    skipped = len(table) - len(usable)
    zeros = float(np.average(usable["zero_share"], weights=usable["n"]))
    lines = [
        f"Days read: {len(table):,}, from {table.index[0]:%Y-%m-%d} to {table.index[-1]:%Y-%m-%d}",
        f"Days skipped: {skipped:,}",
        f"Returns a day: {usable['n'].median():,.0f} (median), {zeros:.1%} of them zero",
    ]
    flags = table["flags"].str.split(", ").explode().value_counts().drop("", errors="ignore")
    if len(flags):
        lines.append("Days with flags: " + ", ".join(f"{count:,} {flag}" for flag, count in flags.items()))
    night = night_share(report.columns)
    if night is not None:
        lines.append(f"Nights: {table['overnight'].count():,} known, with {night:.0%} of the close-to-close variance")
    return lines


def _forecasts(report: AssetReport) -> list[list[str]]:
    return [
        ["Value at risk for tomorrow", *map(_indented, risk_findings(report))],
        ["Tomorrow's volatility", _indented(tomorrow(report))],
    ]


def _jumps(report: AssetReport) -> list[str]:
    usable = report.usable
    level = report.settings.level
    lines = [f"Jump days at the {100 * level:g}% level"]
    for name, column in jump_tests(usable).items():
        flagged = usable[column] <= level
        lines.append(f"  {name:<12}{flagged.sum():>5,} ({flagged.mean():.1%})")
    lines.append(f"  By chance alone, a test that holds its level flags about {level * len(usable):,.0f}.")
    lines.append(_indented(_discoveries(report)))
    if len(report.jumps):
        lines += ["", f"Clearest jumps, with the times at which they ended ({report.zone})"]
        for date, time, *numbers, note in jump_rows(report):
            lines.append(f"  {date:<12}{time:<10}{''.join(f'{cell:>9}' for cell in numbers)}  {note}".rstrip())
    return lines


def jump_tests(table: pd.DataFrame) -> dict[str, str]:
    """Return the name and the column of each test for jumps that has been run."""
    return {name: column for name, column in _JUMP_TESTS.items() if column in table and table[column].count()}


def _discoveries(report: AssetReport) -> str:
    clear = report.jumps[report.jumps["clear"]]
    found = f"{counted(len(clear), 'jump')} on {counted(clear['day'].nunique(), 'day')}" if len(clear) else "no jump"
    rate = f"At a false discovery rate of {100 * report.settings.level:g}%, the scan keeps {found}"
    if report.fitted.profile is None:
        return f"{rate}. No tail was learnt, so on rough volatility more of them may be false."
    return f"{rate} under the learnt tail."


def ranked_jumps(report: AssetReport) -> pd.DataFrame:
    """Return the jumps in the order of their p-values, which are those under the learnt tail where there is one."""
    jumps = report.jumps
    if report.fitted.profile is not None:
        jumps = jumps.assign(pvalue=jumps["pvalue_learnt"])
    return jumps.sort_values("pvalue", kind="stable")


def jump_rows(report: AssetReport) -> list[list[str]]:
    """Return a header, and the first of the ranked jumps."""
    rows = [["Date", "Time", "Return", "Score", "p-value", "Note"]]
    for _, jump in ranked_jumps(report).head(_CLEAREST).iterrows():
        notes = ["clear" if jump["clear"] else "may be chance"]
        if jump["reverted"]:
            notes.append("came back at once")
        time = "" if pd.isna(jump["time"]) else f"{jump['time']:%H:%M:%S}"
        numbers = [f"{jump['return']:+.2%}", f"{jump['score']:.1f}", f"{jump['pvalue']:.2g}"]
        rows.append([f"{jump['date']:%Y-%m-%d}", time, *numbers, ", ".join(notes)])
    return rows


def _estimates(report: AssetReport) -> list[str]:
    usable = report.usable
    settings = report.settings
    middle, low, high = volatility(medians(usable, "variance"), report.year)
    lines = [
        f"Median estimates, and median ends of their {100 * settings.confidence:g}% intervals",
        f"  {'volatility':<16}{middle:.1%} ({low:.1%} to {high:.1%}), within the day, for {report.year} days a year",
    ]
    for estimate, prefix in _ESTIMATES.items():
        known = usable[estimate].count() if estimate in usable else 0
        if known:
            name = estimate.replace("_", " ")
            middle, low, high = medians(usable, estimate, prefix)
            lines.append(f"  {name:<16}{middle:.2f} ({low:.2f} to {high:.2f}), on {counted(known, 'day')}")
    return lines


def findings(report: AssetReport) -> list[str]:
    """Say the same in sentences."""
    usable = report.usable
    confidence = f"{100 * report.settings.confidence:g}%"
    middle, low, high = volatility(medians(usable, "variance"), report.year)
    found = [
        *jump_findings(report),
        f"On a typical day, volatility within the trading hours was {middle:.1%} a year, and one day's returns pin "
        f"that down to between {low:.1%} and {high:.1%} with {confidence} confidence.",
    ]
    if "beta" in usable and usable["beta"].count():
        middle, low, high = medians(usable, "beta")
        found.append(
            f"The typical day's beta on the market was {middle:.2f}, with an interval from {low:.2f} to {high:.2f}."
        )
    found += process_findings(report)
    return found + risk_findings(report) if report.settings.asks("risk") else found


def jump_findings(report: AssetReport) -> list[str]:
    if not report.settings.asks("jumps"):
        return []
    usable = report.usable
    level = report.settings.level
    flagged = {name: (usable[column] <= level).sum() for name, column in _JUMP_TESTS.items() if column in usable}
    learnt = "" if report.fitted.profile is None else f", and on {flagged['learnt tail']:,} under the learnt tail"
    return [
        f"The scan finds a jump on {flagged['scan']:,} of {len(usable):,} days from {report.dates[0]} to "
        f"{report.dates[-1]}, at the {100 * level:g}% level{learnt}. A test that holds its level flags about "
        f"{level * len(usable):,.0f} by chance. {_discoveries(report)}",
        f"The bootstrap test of the whole day's variance flags {flagged['bootstrap']:,} days, and its textbook form "
        f"{flagged['asymptotic']:,}.",
    ]
