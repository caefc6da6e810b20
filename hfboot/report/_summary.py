"""The daily table in a few lines of text."""

import textwrap

import numpy as np
import pandas as pd

from hfboot._activity.pooled import PooledActivityTest
from hfboot._base.errors import InputError, collecting_warnings
from hfboot._gaussianity.pooled import PooledGaussianityTest
from hfboot.report._figures import medians, night_share, volatility
from hfboot.report._forecast import tomorrow
from hfboot.report._quality import quality_of
from hfboot.report._table import AssetReport, kept_on_report

JUMP_TESTS = {"scan": "scan_pvalue", "bootstrap": "jump_pvalue", "asymptotic": "jump_pvalue_asymptotic"}
_CLEAREST = 10
_WIDTH = 100
_ESTIMATES = [("activity index", "activity_index", "activity"), ("beta",) * 3, ("correlation",) * 3]
_OTHER_TESTS = {"not a diffusion": "activity_pvalue", "not locally Gaussian": "gaussianity_pvalue"}


def summary(report: AssetReport) -> str:
    settings = report.settings
    usable = report.usable
    sections = [report.notes, _days(report), _jumps(usable, report), _estimates(usable, report)]
    sections.append(
        [
            "The process",
            *(
                textwrap.fill(line, _WIDTH, initial_indent="  ", subsequent_indent="    ")
                for line in process_findings(report)
            ),
        ]
    )
    sections.append([f"Seed {settings.seed}, {settings.resamples:,} resamples a day."])
    sections.append(["Tomorrow's volatility", f"  {tomorrow(report)}"])
    return "\n\n".join("\n".join(lines) for lines in sections)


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


def _jumps(usable: pd.DataFrame, report: AssetReport) -> list[str]:
    level, jumps = report.settings.level, report.jumps
    lines = [f"Jump days at the {100 * level:g}% level"]
    for name, column in JUMP_TESTS.items():
        flagged = usable[column] <= level
        lines.append(f"  {name:<11}{flagged.sum():>6,} ({flagged.mean():.1%})")
    lines.append(f"  By chance alone, a test that holds its level flags about {level * len(usable):,.0f}.")
    lines.append(f"  {_discoveries(report)}")
    if len(jumps):
        lines += ["", f"Clearest jumps, with the times at which they ended ({report.zone})"]
        lines += [f"  {row[0]:<12}{row[1]:<10}" + "".join(f"{cell:>9}" for cell in row[2:5]) + f"  {row[5]}".rstrip()
                  for row in jump_rows(report)]  # fmt: skip
    return lines


def _discoveries(report: AssetReport) -> str:
    sure = report.jumps[report.jumps["passes_fdr"]]
    return (
        f"At a false discovery rate of {100 * report.settings.level:g}%, the scan keeps {len(sure):,} jump(s) on "
        f"{sure['day'].nunique():,} day(s)."
    )


def jump_rows(report: AssetReport) -> list[list[str]]:
    """Return a header, and the jumps with the smallest p-values."""
    clearest = report.jumps.nsmallest(_CLEAREST, "pvalue")
    return [["Date", "Time", "Return", "Score", "p-value", "Note" * bool(clearest["reverted"].any())]] + [
        [
            f"{jump['date']:%Y-%m-%d}",
            f"{jump['time']:%H:%M:%S}",
            f"{jump['return']:+.2%}",
            f"{jump['score']:.1f}",
            f"{jump['pvalue']:.2g}",
            "came back at once" if jump["reverted"] else "",
        ]
        for _, jump in clearest.iterrows()
    ]


def _estimates(usable: pd.DataFrame, report: AssetReport) -> list[str]:
    settings = report.settings
    middle, low, high = volatility(medians(usable, "variance"), report.year)
    lines = [
        f"Median estimates, and median ends of their {100 * settings.confidence:g}% intervals",
        f"  {'volatility':<16}{middle:.1%} ({low:.1%} to {high:.1%}), within the day, for {report.year} days a year",
    ]
    for name, estimate, prefix in _ESTIMATES:
        if estimate in usable and (known := usable[estimate].count()):
            middle, low, high = medians(usable, estimate, prefix)
            lines.append(f"  {name:<16}{middle:.2f} ({low:.2f} to {high:.2f}), on {known:,} days")
    return lines


def findings(report: AssetReport) -> list[str]:
    """Say the same in sentences."""
    usable, confidence = report.usable, f"{100 * report.settings.confidence:g}%"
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
    return found + process_findings(report)


def jump_findings(report: AssetReport) -> list[str]:
    table, usable, level = report.table, report.usable, report.settings.level
    jumps, bipower, textbook = ((usable[name] <= level).sum() for name in JUMP_TESTS.values())
    return [
        f"The scan finds a jump on {jumps:,} of {len(usable):,} days from {table.index[0]:%Y-%m-%d} to "
        f"{table.index[-1]:%Y-%m-%d}, at the {100 * level:g}% level. Chance alone would flag about "
        f"{level * len(usable):,.0f}. {_discoveries(report)}",
        f"The bootstrap test of the whole day's variance flags {bipower:,} days, and its textbook form {textbook:,}.",
    ]


def process_findings(report: AssetReport) -> list[str]:
    usable, level, quality = report.usable, report.settings.level, quality_of(report)
    if quality.why_powerless:
        daily = [
            f"One day's tests for a diffusion and for Gaussianity have little or no power {quality.why_powerless}."
        ]
    else:
        daily = [
            f"The price tests as {finding} on {(usable[column] <= level).sum():,} of {tested:,} days, where chance "
            f"would give about {level * tested:,.0f}."
            for finding, column in _OTHER_TESTS.items()
            if (tested := usable[column].count())
        ]
    return _pooled_findings(report) + daily


@kept_on_report
def _pooled_findings(report: AssetReport) -> list[str]:
    days, settings = report.days[(report.table["status"] == "ok").to_numpy()], report.settings
    if report.fitted.periodicity is not None:
        days = report.fitted.periodicity.adjust(days)
    try:
        with collecting_warnings() as doubts:
            activity = PooledActivityTest(confidence_level=settings.confidence).run(days)
            gaussianity = PooledGaussianityTest().run(days)
    except InputError:
        return ["The days are too few or too short to be judged together."]
    is_low, is_fat = activity.reject(settings.level), gaussianity.reject(settings.level)
    return [
        f"Over {activity.days_used:,} days together, the activity index is {activity.index:.2f} ({activity.low:.2f} to "
        f"{activity.high:.2f}), which is {'below' if is_low else 'not below'} a diffusion's 2 "
        f"(p-value {activity.pvalue:.2g}).",
        f"Together, the returns {'do not fit' if is_fat else 'fit'} a normal law of moving volatility "
        f"(p-value {gaussianity.pvalue:.2g})."
        + " Many small jumps or rough volatility are enough for that."
        * (is_low or is_fat),
        *map(str, doubts[:1]),
    ]
