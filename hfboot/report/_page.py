"""The report as a tear sheet: the answers first, then the years, the jumps and the data."""

import calendar
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from hfboot import plots
from hfboot._base.errors import collecting_warnings
from hfboot._base.words import counted
from hfboot.report import _html as html
from hfboot.report._cards import cards, when
from hfboot.report._figure_table import figures_table
from hfboot.report._figures import figures_of
from hfboot.report._forecast import tomorrow
from hfboot.report._html import Html, tag
from hfboot.report._process import process_findings
from hfboot.report._quality import Check, Quality, quality_of
from hfboot.report._risk import record_of, risk_findings
from hfboot.report._summary import jump_findings, jump_rows, ranked_jumps
from hfboot.report._table import AssetReport

_PATHS = 6


def page(report: AssetReport) -> str:
    subtitle = (
        f"{counted(len(report.dates), 'day')} from {report.dates[0]} to {report.dates[-1]}, with "
        f"{report.usable['n'].median():,.0f} returns a day. Times: {report.zone}."
    )
    with collecting_warnings():  # the section on the data has them already
        content = list(_content(report))
    return html.document(report.asset.title, subtitle, *content)


def _content(report: AssetReport) -> Iterator[Html]:
    yield tag("div", *cards(report), class_="cards")
    yield _trust(quality_of(report), report.problems)
    yield _volatility_chart(report)
    if report.settings.asks("risk"):
        yield _tomorrow(report)
    yield html.section("By year", *_years(report))
    if report.settings.asks("jumps"):
        yield from _jumps(report)
    if process_findings(report):
        yield html.section("Is the price a diffusion?", html.bullets(process_findings(report)))
    yield _data(report)


def _data(report: AssetReport) -> Html:
    settings = [[name, _setting(value)] for name, value in report.recipe().items() if value is not None]
    content = [
        html.bullets(report.problems),
        _data_charts(report),
        html.folded("How the prices were read, and which estimators were taken", html.bullets(report.notes)),
        html.folded("Settings", html.table(["Setting", "Value"], settings, "words")),
    ]
    return tag("section", tag("h2", "The data"), *content, id="data")


def _setting(value: object) -> str:
    if isinstance(value, dict):
        return "pinned"
    return ", ".join(value) if isinstance(value, tuple) else str(value)


def _trust(quality: Quality, problems: list[str]) -> Html:
    is_fine = all(check.is_fine for check in quality.checks)
    items = [_check(check) for check in quality.checks]
    if problems:
        link = tag("a", "The data", href="#data")
        items.append(tag("li", tag("strong", "Warnings: "), f"{len(problems):,}, listed under ", link, "."))
    verdict = "These checks found no fault" if is_fine else "With care"
    return html.card(
        "Can the data be trusted?", verdict, tag("ul", *items), kind="checks" if is_fine else "checks care"
    )


def _check(check: Check) -> Html:
    if check.is_fine:
        name = tag("strong", f"{check.name}: ")
    else:
        name = tag("strong", f"{check.name} (take care): ", class_="mind")
    return tag("li", name, f"{check.finding}.")


def _volatility_chart(report: AssetReport) -> Html:
    results = [report.result("Variance")]
    caption = "Each day's volatility, with its interval."
    if report.settings.asks("jumps"):
        results.append(report.result("Scan"))
        caption = "Each day's volatility, with its interval and the days that the scan flags."
    draw = partial(plots.daily_variance, *results, level=report.settings.level, days_a_year=report.year)
    return html.chart(draw, caption, wide=True)


def _tomorrow(report: AssetReport) -> Html:
    content = [html.bullets([f"Tomorrow's volatility: {tomorrow(report)}", *risk_findings(report)])]
    record = record_of(report)
    if record is not None:
        caption = "Each day's return from close to close, and the value at risk that was forecast for it."
        content.append(html.chart(record.plot, caption, wide=True))
    return html.section("Tomorrow's risk", *content)


