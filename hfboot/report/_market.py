"""A report for each of many files, as the parts of one Parquet data set, redoing only what has changed."""

import hashlib
import json
from collections.abc import Collection, Generator, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import asdict, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hfboot._base.errors import InputError, noting
from hfboot._base.version import __version__
from hfboot._days.intraday import days_in
from hfboot._days.session import Session
from hfboot.data.reading.ticks import SeveralAssetsError
from hfboot.data.sources.folders import files_within
from hfboot.data.sources.streams import STANDARD_INPUT, check_file
from hfboot.report import _parts as parts
from hfboot.report._files import Found, jump_table
from hfboot.report._lock import only_writer
from hfboot.report._making import Subject, make_reports
from hfboot.report._overview import key_facts, overview_paths, write_overview
from hfboot.report._questions import Progress
from hfboot.report._settings import Settings
from hfboot.report._source import Asset, Source
from hfboot.report._symbols import Symbol, load_symbols, owners_of
from hfboot.report._table import AssetReport
from hfboot.report._whole import MarketReport
from hfboot.report._workers import Workers, cluster, local

_ROWS_A_TASK = 2**19
_FEWEST_TASKS = 4  # so that a small market still keeps the cores busy
_BYTES_A_ROW = 8  # of a file, at the least
_FEWEST_ROWS = 2**12  # that an input counts as
_FAULTS = (InputError, OSError, MemoryError)  # which fail one input, and not the run


class Market(NamedTuple):
    source: Source
    path: Path
    digest: str

    @classmethod
    def at(cls, source: Source, path: Path) -> "Market":
        market = cls(source, path.resolve(), digest_of(path))
        _loaded(market)  # so that it fails once, and not for every file
        return market


class Job(NamedTuple):
    """What all the files share."""

    source: Source
    settings: Settings
    market: Market | None
    lists_jumps: bool = False  # a part holds no list of its jumps, so all are then made anew
    quotes: str | None = None  # the digest of that file

    def fingerprint(self, digest: str) -> str:
        """Return a hash of all that a part depends on, given that of its file."""
        market = self.market and [asdict(self.market.source), self.market.digest]
        source = asdict(self.source) | {"quotes": self.quotes}
        recipe = [__version__, parts.FORMAT, asdict(self.settings), source, digest, market]
        return hashlib.sha256(json.dumps(recipe, sort_keys=True).encode()).hexdigest()


class Outcome(NamedTuple):
    """A new part, or an error, or neither if the old part is still right."""

    part: Any = None
    problems: Sequence[str] = ()
    error: str | None = None
    session: Session | None = None
    jumps: pd.DataFrame | None = None


def find_files(paths: Sequence[Path], out: Path) -> dict[str, Path]:
    """Name each file by its path within the folder that was given, so that a moved folder keeps its parts."""
    files: dict[str, Path] = {}
    for given in paths:
        if given == STANDARD_INPUT:
            raise InputError("Standard input makes one report, so --out must name a file.")
        if given.is_dir() and given.resolve() == out.resolve():
            raise InputError("--out is the folder of prices. Choose another.")
        for path in files_within(given) if given.is_dir() else [given]:
            is_part = path.name.startswith("part-") and path.parent.resolve() == out.resolve()
            if is_part or (path.suffix == ".html" and path.resolve() in overview_paths(out)):
                continue
            name = path.relative_to(given) if given.is_dir() else Path(path.name)
            label = name.as_posix().encode(errors="backslashreplace").decode()
            if path.resolve() != files.setdefault(label, path.resolve()):
                raise InputError(f"Two files are named {label}. Pass a folder that holds both, or --join.")
    if not files:
        raise InputError(f"There are no files in {paths[0]}. Check the folder.")
    return {name: path for path, name in {path: name for name, path in files.items()}.items()}


def digest_of(path: Path) -> str:
    if path.is_dir():
        return hashlib.sha256(" ".join(map(digest_of, files_within(path))).encode()).hexdigest()
    check_file(path)
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


