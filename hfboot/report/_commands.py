"""What each subcommand does with its parsed flags."""

import argparse
import re
import sys
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd
from rich.console import Console
from rich.progress import Progress

from hfboot._base.errors import InputError, collecting_warnings, noting, with_flags
from hfboot._base.warning_kinds import ReadingWarning
from hfboot._days.session import Session
from hfboot._spillover.procedure import SpilloverTest
from hfboot.data.layout.paths import count_assets
from hfboot.data.reading.ticks import SeveralAssetsError
from hfboot.data.sampling.returns import intraday_returns
from hfboot.data.sources.cells import listed
from hfboot.data.sources.folders import named_files
from hfboot.data.sources.streams import STANDARD_INPUT
from hfboot.report._analysis import analysis, blaming
from hfboot.report._demo import HOURS, demo_prices, score
from hfboot.report._files import JUMP_COLUMNS, Found, Output, check_outputs, names_a_folder, write_jumps, write_report
from hfboot.report._inspect import inspect as inspect
from hfboot.report._lock import only_writer
from hfboot.report._making import Subject, make_report
from hfboot.report._market import Job, Market, find_files, has_settings_of, run_files
from hfboot.report._options import Request
from hfboot.report._overview import clear_the_folder, overview_paths, write_overview
from hfboot.report._parts import lacking_columns, stored_seed, strays
from hfboot.report._problems import Problems
from hfboot.report._report import report_of
from hfboot.report._settings import Settings
from hfboot.report._source import Asset, Source, session_lines
from hfboot.report._spillover import spillover_summary
from hfboot.report._symbols import Symbol, with_sessions
from hfboot.report._terminal import escaped, say, tell

_MOST_SESSIONS = 5  # the overview has them all


def report(options: argparse.Namespace) -> None:
    request = Request.of(options)
    inputs = [*options.files, options.market, options.quotes]
    _check_standard_input(inputs)
    if _is_market_run(options):
        check_outputs(_outputs(options)[1:], inputs)
        _report_on_many(options, request)
        return
    if options.prune:
        raise InputError("--prune goes with a folder of parts as --out.")
    check_outputs(_outputs(options), inputs)
    # Under a name like results.parquet, a file of several symbols gets a folder of parts.
    may_be_parts = _names_a_folder(options) and not options.join and not options.symbol
    request = request._replace(is_one_asset=may_be_parts or options.join or STANDARD_INPUT in options.files)
    try:
        with _progress_bar("Reading") as progress:
            found = analysis(options.files, request, progress)
    except SeveralAssetsError as error:
        if may_be_parts and not str(error).startswith("In --market"):
            _report_on_many(options, request)
            return
        error.add_note("For a report on every symbol, pass --each-symbol.")
        raise
    _deliver(found, options)


def _outputs(options: argparse.Namespace) -> list[Output]:
    return [Output("--out", options.out), Output("--jumps", options.jumps, JUMP_COLUMNS, (".csv", ".parquet"))]


def _check_standard_input(inputs: list[Path | None]) -> None:
    if inputs.count(STANDARD_INPUT) > 1:
        raise InputError("Standard input can be read only once. Save it to a file.")


def _is_market_run(options: argparse.Namespace) -> bool:
    """Whether each file is an asset of its own. Files named by date are one asset, unless --out is a folder."""
    files, out = options.files, options.out
    needs_parts = bool(options.scheduler or options.out_is_folder or (out is not None and out.is_dir()))
    if options.each_symbol:
        if options.join or options.symbol:
            raise InputError("--each-symbol makes a part for every symbol, so it takes neither --join nor --symbol.")
        return needs_parts or _names_a_folder(options)
    if options.join and needs_parts:
        raise InputError("--join makes one report, so it takes neither --scheduler nor a folder as --out.")
    if options.join or needs_parts:
        return needs_parts
    if len(files) == 1 and not files[0].is_dir():
        return _names_a_folder(options) and not out.suffix
    if _names_a_folder(options):
        return True
    assets = count_assets(names := named_files(files).values())
    return assets > 1 and not (options.symbol and assets < len(names))


def _names_a_folder(options: argparse.Namespace) -> bool:
    out: Path | None = options.out
    return out is not None and names_a_folder(out, options.out_is_folder or out.suffix == ".parquet")


