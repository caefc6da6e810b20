"""The daily table in a few lines of text."""

import numpy as np
import pandas as pd

from hfboot.report._settings import Settings
from hfboot.report._table import Report

_STRONGEST = 5
_TRADING_DAYS = 252
# From here on, stale prices or a coarse tick spoil the intervals.
_MANY_ZEROS = 0.2


def summary(report: Report) -> str:
    table, settings = report.table, report.settings
    usable = table[table["status"] == "ok"]
    sections = [_days(table, usable) + report.notes, _jumps(usable, settings), _estimates(usable, settings)]
    sections.append([f"Seed {settings.seed}, {settings.resamples:,} resamples a day."])
    return "\n\n".join("\n".join(lines) for lines in sections)


def reasons(table: pd.DataFrame) -> str:
    counts = table["status"][table["status"] != "ok"].value_counts()
    return ", ".join(f"{count:,} {status}" for status, count in counts.items())


def _days(table: pd.DataFrame, usable: pd.DataFrame) -> list[str]:
    skipped = len(table) - len(usable)
    zeros = float(np.average(usable["zero_share"], weights=usable["n"]))
    lines = [
        f"Days read: {len(table):,}, from {table.index[0]:%Y-%m-%d} to {table.index[-1]:%Y-%m-%d}",
        f"Days skipped: {skipped:,}" + (f" ({reasons(table)})" if skipped else ""),
        f"Returns a day: {usable['n'].median():,.0f} (median), {zeros:.1%} of them zero",
    ]
    if zeros > _MANY_ZEROS:
        lines.append("With so many zeros the tests lose power and the intervals mislead. Try a coarser grid.")
    return lines


def _jumps(usable: pd.DataFrame, settings: Settings) -> list[str]:
    lines = [f"Jump days at the {100 * settings.level:g}% level"]
    for name, column in (("bootstrap", "jump_pvalue"), ("asymptotic", "jump_pvalue_asymptotic")):
        flagged = usable[column] <= settings.level
        lines.append(f"  {name:<11}{flagged.sum():>6,} ({flagged.mean():.1%})")
    lines.append(f"  By chance alone, a test that holds its level flags about {settings.level * len(usable):,.0f}.")
    lines.append(f"  {_discoveries(usable['jump_pvalue_adjusted'], settings)}")
    flagged_days = usable[usable["jump_pvalue"] <= settings.level]
    strongest = flagged_days.sort_values(["jump_pvalue", "jump_statistic"], ascending=[True, False]).head(_STRONGEST)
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
    middle, low, high = np.sqrt(_TRADING_DAYS * usable[["variance", "variance_low", "variance_high"]].median())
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
    for finding, column in (("not a diffusion", "activity_pvalue"), ("not locally Gaussian", "gaussianity_pvalue")):
        flagged, tested = (usable[column] <= settings.level).sum(), usable[column].count()
        lines.append(f"  {finding:<22}{flagged:>6,} of {tested:,} days")
    return lines
