"""A market's page: a sortable table of its assets, from the key figures that their parts hold."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from hfboot._base.words import counted
from hfboot.data.sources.cells import listed
from hfboot.report import _html as html
from hfboot.report._drafts import replacing
from hfboot.report._figure_table import figures_table
from hfboot.report._figures import Figures, figures_of
from hfboot.report._parts import Facts, stored_facts
from hfboot.report._problems import Problems
from hfboot.report._settings import Settings
from hfboot.report._table import AssetReport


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
    stored = map(stored_facts, sorted(out.glob("part-*.parquet")))
    text = overview(out.resolve().name, [facts for facts in stored if "figures" in facts], errors, settings)
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", errors="replace")
    return path


def key_facts(report: AssetReport, name: str) -> Facts:
    """Return what the page needs of an asset."""
    facts = {
        "name": name,
        "first": str(report.dates[0]),
        "last": str(report.dates[-1]),
        "figures": figures_of(report.columns, report.jump_columns, report.year)._asdict(),
        "notes": report.notes,
        "problems": report.problems,
    }
    return facts | {"session": report.flags["session"]} if "session" in report.flags else facts


def overview(
    title: str, assets: Sequence[Facts], errors: Mapping[str, str], settings: Settings, shared: Sequence[str] = ()
) -> str:
    """Make the page. ``shared`` holds the problems that are no one asset's."""
    rows = {facts["name"]: Figures(**facts["figures"]) for facts in assets}
    subtitle = counted(len(rows), "asset")
    content = []
    if rows:
        subtitle += f" from {min(facts['first'] for facts in assets)} to {max(facts['last'] for facts in assets)}"
        cards = (html.card(question, figure, html.tag("p", more)) for question, figure, more in headlines(rows))
        content.append(html.tag("div", *cards, class_="cards"))
        content.append(html.section("Assets", *figures_table("Asset", rows, settings.level, "sortable")))
    if errors:
        subtitle += f"; {len(errors):,} failed"
        content.append(html.section("Failed", html.table(["Asset", "Error"], sorted(errors.items()), "words")))
    subtitle += f". Seed {settings.seed}. Click a heading to sort."
    return html.document(
        title, subtitle, *content, *_data(assets, shared), script=html.asset("sort.js") if rows else ""
    )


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
        details = html.tag("details", html.tag("summary", "Each asset's own warnings"), table)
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
        most = f"in all. {jumpiest} has the most, with {jumps[jumpiest]:,}." if jumps[jumpiest] else "in any asset."
        yield "How many jumps?", f"{sum(jumps.values()):,} clear", most
    days = sum(row.days for row in rows.values())
    left_out = sum(row.left_out for row in rows.values())
    zeros = np.median([row.zero_share or 0 for row in rows.values()])
    yield (
        "How much is usable?",
        f"{1 - left_out / days:.1%}",
        f"of {days:,} asset-days. The median asset has {zeros:.1%} zero returns.",
    )


def _known(rows: Mapping[str, Figures], figure: str) -> dict[str, Any]:
    return {name: getattr(row, figure) for name, row in rows.items() if getattr(row, figure) is not None}