def _report_on_many(options: argparse.Namespace, request: Request) -> None:
    settings = request.settings
    source = request.source
    out: Path | None = options.out
    if out is None or not _names_a_folder(options):
        raise InputError(
            "With many files or --scheduler, --out must name a folder for the Parquet parts; end a new one's name "
            "with a slash. For one report on them all, pass --join if they are of one asset, or else --each-symbol."
        )
    if options.jumps and options.jumps.resolve().is_relative_to(out.resolve()):
        raise InputError("--jumps is within the folder of parts, and would be read as one of them. Put it elsewhere.")
    if options.quotes:
        raise InputError("--quotes goes with one file of trades. For many files, use --clean.")
    with collecting_warnings() as doubts, noting(lambda: map(str, doubts)):
        symbols = _symbols(options, source, out)
    if symbols:  # otherwise each file's own run will tell of them
        _tell(list(map(str, doubts)))
    files = symbols or find_files(options.files, out)
    market = None
    if options.market is not None:
        with blaming("--market"):
            market = Market.at(request.market_source, options.market)
    with only_writer(out):
        # With a fresh seed, every part of an earlier run would be out of date.
        seed = stored_seed(out, files) if options.seed is None else None
        of_a_task = replace(settings, seed=settings.seed if seed is None else seed, workers=1)
        job = Job(source, of_a_task, market, lists_jumps=options.jumps is not None)
        clear_the_folder(out)
        errors, jumps = _make_parts(job, files, out, settings.workers, options.scheduler)
        if jumps:
            say(_write_jumps(_in_one_table([jumps[name] for name in files if name in jumps]), options.jumps))
        # What a run could not read may be the very input of a part that now seems to have none.
        is_whole = not errors and not any(
            re.search("left out|cut off", str(doubt)) for doubt in doubts if isinstance(doubt, ReadingWarning)
        )
        _account_for_strays(job, out, files, options.prune, is_whole)
        _account_for_columns(out)
        if len(errors) < len(files):  # a run that did nothing changes nothing
            _write_overview(out, errors, job.settings)
    if failed := len(errors):
        raise InputError(
            f"{failed:,} of {len(files):,} {_kind(files)} failed. Mend them and run this again: the rest is kept."
        )


def _write_overview(out: Path, errors: Mapping[str, str], settings: Settings) -> None:
    try:
        overview = write_overview(out, errors, settings)
    except OSError as error:  # the parts are whole, and the folder above them may not be ours to write in
        tell("warning", f"No overview was written: {error}")
        return
    if overview:
        say(f"Overview: {escaped(str(overview))}")
    else:
        tell("warning", f"No overview was written, since {overview_paths(out)[0]} is another file. Move that file.")


def _kind(files: Mapping[str, Path | Symbol]) -> str:
    return "symbols" if isinstance(next(iter(files.values())), Symbol) else "files"


def _symbols(options: argparse.Namespace, source: Source, out: Path) -> Mapping[str, Path | Symbol]:
    """Return the symbols if they were asked for, or if a lone file, or a data set's first piece, holds several."""
    files: list[Path] = options.files
    is_within = any(each.is_dir() and out.resolve().is_relative_to(each.resolve()) for each in files)
    if options.each_symbol and is_within:
        raise InputError("--out is within the folder of prices, and would be read with them. Put it elsewhere.")
    with _progress_bar("Reading"):
        if not options.each_symbol:
            if len(files) > 1 or is_within or options.symbol or options.scheduler:
                return {}
            pieces = named_files(files)
            first = next(iter(pieces))
            if count_assets(pieces.values()) > 1 or not first.is_file() or not source.holds_several(first):
                return {}
        return with_sessions(source, source.read_each(files), files[0])


def _make_parts(
    job: Job, files: Mapping[str, Path | Symbol], out: Path, workers: int, scheduler: str | None
) -> tuple[dict[str, str], dict[str, pd.DataFrame]]:
    """Return the errors, and the jumps if the job lists them."""
    made = short = 0
    errors = {}
    jumps = {}
    problems = Problems()
    sessions: dict[str, list[Session]] = {}
    with _progress_bar() as progress, closing(run_files(job, files, out, workers, scheduler)) as outcomes:
        for done, (name, outcome) in enumerate(outcomes, 1):
            made += outcome.part is not None
            short += outcome.part is not None and outcome.part.num_rows <= 2
            problems.add(name, outcome.problems)
            if outcome.session is not None:
                sessions.setdefault(str(outcome.session), []).append(outcome.session)
            if outcome.jumps is not None:
                jumps[name] = outcome.jumps
            if outcome.error:
                errors[name] = escaped(with_flags(outcome.error))
                tell("error", f"{name}: {outcome.error}")
            progress(_kind(files).capitalize(), done, len(files))
    _tell(list(problems.lines()))
    for alike in sorted(sessions.values(), key=len, reverse=True)[:_MOST_SESSIONS]:
        statement, *evidence = session_lines(alike[0])
        say("\n".join([f"{statement} That is for {len(alike):,} of the {_kind(files)}.", *evidence]))
    failed = len(errors)
    kept = len(files) - made - failed
    say(f"Parts in {escaped(str(out))}: {made:,} made, {kept:,} already up to date, {failed:,} failed.")
    say(f"Seed {job.settings.seed}.")
    if len(files) > 1 and _kind(files) == "files" and (short == made > 1 or count_assets(files) < len(files)):
        tell(
            "warning",
            "Each file was taken for an asset of its own, but they look like pieces of longer series. If so, pass "
            "--each-symbol, or for one asset --join and a file as --out: adjusted p-values, the periodicity and "
            "sessions that span files need that.",
        )
    return errors, jumps


