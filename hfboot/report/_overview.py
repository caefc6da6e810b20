"""A market's page: its answers, its days, and a sortable table of the key figures that its assets' parts hold."""

import json
import math
import os
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
import pandas as pd

from hfboot._base.words import counted
from hfboot.data.sources.cells import listed
from hfboot.report import _html as html
from hfboot.report._drafts import replacing
from hfboot.report._figure_table import figures_table
from hfboot.report._figures import Figures, figures_of
from hfboot.report._market_days import by_day, day_by_day, some, stored_days
from hfboot.report._parts import Facts, stored_facts
from hfboot.report._problems import Problems
from hfboot.report._risk import point_forecast
from hfboot.report._settings import Settings
from hfboot.report._table import AssetReport

_FIRST_ROWS = 100  # as in page.css: a browser takes seconds to lay out thousands


def overview_paths(out: Path) -> tuple[Path, Path]:
    """Return the page's place, which is beside the folder, and the place within it that release 0.2.0 used.

    Polars refuses a folder that holds anything but Parquet files.
    """
    folder = out.resolve()
    return folder.parent / f"{folder.name}-overview.html", folder / "_overview.html"


def clear_the_folder(out: Path) -> None:
    """Move a page that an earlier release left among the parts to its place."""
    path, within = overview_paths(out)
    if within.is_symlink() or not _is_ours(within):
        return
    with suppress(OSError):  # it is made from the parts, so nothing is lost if it cannot be kept
        if not os.path.lexists(path):
            within.rename(path)
    within.unlink(missing_ok=True)


def write_overview(out: Path, errors: Mapping[str, str], settings: Settings) -> Path | None:
    """Write the page and return its path, unless a file that is not ours has that name."""
    path = overview_paths(out)[0]
    if path.is_symlink() or (path.exists() and not _is_ours(path)):
        return None
    stored = {part: stored_facts(part) for part in sorted(out.glob("part-*.parquet"))}
    parts = [part for part, facts in stored.items() if "figures" in facts]
    days = by_day(stored_days(some(parts)))
    text = overview(out.resolve().name, [stored[part] for part in parts], days, errors, settings)
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", errors="replace")
    return path


def key_facts(report: AssetReport, name: str) -> Facts:
    """Return what the page needs of an asset."""
    figures = figures_of(report.dates, report.columns, report.jump_columns, report.year)
    figures = figures._replace(step=report.fitted.step.seconds)
    risk = point_forecast(report) if report.settings.asks("risk") else None
    if risk is not None:
        figures = figures._replace(
            value_at_risk=float(risk.value_at_risk), expected_shortfall=float(risk.expected_shortfall)
        )
    facts = {
        "name": name,
        "first": str(report.dates[0]),
        "last": str(report.dates[-1]),
        "figures": figures._asdict(),
        "notes": report.notes,
        "problems": report.problems,
    }
    return facts | {"session": report.flags["session"]} if "session" in report.flags else facts


def overview(
    title: str,
    assets: Sequence[Facts],
    days: pd.DataFrame,
    errors: Mapping[str, str],
    settings: Settings,
    shared: Sequence[str] = (),
) -> str:
    """Make the page. ``days`` is from `by_day`, and ``shared`` holds the problems that are no one asset's."""
    rows = {facts["name"]: Figures(**facts["figures"]) for facts in assets}
    subtitle = counted(len(rows), "asset")
    content = []
    if rows:
        subtitle += f" from {min(facts['first'] for facts in assets)} to {max(facts['last'] for facts in assets)}"
        cards = (html.card(question, figure, html.tag("p", more)) for question, figure, more in headlines(rows))
        content.append(html.tag("div", *cards, class_="cards"))
    if len(days):
        content.append(day_by_day(days, len(rows), settings.level))
    if rows:
        content.append(_assets(assets, settings))
    if errors:
        subtitle += f"; {len(errors):,} failed"
        content.append(html.section("Failed", html.table(["Asset", "Error"], sorted(errors.items()), "words")))
    content += _data(assets, shared)
    script = html.asset("overview.js") if rows else ""
    return html.document(title, f"{subtitle}. Seed {settings.seed}.", *content, script=script)


