"""The command's run on a market, with a folder of parts as its output."""

import argparse
import re
from collections.abc import Collection, Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pandas as pd

from hfboot._base.errors import InputError, collecting_warnings, noting, with_flags
from hfboot._base.warning_kinds import ReadingWarning
from hfboot._base.words import counted
from hfboot._days.session import Session
from hfboot.data.layout.paths import count_assets
from hfboot.data.sources.cells import listed
from hfboot.data.sources.folders import named_files
from hfboot.data.sources.streams import STANDARD_INPUT
from hfboot.report._analysis import blaming
from hfboot.report._console import deliver_jumps, progress_bar, tell_problems
from hfboot.report._files import names_a_folder
from hfboot.report._lock import only_writer
from hfboot.report._market import Job, Market, digest_of, find_files, has_settings_of, run_files
from hfboot.report._options import Request
from hfboot.report._overview import clear_the_folder, overview_paths, write_overview
from hfboot.report._parts import lacking_columns, stored_seed, strays
from hfboot.report._problems import Problems
from hfboot.report._settings import Settings
from hfboot.report._source import Source, session_lines
from hfboot.report._symbols import Symbol, symbols_in
from hfboot.report._terminal import escaped, say, tell

_MOST_SESSIONS = 5  # the overview has them all


def wants_parts(options: argparse.Namespace) -> bool:
    out: Path | None = options.out
    return out is not None and names_a_folder(out, options.out_is_folder or out.suffix == ".parquet")


def report_on_many(options: argparse.Namespace, request: Request) -> None:
    settings = request.settings
    source = request.source
    out: Path | None = options.out
    if out is None or not wants_parts(options):
        raise InputError(
            "With many files or --scheduler, --out must name a folder for the Parquet parts; end a new one's name "
            "with a slash. For one report on them all, pass --join if they are of one asset, or else --each-symbol."
        )
    if options.jumps and options.jumps.resolve().is_relative_to(out.resolve()):
        raise InputError("--jumps is within the folder of parts, and would be read as one of them. Put it elsewhere.")
    if options.quotes == STANDARD_INPUT:
        raise InputError("With a folder of parts, --quotes is read more than once. Save standard input to a file.")
    with collecting_warnings() as doubts, noting(lambda: map(str, doubts)):
        symbols = _symbols(options, source, out)
    if symbols:  # otherwise each file's own run will tell of them
        tell_problems(list(map(str, doubts)))
    files = symbols or find_files(options.files, out)
    market = None
    if options.market is not None:
        with blaming("--market"):
            market = Market.at(request.market_source, options.market)
    with blaming("--quotes"):
        quotes = None if options.quotes is None else digest_of(options.quotes)
    with only_writer(out):
        # With a fresh seed, every part of an earlier run would be out of date.
        seed = stored_seed(out, files) if options.seed is None else None
        of_a_task = replace(settings, seed=settings.seed if seed is None else seed, workers=1)
        job = Job(source, of_a_task, market, lists_jumps=options.jumps is not None, quotes=quotes)
        clear_the_folder(out)
        errors, jumps = _make_parts(job, files, out, settings.workers, options.scheduler)
        if jumps:
            say(deliver_jumps(_in_one_table([jumps[name] for name in files if name in jumps]), options.jumps))
        # What a run could not read may be the very input of a part that now seems to have none.
        is_whole = not errors and not any(
            re.search("left out|cut off", str(doubt)) for doubt in doubts if isinstance(doubt, ReadingWarning)
        )
        _account_for_strays(job, out, files, options.prune, is_whole)
        _account_for_columns(out)
        if len(errors) < len(files):  # a run that did nothing changes nothing
            _write_overview(out, errors, job.settings)
    failed = len(errors)
    if failed:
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
    probe = None
    if not options.each_symbol:
        if len(files) > 1 or is_within or options.symbol or options.scheduler:
            return {}
        pieces = named_files(files)
        probe = next(iter(pieces))
        if count_assets(pieces.values()) > 1 or not probe.is_file():
            return {}
    with progress_bar("Reading"):
        return symbols_in(source, files, probe)


def _make_parts(
    job: Job, files: Mapping[str, Path | Symbol], out: Path, workers: int, scheduler: str | None
) -> tuple[dict[str, str], dict[str, pd.DataFrame]]:
    """Return the errors, and the jumps if the job lists them."""
    made = short = 0
    errors = {}
    jumps = {}
    problems = Problems()
    sessions: dict[str, list[Session]] = {}
    with progress_bar() as progress, closing(run_files(job, files, out, workers, scheduler)) as outcomes:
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
    tell_problems(list(problems.lines()))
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
    found = strays(out, files)
    if not found:
        return
    names = listed([part.name for part in found], 50)
    parts = counted(len(found), "part")
    if prune and is_whole:
        for part in found:
            part.unlink()
        say(f"Removed {parts} with no file in this run: {names}.")
    elif prune:
        tell(
            "warning",
            f"Nothing was pruned, since some of the input failed or was left out. {out} holds {parts} with no file in "
            f"this run: {names}. Mend the input and run this again, or delete them yourself.",
        )
    else:
        unlike = sum(not has_settings_of(job, part) for part in found)
        tell(
            "warning",
            f"{out} holds {parts} with no file in this run, and {unlike:,} of them have other settings: {names}. They "
            "are still read with the rest. Pass --prune to remove them.",
        )


def _account_for_columns(out: Path) -> None:
    parts, columns = lacking_columns(out)
    if parts:
        tell(
            "warning",
            f"Some parts in {out} lack the columns {listed(columns)}, since another release or other flags made them: "
            f"{listed([part.name for part in parts])}. A reader that takes the first part's columns will hide those, "
            "or fail. Run the command on their files again, or remove them.",
        )