def _years(report: AssetReport) -> list[Html]:
    years = pd.DatetimeIndex(report.dates).year.to_numpy()
    rows = {}
    for year in np.unique(years):
        in_year = years == year
        columns = {name: column[in_year] for name, column in report.columns.items()}
        jumps = {name: column[in_year[report.jump_columns["day"]]] for name, column in report.jump_columns.items()}
        jumps["day"] = jumps["day"] - np.argmax(in_year)
        rows[str(year)] = figures_of(report.dates[in_year], columns, jumps, report.year)
    return figures_table("Year", rows, report.settings.level)


def _jumps(report: AssetReport) -> Iterator[Html]:
    if not len(report.jumps):
        yield html.section("Jumps", html.bullets(jump_findings(report)))
        return
    note = "The days that the scan flags in each month. Point at one for its dates."
    yield html.section("When did it jump?", _calendar(report), tag("p", note, class_="note"), _times_of_day(report))
    yield _jump_table(report)
    charts = (
        html.chart(
            partial(plots.day_path, report.days, jump["day"], jump_index=jump["index"], percent=True),
            f"{jump['return']:+.2%} on {when(jump)}",
        )
        for _, jump in ranked_jumps(report).drop_duplicates("day").head(_PATHS).iterrows()
    )
    yield html.section("The main jump days", tag("div", *charts, class_="charts"))


def _jump_table(report: AssetReport) -> Html:
    header, *rows = jump_rows(report)
    cells = []
    for date, time, *numbers, note in rows:
        kind = "remark clear" if note.startswith("clear") else "remark"
        cells.append([date, time.removesuffix(":00"), *numbers, tag("td", note, class_=kind)])
    clear = report.jumps["clear"].sum()
    notes = [f"Times are the ends of the returns ({report.zone}). A score is a return over the volatility around it."]
    if clear:
        notes.append(f"About {100 * report.settings.level:g}% of the clear jumps may be false.")
    if len(report.jumps) > len(rows):
        notes.append(
            f"These are {len(rows)} of the {len(report.jumps):,} that the scan flags, and --jumps lists them all."
        )
    return html.section(
        "The clearest jumps" if clear else "The likeliest jumps",
        html.table(header, cells),
        tag("p", " ".join(notes), class_="note"),
        html.bullets(jump_findings(report)),
    )


def _calendar(report: AssetReport) -> Html:
    dates = pd.DatetimeIndex(report.table.index)
    flagged = pd.DatetimeIndex(report.jumps["date"].unique())
    months = dates.to_period("M")
    jumped = flagged.to_period("M")
    most = jumped.value_counts().max()

    def cell(month: pd.Period) -> Html:
        if month not in months:
            return tag("td", "")
        own = flagged[jumped == month]
        shade = f"background: rgb(200 55 45 / {0.03 + 0.55 * len(own) / most:.2f})"
        return tag("td", len(own), style=shade, title=", ".join(own.strftime("%Y-%m-%d")))

    rows = (
        [year, *(cell(pd.Period(year=year, month=month, freq="M")) for month in range(1, 13))]
        for year in dates.year.unique()
    )
    return html.table(["Year", *calendar.month_abbr[1:]], rows, "calendar")


def _times_of_day(report: AssetReport) -> Html:
    if report.jumps["time"].isna().all():
        return Html()
    caption = "Jumps by the time of day at which they ended. Those from scheduled news stand out at its times."
    return html.chart(partial(plots.jump_times, report.jumps), caption, wide=True)


def _data_charts(report: AssetReport) -> Html:
    charts = []
    if report.fitted.periodicity is not None:
        caption = f"The usual volatility at each time of day ({report.zone})."
        charts.append(html.chart(partial(plots.periodicity, report.fitted.periodicity), caption))
    if report.asset.signature is not None:
        caption = (
            "The volatility of the mean day at other sampling steps. A rise to the left shows noise in the prices."
        )
        charts.append(html.chart(partial(report.asset.signature, days_a_year=report.year), caption))
    return tag("div", *charts, class_="charts")