@lru_cache(maxsize=2)
def _loaded(market: Market) -> Asset:
    """Each process reads the market once for all its files, and again if its digest changes."""
    return replace(market.source.load(market.path), signature=None)


class Input(NamedTuple):
    name: str
    given: Path | Symbol
    known: str | None  # the fingerprint of its part, if that may be kept
    owner: str | None = None  # the symbol whose quotes judge a file's trades


def make_parts(job: Job, inputs: Sequence[Input], progress: Progress | None = None) -> dict[str, Outcome]:
    """Do some files or symbols together, wherever this runs."""
    outcomes = {}
    digests = {}  # of the inputs whose parts are out of date
    for each in inputs:
        try:
            digest = each.given.digest() if isinstance(each.given, Symbol) else digest_of(each.given)
        except _FAULTS as error:
            outcomes[each.name] = _failure(error)
            continue
        if job.fingerprint(digest) == each.known:
            outcomes[each.name] = Outcome()
        else:
            digests[each.name] = digest

    stale = {each.name: each for each in inputs if each.name in digests}
    symbols = [each.given for each in stale.values() if isinstance(each.given, Symbol)]
    sampled = dict(zip([symbol.name for symbol in symbols], load_symbols(job.source, symbols), strict=True))
    subjects = {}
    for name, each in stale.items():
        try:
            subjects[name] = _subject(job, sampled.get(name) or job.source.load(each.given, each.owner))
        except _FAULTS as error:
            outcomes[name] = _failure(error)

    reports = make_reports(list(subjects.values()), job.settings, progress or (lambda *_: None))
    for (name, subject), report in zip(subjects.items(), reports, strict=True):
        if isinstance(report, InputError):
            outcomes[name] = _failure(report, *subject.asset.notes, *subject.asset.problems)
        else:
            outcomes[name] = _success(job, stale[name], digests[name], report)
    return outcomes


def _subject(job: Job, asset: Asset | InputError) -> Subject:
    if isinstance(asset, InputError):
        raise asset
    with noting(lambda: asset.notes + asset.problems):
        market = job.market and _loaded(job.market._replace(source=job.market.source.on_grid_of(asset)))
    return Subject(asset, market)


def _success(job: Job, each: Input, digest: str, report: AssetReport) -> Outcome:
    labels = {"file": each.given.file, "symbol": each.name} if isinstance(each.given, Symbol) else {"file": each.name}
    origin = {"fingerprint": job.fingerprint(digest), "path": str(_path_of(each.given)), "digest": digest}
    part = part_of(report, each.name, labels, origin)
    jumps = jump_table(report, labels) if job.lists_jumps else None
    return Outcome(part, report.problems, session=report.days.session, jumps=jumps)


def _failure(error: Exception, *notes: str) -> Outcome:
    mend = ["For a part for each, pass --each-symbol."] if isinstance(error, SeveralAssetsError) else []
    return Outcome(error=" ".join([str(error) or "Out of memory.", *mend, *getattr(error, "__notes__", []), *notes]))


def part_of(report: AssetReport, name: str, labels: Mapping[str, str], origin: parts.Facts) -> Any:
    """Make a report's part. ``labels`` are its first columns, and ``origin`` tells what it was made from."""
    columns = {label: np.full(len(report.dates), text, object) for label, text in labels.items()}
    facts = {**report.recipe(), **origin, "asset": report.asset.identity, **key_facts(report, name)}
    return parts.as_part(columns | {"date": report.dates} | report.columns, facts)


def write_parts(found: Found, out: Path) -> None:
    """Store a report that is made already. Its parts are told from others by their returns."""
    reports = found.assets if isinstance(found, MarketReport) else {found.asset.title: found}
    with only_writer(out):
        for symbol, report in reports.items():
            name = str(symbol)
            digest = hashlib.sha256(days_in(report.days).end_to_end().tobytes()).hexdigest()
            fingerprint = hashlib.sha256(json.dumps([report.recipe(), digest]).encode()).hexdigest()
            labels = {"file": found.title, "symbol": name} if isinstance(found, MarketReport) else {"file": name}
            part = part_of(report, name, labels, {"fingerprint": fingerprint, "path": "", "digest": digest})
            error = _stored(Outcome(part), parts.part_path(out, name), ()).error
            if error:
                raise InputError(f"In {name!r}: {error}")
        write_overview(out, {}, found.settings)


