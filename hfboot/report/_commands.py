"""What each subcommand does with its parsed flags."""

import argparse
import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from hfboot._base.errors import InputError, noting
from hfboot._base.words import counted
from hfboot._spillover.procedure import SpilloverTest
from hfboot.data.layout.paths import count_assets
from hfboot.data.reading.ticks import SeveralAssetsError
from hfboot.data.sources.folders import named_files
from hfboot.data.sources.streams import STANDARD_INPUT
from hfboot.report._analysis import analysis, blaming
from hfboot.report._console import deliver_jumps, progress_bar, tell_problems
from hfboot.report._demo import INTRODUCTION, demo_subject, score
from hfboot.report._files import JUMP_COLUMNS, Found, Output, check_outputs, write_report
from hfboot.report._folder import report_on_many, wants_parts
from hfboot.report._inspect import inspect as inspect
from hfboot.report._making import make_report
from hfboot.report._options import Request
from hfboot.report._report import report_of
from hfboot.report._settings import Settings
from hfboot.report._source import Asset, Source
from hfboot.report._spillover import spillover_summary
from hfboot.report._terminal import escaped, say

_SYMBOL = re.compile(r"[A-Z0-9^$][A-Z0-9.=_-]*")  # in capitals, unlike a mistyped file


def report(options: argparse.Namespace) -> None:
    _take_a_symbol_for_the_market(options)
    request = Request.of(options)
    inputs = [*options.files, options.market, options.quotes]
    _check_standard_input(inputs)
    if _is_market_run(options):
        check_outputs(_outputs(options)[1:], inputs)
        report_on_many(options, request)
        return
    if options.prune:
        raise InputError("--prune goes with a folder of parts as --out.")
    check_outputs(_outputs(options), inputs)
    # Under a name like results.parquet, a file of several symbols gets a folder of parts.
    may_be_parts = wants_parts(options) and not options.join and not options.symbol
    request = request._replace(is_one_asset=may_be_parts or options.join or STANDARD_INPUT in options.files)
    try:
        with progress_bar("Reading") as progress:
            found = analysis(options.files, request, progress)
    except SeveralAssetsError as error:
        if may_be_parts and not str(error).startswith("In --market"):
            report_on_many(options, request)
            return
        error.add_note("For a report on every symbol, pass --each-symbol.")
        raise
    _deliver(found, options)
    tell_problems(found.problems)


def _take_a_symbol_for_the_market(options: argparse.Namespace) -> None:
    """Read ``--market SPY`` as that symbol of the one file given, unless a file has that name."""
    market = options.market
    if market is None or market.exists() or options.market_symbol or len(options.files) > 1:
        return
    if _SYMBOL.fullmatch(str(market)):
        options.market_symbol = str(market)
        options.market = options.files[0]
        options.market_layout = options.market_layout or options.layout


def _outputs(options: argparse.Namespace) -> list[Output]:
    return [Output("--out", options.out), Output("--jumps", options.jumps, JUMP_COLUMNS, (".csv", ".parquet"))]


def _check_standard_input(inputs: list[Path | None]) -> None:
    if inputs.count(STANDARD_INPUT) > 1:
        raise InputError("Standard input can be read only once. Save it to a file.")


def _is_market_run(options: argparse.Namespace) -> bool:
    """Whether each file is an asset of its own. Files named by date are one asset, unless --out is a folder."""
    files = options.files
    out = options.out
    needs_parts = bool(options.scheduler or options.out_is_folder or (out is not None and out.is_dir()))
    if options.each_symbol:
        if options.join or options.symbol:
            raise InputError("--each-symbol makes a part for every symbol, so it takes neither --join nor --symbol.")
        return needs_parts or wants_parts(options)
    if options.join and needs_parts:
        raise InputError("--join makes one report, so it takes neither --scheduler nor a folder as --out.")
    if options.join or needs_parts:
        return needs_parts
    if len(files) == 1 and not files[0].is_dir():
        return wants_parts(options) and not out.suffix
    if wants_parts(options):
        return True
    names = named_files(files).values()
    assets = count_assets(names)
    return assets > 1 and not (options.symbol and assets < len(names))


def demo(options: argparse.Namespace) -> None:
    settings = Settings.of(options)
    check_outputs(_outputs(options))
    say(f"{INTRODUCTION}\n")
    subject, truth = demo_subject(settings.seed)
    with progress_bar() as progress:
        found = make_report(subject, settings, progress)
    _deliver(found, options)
    # The bad print is part of the show, so its warning is no cause for alarm on standard error.
    say("\n".join(["", *found.problems, "", score(found.table, truth, settings.level)]))


def spillover(options: argparse.Namespace) -> None:
    settings = Settings.of(options)
    source = Source.of(options)
    on_all_days = SpilloverTest(window=options.window, lag=options.lag, stop_after=settings.stop_after)
    after_jumps = SpilloverTest(after_jumps=True, lag=options.lag, stop_after=settings.stop_after)
    _check_standard_input([options.file_a, options.file_b, options.quotes])
    a = _load_one_of_two("FILE_A", options.file_a, source)
    b = _load_one_of_two("FILE_B", options.file_b, source.second(options, "b"))
    names = ["\n   ".join([asset.title, *asset.notes]) for asset in (a, b)]
    results = []
    with progress_bar() as progress, noting(lambda: [" ".join(name.split()) for name in names]):
        running = settings.run_options
        running["progress"] = partial(progress, "Permutations")
        for test in (on_all_days, after_jumps):
            results.append(test.run(a.days, b.days, **running))
            results.append(replace(test, lag=0).run(b.days, a.days, **running))
    say(spillover_summary(names, results, settings.level))


def _load_one_of_two(label: str, path: Path, source: Source) -> Asset:
    with blaming(label), progress_bar("Reading"):
        asset = source.load(path)
    tell_problems([f"In {label}: {problem}" for problem in asset.problems])
    return asset


def _deliver(found: Found, options: argparse.Namespace) -> None:
    report = report_of(found)
    lines = [report.summary()]
    if options.out is not None:
        write_report(found, options.out)
        lines.append(f"Wrote {counted(len(report.days), 'day')} to {escaped(str(options.out))}.")
    if options.jumps is not None:
        lines.append(deliver_jumps(report.jumps, options.jumps))
    say("\n".join(lines))
