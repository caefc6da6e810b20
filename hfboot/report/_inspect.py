"""What ``hfboot inspect`` shows: how a source is read, and why."""

import argparse
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from hfboot._base.errors import InputError, collecting_warnings, noting
from hfboot.data.layout.detection import as_one
from hfboot.data.layout.record import Layout, as_layout, as_names
from hfboot.data.reading.ticks import Reading, Ticks
from hfboot.data.sources.cells import listed
from hfboot.report._drafts import replacing
from hfboot.report._files import Output, check_outputs
from hfboot.report._source import Source, session_lines
from hfboot.report._terminal import escaped, say, tell

_SHAPES = {
    "one": "one asset in each file",
    "long": "long, with rows for each asset",
    "wide": "wide, with a column for each asset",
    "blocks": "a block of columns for each asset",
}
_SETTINGS = ("separator", "encoding", "skip_lines", "header_lines", "decimal", "dayfirst", "time_format", "records")
_MOST_SHOWN = 5
_BY_HAND = "A file that is not understood can be read with a layout written by hand, given as --layout."


def inspect(options: argparse.Namespace) -> None:
    source = Source.of(options)
    if options.out is not None and not _is_layout(options.out):
        check_outputs([Output("--out", options.out, ["version"], [".json"])], options.files)
    with collecting_warnings() as doubts, noting(lambda: map(str, doubts)):
        with noting(lambda: [] if source.layout else [_BY_HAND]):
            reading = Reading(options.files, source.wanted(every_asset=source.symbol is None))
        for layout in reading.layouts[:_MOST_SHOWN]:
            say("\n".join(_layout_lines(layout)))
        if options.out is not None and reading.layouts:  # before the rows are read, so that it can be mended
            with replacing(options.out) as draft:
                draft.write_text(as_one(reading.layouts).to_json(), "utf-8")
            say(f"Wrote the layout to {escaped(str(options.out))}.")
        assets = {source.symbol: reading.one_asset()} if source.symbol else reading.each_asset()
        say("\n".join(_asset_lines(assets)))
    for doubt in doubts:
        tell("warning", str(doubt))
    say("\n".join(_session_lines(source, assets)))


def _is_layout(path: Path) -> bool:
    with suppress(InputError, OSError):
        return path.stat().st_size < 2**24 and as_layout(path) is not None
    return False


def _layout_lines(layout: Layout) -> Iterator[str]:
    yield f"Layout: {_SHAPES[layout.shape]}."
    for role, names in layout.columns.items():
        yield f"  {role}: {listed(as_names(names))}"
    assets: Any = layout.assets
    for symbol, roles in list(assets.items())[:_MOST_SHOWN]:
        yield f"  {symbol}: {', '.join(f'{role} in {listed(as_names(names))}' for role, names in roles.items())}"
    if len(assets) > _MOST_SHOWN:
        yield f"  and {len(assets) - _MOST_SHOWN:,} more assets"
    for name, value in layout.rows.items():
        yield f"  rows: those whose {name!r} is {value!r}"
    if layout.carry_quotes:
        yield "  quotes: a side that a row leaves out stays as it was"
    settings = {name: getattr(layout, name) for name in _SETTINGS}
    yield f"  written with: {', '.join(f'{name} {value!r}' for name, value in settings.items() if value is not None)}"
    reasons: dict[str, list[str]] = {}
    for name, reason in (layout.unused or {}).items():
        reasons.setdefault(reason, []).append(name)
    yield from (f"  left out: {listed(names)}. {reason}" for reason, names in reasons.items())
    if layout.evidence:
        yield "Evidence:"
        yield from (f"  {name}: {why}" for name, why in layout.evidence.items())


def _asset_lines(assets: Mapping[str, Ticks]) -> Iterator[str]:
    name, first = next(iter(assets.items()))
    yield f"Read {sum(len(each.table) for each in assets.values()):,} rows, of {listed(list(assets))}."
    yield f"Detected: {first.detected}."
    yield f"The first rows of {name!r}:"
    rows = first.table[:_MOST_SHOWN].reset_index().to_string(index=False, float_format="{:.10g}".format)
    yield from (f"  {line}" for line in rows.splitlines())


def _session_lines(source: Source, assets: Mapping[str, Ticks]) -> Iterator[str]:
    bars = {}
    failure = None
    with collecting_warnings() as doubts:
        quotes = source.quotes_of_each(list(assets))
        for name, ticks in assets.items():
            try:
                bars[name] = source.bars_of(ticks, [], quotes.get(name))
            except InputError as error:
                failure = error
        doubts.clear()  # those of the prices are the report's to tell
        plans = source.plan_of_each(bars)
    if not plans:
        yield f"Session: not known. {failure or ''}"
    sessions: dict[str, list[str]] = {}
    for name, plan in plans.items():
        sessions.setdefault(str(plan.session), []).append(name)
    for names in list(sessions.values())[:_MOST_SHOWN]:
        yield from session_lines(plans[names[0]].session)
        if len(sessions) > 1:
            yield f"  for: {listed(names)}"
    for doubt in doubts:
        tell("warning", str(doubt))
