"""The report as one HTML page that needs nothing else."""

import base64
import io
from collections.abc import Callable, Iterator
from functools import partial
from html import escape
from typing import Any

import numpy as np

from hfboot import plots
from hfboot._base.errors import InputError, collecting_warnings
from hfboot._base.optional import require
from hfboot._gaussianity.local_cdf import LocalCDF
from hfboot._jumps.bipower import JumpTest
from hfboot.report._forecast import tomorrow
from hfboot.report._summary import findings, jump_rows
from hfboot.report._table import Report

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; max-width: 56rem; margin: 2rem auto; padding: 0 1rem }
h1, li, td { overflow-wrap: anywhere } h1 { font-size: 1.6rem } h2 { font-size: 1.2rem; margin-top: 2rem }
img { width: 100% } figure { margin: 1.5rem 0 } figcaption { color: #555; font-size: .9rem } li { margin: .3rem 0 }
table { border-collapse: collapse }
th, td { text-align: left; padding: .2rem 1.2rem .2rem 0; border-bottom: 1px solid #ddd }
"""


def page(report: Report) -> str:
    header, *rows = jump_rows(report)
    with collecting_warnings():  # the section on the data has them already
        first, *figures = _figures(report)
    parts = [
        f"<h1>{escape(report.title)}</h1>",
        "<h2>Findings</h2>",
        _list(findings(report)),
        first,
        *([f"<h2>Clearest jumps ({escape(report.zone)})</h2>", _table(header, rows)] if rows else []),
        "<h2>A closer look</h2>",
        *figures,
        "<h2>The data and its problems</h2>",
        _list([*report.notes, *(report.problems or ["No problems were found."])]),
        "<h2>Settings</h2>",
        _table(
            ["Setting", "Value"], [[name, str(value)] for name, value in report.recipe().items() if value is not None]
        ),
        "<h2>Tomorrow's volatility</h2>",
        f"<p>{escape(tomorrow(report))}</p>",
    ]
    return (
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width">\n'
        f"<title>{escape(report.title)}</title>\n"
        f"<style>{_STYLE}</style>\n" + "\n".join(parts) + "\n</html>\n"
    )


def _list(items: list[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(item)}</li>" for item in items) + "</ul>"


def _table(header: list[str], rows: list[list[str]]) -> str:
    cells = [("th", header), *(("td", row) for row in rows)]
    return (
        "<table>"
        + "".join("<tr>" + "".join(f"<{tag}>{escape(c)}</{tag}>" for c in row) + "</tr>" for tag, row in cells)
        + "</table>"
    )


def _figure(draw: Callable[..., Any], caption: str) -> str:
    figure, image = require("matplotlib.figure", "cli").Figure(figsize=(9, 3.3), layout="constrained"), io.BytesIO()
    try:
        draw(ax=figure.subplots())
    except InputError as error:
        return f"<p>One plot could not be drawn. {escape(str(error))}</p>"
    figure.savefig(image, format="png", dpi=130, metadata={"Software": None})
    source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
    return f'<figure><img src="{source}" alt="{escape(caption)}"><figcaption>{escape(caption)}</figcaption></figure>'


def _figures(report: Report) -> Iterator[str]:
    table, settings, results = report.table, report.settings, report.results
    yield _figure(
        partial(plots.daily_variance, results["Variance"], results["Scan"], level=settings.level),
        "Each day's variance, with its interval and the jump days.",
    )
    date = table["scan_pvalue"].fillna(1 + table["jump_pvalue"]).idxmin()
    day = int(np.flatnonzero(table.index == date)[0])
    one, named = report.days[[day]], f"{date:%Y-%m-%d}"
    jumps = JumpTest(periodicity=report.periodicity).run(one, **settings.run_options, keep_replicates=True)
    scanned = results["Scan"].status[day] == "ok"
    place = results["Scan"].jump_index[day] if scanned else jumps.jump_index[0]
    yield _figure(
        partial(plots.day_path, one, jump_index=place),
        f"The price on {named}, the day most like a jump day.",
    )
    shifted = " They are shifted by what the day's zero returns do to it." if jumps.zero_share[0] else ""
    yield _figure(
        partial(plots.replicates, jumps, 0),
        f"The jump statistic of {named}, beside those of jump-free days like it.{shifted}",
    )
    yield _figure(
        lambda ax: plots.local_cdf(LocalCDF().run(one[0], rng=settings.seed), ax=ax),
        f"The returns of {named} without their jumps, scaled by their local volatility, beside the normal law.",
    )
    if report.periodicity is not None:
        yield _figure(partial(plots.periodicity, report.periodicity), "The usual volatility at each time of day.")
    if report.signature is not None:
        yield _figure(
            report.signature, "The variance at other sampling steps. A rise to the left shows noise in the prices."
        )