def _in_one_table(jumps: list[pd.DataFrame]) -> pd.DataFrame:
    """Join the lists. A column holds one zone, so times of several exchanges keep only their clocks' readings."""
    if len({str(own["time"].dtype) for own in jumps}) > 1:
        jumps = [own.assign(time=own["time"].dt.tz_localize(None)) for own in jumps]
    return pd.concat([own for own in jumps if len(own)] or jumps[:1], ignore_index=True)


def _account_for_strays(job: Job, out: Path, files: Collection[str], prune: bool, is_whole: bool) -> None:
    if not (found := strays(out, files)):
        return
    names = listed([part.name for part in found], 50)
    if prune and not is_whole:
        tell(
            "warning",
            f"Nothing was pruned, since some of the input failed or was left out. {len(found):,} part(s) in {out} have "
            f"no file in this run: {names}. Mend the input and run this again, or delete them yourself.",
        )
        return
    if not prune:
        unlike = sum(not has_settings_of(job, part) for part in found)
        tell(
            "warning",
            f"{len(found):,} part(s) in {out} have no file in this run, and {unlike:,} of them have other settings: "
            f"{names}. They are still read with the rest. Pass --prune to remove them.",
        )
        return
    for part in found:
        part.unlink()
    say(f"Removed {len(found):,} part(s) that have no file in this run: {names}.")


def _account_for_columns(out: Path) -> None:
    parts, columns = lacking_columns(out)
    if parts:
        tell(
            "warning",
            f"{len(parts):,} part(s) in {out} lack the columns {listed(columns)}, since another release or other flags "
            f"made them: {listed([part.name for part in parts])}. A reader that takes the first part's columns will "
            "hide those, or fail. Run the command on their files again, or remove them.",
        )


def demo(options: argparse.Namespace) -> None:
    settings = Settings.of(options)
    check_outputs(_outputs(options))
    prices, truth = demo_prices(settings.seed)
    say("Simulated five-minute prices, with stochastic volatility and a jump on one day in ten.\n")
    asset = Asset("Simulated prices", intraday_returns(prices, hours=HOURS))
    with _progress_bar() as progress:
        found = make_report(Subject(asset), settings, progress)
    _deliver(found, options)
    say(f"\n{score(found.table, truth, settings.level)}")


def spillover(options: argparse.Namespace) -> None:
    settings, source = Settings.of(options), Source.of(options)
    forms = [partial(SpilloverTest, window=options.window), partial(SpilloverTest, after_jumps=True)]
    tests = [form(lag=lag, stop_after=settings.stop_after) for form in forms for lag in (options.lag, 0)]
    _check_standard_input([options.file_a, options.file_b, options.quotes])
    names, assets = [], []
    for label, path, own in (("A", options.file_a, source), ("B", options.file_b, source.second(options, "b"))):
        with blaming(f"FILE_{label}"), _progress_bar("Reading"):
            asset = own.load(path)
        names.append("\n   ".join([asset.title, *asset.notes]))
        assets.append(asset.days)
        _tell([f"In FILE_{label}: {problem}" for problem in asset.problems])
    with _progress_bar() as progress, noting(lambda: [" ".join(name.split()) for name in names]):
        results = [
            test.run(*pair, **settings.run_options, progress=partial(progress, "Permutations"))
            for test, pair in zip(tests, 2 * [assets, assets[::-1]], strict=True)
        ]
    say(spillover_summary(names, results, settings.level))


def _deliver(found: Found, options: argparse.Namespace) -> None:
    report = report_of(found)
    lines = [report.summary()]
    if options.out is not None:
        write_report(found, options.out)
        lines.append(f"Wrote {len(report.days):,} days to {escaped(str(options.out))}.")
    if options.jumps is not None:
        lines.append(_write_jumps(report.jumps, options.jumps))
    say("\n".join(lines))
    _tell(report.problems)


def _write_jumps(jumps: pd.DataFrame, path: Path) -> str:
    write_jumps(jumps, path)
    return f"Wrote {len(jumps):,} jumps to {escaped(str(path))}."


def _tell(problems: list[str]) -> None:
    for problem in problems:
        tell("warning", problem)


@contextmanager
def _progress_bar(first: str = "Starting") -> Iterator[Callable[[str, int, int], object]]:
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(first, total=None)
        yield lambda label, done, total: bar.update(task, description=label, completed=done, total=total)