def _path_of(given: Path | Symbol) -> Path:
    return given.path if isinstance(given, Symbol) else given


def run_files(
    job: Job, files: Mapping[str, Path | Symbol], out: Path, count: int, scheduler: str | None
) -> Generator[tuple[str, Outcome], None, None]:
    """Yield each file's outcome once its part is on the disk. Workers write nothing, so a lost one leaves nothing."""
    inputs = set(map(_path_of, files.values()))
    if job.market:
        inputs.add(job.market.path)
    owners = {}
    if job.quotes:
        inputs.add(Path(job.source.quotes).resolve())
        owners = owners_of(files)
    waiting = []
    for name, given in files.items():
        known = None if job.lists_jumps else _known(out, name)
        waiting.append(Input(name, given, known, owners.get(name)))
    batches = _batches(waiting)
    with local(count, len(files)) if scheduler is None else cluster(scheduler) as workers:
        while batches:
            tasks = _submitted(workers, job, batches)
            batches = []
            for future in workers.finished(tasks):
                batch = tasks.pop(future)
                if future.exception() is not None and len(batch) > 1:  # find out which of them is at fault
                    batches += [[each] for each in batch]
                    continue
                for name, outcome in _outcomes(future, batch[0].name).items():
                    yield name, _stored(outcome, parts.part_path(out, name), inputs)


def _batches(inputs: Sequence[Input]) -> list[list[Input]]:
    """Put short inputs together, since a run's fixed costs are those of about a thousand days."""
    rows = [_rows_in(each.given) for each in inputs]
    most = min(_ROWS_A_TASK, sum(rows) / _FEWEST_TASKS)
    batches: list[list[Input]] = []
    room = 0.0
    for each, count in zip(inputs, rows, strict=True):
        if not batches or count > room:
            batches.append([])
            room = most
        batches[-1].append(each)
        room -= count
    return batches


def _rows_in(given: Path | Symbol) -> int:
    if isinstance(given, Symbol):
        return max(given.rows, _FEWEST_ROWS)
    try:
        return max(given.stat().st_size // _BYTES_A_ROW, _FEWEST_ROWS)
    except OSError:  # its own run will tell of it
        return _FEWEST_ROWS


def _submitted(workers: Workers, job: Job, batches: list[list[Input]]) -> dict[Future[Any], list[Input]]:
    try:
        return {workers.executor.submit(make_parts, job, batch, workers.progress): batch for batch in batches}
    except Exception:
        workers.check()
        raise


def _outcomes(future: Future[dict[str, Outcome]], first: str) -> dict[str, Outcome]:
    try:
        return future.result()
    except (InputError, MemoryError) as error:
        return {first: _failure(error)}
    except Exception as error:  # such as a file that kills each worker that reads it
        return {first: Outcome(error=f"{type(error).__name__}: {error}")}


def has_settings_of(job: Job, part: Path) -> bool:
    facts = parts.stored_facts(part)
    return facts.get("fingerprint") == job.fingerprint(facts.get("digest", ""))


def _known(out: Path, name: str) -> str | None:
    """Return the fingerprint of a file's part, if that is whole."""
    path = parts.part_path(out, name)
    fingerprint = parts.stored_facts(path).get("fingerprint")
    return fingerprint if fingerprint and parts.is_whole(path) else None


def _stored(outcome: Outcome, path: Path, inputs: Collection[Path]) -> Outcome:
    if outcome.error and path.exists():
        return outcome._replace(error=f"{outcome.error} Its part from an earlier run is still there.")
    if outcome.part is None:
        return outcome
    try:
        problems = parts.check_replaceable(path, parts.facts_of(outcome.part), inputs)
    except InputError as error:
        return Outcome(error=str(error))
    parts.write_part(outcome.part, path)
    return outcome._replace(problems=[*outcome.problems, *problems])
