"""The daily table in a few lines of text."""

import numpy as np
import pandas as pd

from hfboot.report._settings import Settings
from hfboot.report._table import Report

_STRONGEST = 5
_TRADING_DAYS = 252
_RETURNS_FOR_POWER = 200
_OTHER_TESTS = {"not a diffusion": "activity_pvalue", "not locally Gaussian": "gaussianity_pvalue"}


def summary(report: Report) -> str:
    table, settings = report.table, report.settings
    usable = table[table["status"] == "ok"]
    sections = [report.notes, _days(table, usable), _jumps(usable, report), _estimates(usable, settings)]
    sections.append([f"Seed {settings.seed}, {settings.resamples:,} resamples a day."])
    return "\n\n".join("\n".join(lines) for lines in sections)


def _days(table: pd.DataFrame, usable: pd.DataFrame) -> list[str]:
    skipped = len(table) - len(usable)
    zeros = float(np.average(usable["zero_share"], weights=usable["n"]))
    return [
        f"Days read: {len(table):,}, from {table.index[0]:%Y-%m-%d} to {table.index[-1]:%Y-%m-%d}",
        f"Days skipped: {skipped:,}",
        f"Returns a day: {usable['n'].median():,.0f} (median), {zeros:.1%} of them zero",
    ]


def _jumps(usable: pd.DataFrame, report: Report) -> list[str]:
    settings = report.settings
    lines = [f"Jump days at the {100 * settings.level:g}% level"]
    for name, column in (("bootstrap", "jump_pvalue"), ("asymptotic", "jump_pvalue_asymptotic")):
        flagged = usable[column] <= settings.level
        lines.append(f"  {name:<11}{flagged.sum():>6,} ({flagged.mean():.1%})")
    lines.append(f"  By chance alone, a test that holds its level flags about {settings.level * len(usable):,.0f}.")
    lines.append(f"  {_discoveries(usable['jump_pvalue_adjusted'], settings)}")
    strongest = strongest_days(report)
    if len(strongest):
        lines += ["", "Strongest jump days", "  date        statistic  p-value  jump share  largest return"]
        lines += [
            f"  {date:%Y-%m-%d}  {day['jump_statistic']:>9.2f}  {day['jump_pvalue']:>7.3g}  {day['jump_share']:>10.0%}"
            f"  {day['jump_return']:+.2%} at {day['jump_time']}"
            for date, day in strongest.iterrows()
        ]
    return lines


def _discoveries(adjusted: "pd.Series[float]", settings: Settings) -> str:
    found, needed = (adjusted <= settings.level).sum(), round(adjusted.count() / settings.level)
    line = f"At a false discovery rate of {100 * settings.level:g}%, {found:,} remain."
    if not found and settings.resamples + 1 < needed:
        line += f" Warning: a lone jump day could pass only with --resamples {needed}."
    return line


def _estimates(usable: pd.DataFrame, settings: Settings) -> list[str]:
    middle, low, high = _volatility(usable)
    lines = [
        f"Median estimates, and median ends of their {100 * settings.confidence:g}% intervals",
        f"  {'volatility':<16}{middle:.1%} ({low:.1%} to {high:.1%}), within the day, for {_TRADING_DAYS} days a year",
    ]
    for name, estimate, prefix in (("activity index", "activity_index", "activity"), ("beta", "beta", "beta")):
        if estimate in usable and (known := usable[estimate].count()):
            middle, low, high = usable[[estimate, f"{prefix}_low", f"{prefix}_high"]].median()
            lines.append(f"  {name:<16}{middle:.2f} ({low:.2f} to {high:.2f}), on {known:,} days")
    return [*lines, "", f"Other rejections at the {100 * settings.level:g}% level", *_rejections(usable, settings)]


def _rejections(usable: pd.DataFrame, settings: Settings) -> list[str]:
    lines = []
    for finding, column in _OTHER_TESTS.items():
        flagged, tested = (usable[column] <= settings.level).sum(), usable[column].count()
        lines.append(f"  {finding:<22}{flagged:>6,} of {tested:,} days")
    return lines


def strongest_days(report: Report) -> pd.DataFrame:
    flagged = report.table[report.table["jump_pvalue"] <= report.settings.level]
    return flagged.sort_values(["jump_pvalue", "jump_statistic"], ascending=[True, False]).head(_STRONGEST)


def findings(report: Report) -> list[str]:
    """Say the same in sentences."""
    table, settings = report.table, report.settings
    usable, level, confidence = table[table["status"] == "ok"], settings.level, f"{100 * settings.confidence:g}%"
    jumps, textbook = ((usable[name] <= level).sum() for name in ("jump_pvalue", "jump_pvalue_asymptotic"))
    middle, low, high = _volatility(usable)
    found = [
        f"The test finds a jump on {jumps:,} of {len(usable):,} days from {table.index[0]:%Y-%m-%d} to "
        f"{table.index[-1]:%Y-%m-%d}, at the {100 * level:g}% level. Chance alone would flag about "
        f"{level * len(usable):,.0f}, and the textbook test flags {textbook:,}. "
        f"{_discoveries(usable['jump_pvalue_adjusted'], settings)}",
        f"On a typical day, volatility within the trading hours was {middle:.1%} a year, and one day's returns pin "
        f"that down to between {low:.1%} and {high:.1%} with {confidence} confidence.",
    ]
    if "beta" in usable and usable["beta"].count():
        middle, low, high = usable[["beta", "beta_low", "beta_high"]].median()
        found.append(
            f"The typical day's beta on the market was {middle:.2f}, with an interval from {low:.2f} to {high:.2f}."
        )
    for finding, column in _OTHER_TESTS.items():
        if tested := usable[column].count():
            flagged = (usable[column] <= level).sum()
            found.append(
                f"The price tests as {finding} on {flagged:,} of {tested:,} days, where chance would give about "
                f"{level * tested:,.0f}."
            )
    if usable["n"].median() < _RETURNS_FOR_POWER:
        found.append(
            f"With {usable['n'].median():,.0f} returns a day, the tests for a diffusion and for Gaussianity can find "
            "little."
        )
    return found


def _volatility(usable: pd.DataFrame) -> list[float]:
    return list(np.sqrt(_TRADING_DAYS * usable[["variance", "variance_low", "variance_high"]].median()))