def _assets(assets: Sequence[Facts], settings: Settings) -> html.Html:
    rows: dict[str, Figures] = {}
    for facts in assets:
        link = html.tag("a", facts["name"], href=f"#asset={quote(facts['name'], safe='', errors='replace')}")
        label = html.tag("td", link, data_first=facts["first"], data_command=_command(facts, settings))
        rows[label] = Figures(**facts["figures"])._replace(last_date=facts["last"])
    table, legend = figures_table("Asset", rows, settings.level, "sortable")
    hint = html.tag(
        "p", "Click a heading to sort, and a name for its warnings and the way to its own page.", class_="note"
    )
    if len(rows) <= _FIRST_ROWS:
        return html.section("Assets", hint, table, legend)
    # It comes before the table, so that the other rows are hidden even while they load.
    box = html.tag("input", type="checkbox", id="every-row")
    choice = html.tag("p", html.tag("label", box, f" Show all {len(rows):,}, and not only the first {_FIRST_ROWS}"))
    return html.section("Assets", hint, choice, table, legend)


def _command(facts: Facts, settings: Settings) -> str:
    """Return what writes an asset's own page. Only the parts that the command made know their file."""
    name = facts["name"]
    page = f"{quote(name, safe='', errors='replace')}.html"
    if not facts.get("path"):
        return f"report[{json.dumps(name)}].save({json.dumps(page)})"
    words = ["hfboot", "report", facts["path"]]
    if facts.get("asset", {}).get("symbol") == name:
        words.append(f"--symbol={name}")
    return shlex.join([*words, f"--seed={facts.get('seed', settings.seed)}", f"--out={page}"])


def _data(assets: Sequence[Facts], shared: Sequence[str]) -> Iterator[html.Html]:
    sessions: dict[str, list[str]] = {}
    problems = Problems()
    for facts in assets:
        problems.add(facts["name"], facts.get("problems", []))
        if facts.get("session"):
            sessions.setdefault(facts["session"], []).append(facts["name"])
    stated = [f"The session of {listed(names)} is {session}." for session, names in sessions.items()]
    lines = [*stated, *shared, *problems.lines()]
    warnings = [[name, problem] for own in problems.kinds.values() for name, problem in own.items()]
    if warnings:
        table = html.table(["Asset", "Warning"], sorted(warnings), "words")
        details = html.tag("div", html.folded("Each asset's own warnings", table), id="warnings")
        yield html.section("The data", html.bullets(lines), details)
    elif lines:
        yield html.section("The data", html.bullets(lines))


def _is_ours(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return html.is_our_page(file.read(2**12).decode(errors="replace"))


def headlines(rows: Mapping[str, Figures]) -> Iterator[tuple[str, str, str]]:
    """Yield each question, the market's answer, and a sentence that goes on from that."""
    risk = _known(rows, "value_at_risk")
    if risk:
        riskiest = max(risk, key=risk.__getitem__)
        yield (
            "What may tomorrow cost?",
            f"{np.median(list(risk.values())):.2%}",
            f"is the median asset's 99% value at risk. {riskiest} has the highest, at {risk[riskiest]:.2%}.",
        )
    volatility = _known(rows, "volatility")
    wildest = max(volatility, key=volatility.__getitem__)
    yield (
        "How volatile?",
        f"{np.median(list(volatility.values())):.1%} a year",
        f"for the median asset. The most volatile is {wildest}, at {volatility[wildest]:.1%}.",
    )
    jumps = _known(rows, "sure_jumps")
    if jumps:
        jumpiest = max(jumps, key=jumps.__getitem__)
        most = f"in {counted(sum(map(bool, jumps.values())), 'asset')}." if jumps[jumpiest] else "in any asset."
        is_tied = list(jumps.values()).count(jumps[jumpiest]) > 1
        if jumps[jumpiest] and not is_tied:
            most += f" {jumpiest} has the most, with {jumps[jumpiest]:,}."
        yield "How many jumps?", f"{sum(jumps.values()):,} clear", most
    days = sum(row.days for row in rows.values())
    left_out = sum(row.left_out for row in rows.values())
    zeros = np.median([row.zero_share or 0 for row in rows.values()])
    yield (
        "How much is usable?",
        f"{math.floor(1000 * (days - left_out) / days) / 10:g}%",  # so that only all of them are 100%
        f"of {days:,} asset-days. The median asset has {zeros:.1%} zero returns.",
    )


def _known(rows: Mapping[str, Figures], figure: str) -> dict[str, Any]:
    return {name: getattr(row, figure) for name, row in rows.items() if getattr(row, figure) is not None}
