"""A report for each of many files, as the parts of one Parquet data set, redoing only what has changed."""

import hashlib
import json
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import asdict, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

import pyarrow as pa
from pyarrow import parquet

from hfboot._base.errors import InputError
from hfboot._base.optional import require
from hfboot._base.version import __version__
from hfboot._engine.pool import Pool
from hfboot.data.reading.streams import check_file
from hfboot.report._files import replacing
from hfboot.report._settings import Settings
from hfboot.report._source import Asset, Source
from hfboot.report._table import make_report

FORMAT = 1
_KEY = b"hfboot"
_LONGEST_NAME = 200


class Market(NamedTuple):
    source: Source
    path: Path
    digest: str

    @classmethod
    def at(cls, source: Source, path: Path) -> "Market":
        return cls(source, path.resolve(), _digest(path))


class Job(NamedTuple):
    """What all the files share."""

    source: Source
    settings: Settings
    market: Market | None


class Outcome(NamedTuple):
    """A new part, or an error, or neither if the old part is still right."""

    part: Any = None
    problems: Sequence[str] = ()
    error: str | None = None


def find_files(paths: Sequence[Path], out: Path) -> dict[str, Path]:
    """Name each file by its path within the folder that was given, so that a moved folder keeps its parts."""
    files: dict[str, Path] = {}
    for given in paths:
        if given.is_dir() and given.resolve() == out.resolve():
            raise InputError("--out is the folder of prices. Choose another.")
        for path in sorted(given.rglob("*")) if given.is_dir() else [given]:
            name = path.relative_to(given) if given.is_dir() else Path(path.name)
            hidden = given.is_dir() and any(part.startswith(".") for part in name.parts)
            if path.is_dir() or hidden or (path.name.startswith("part-") and path.parent.resolve() == out.resolve()):
                continue
            label = name.as_posix().encode(errors="backslashreplace").decode()
            if path.resolve() != files.setdefault(label, path.resolve()):
                raise InputError(f"Two files are named {label}. Pass a folder that holds both.")
    if not files:
        raise InputError(f"There are no files in {paths[0]}. Check the folder.")
    return {name: path for path, name in {path: name for name, path in files.items()}.items()}


def part_path(out: Path, name: str) -> Path:
    stem = quote(name, safe="")
    return out / f"part-{stem if len(stem) <= _LONGEST_NAME else hashlib.sha256(name.encode()).hexdigest()}.parquet"


def stored_facts(part: Path) -> dict[str, Any]:
    """Return what a part says of its making, or nothing if it is missing or damaged."""
    try:
        return dict(json.loads(parquet.read_schema(part).metadata[_KEY]))
    except (OSError, pa.ArrowException, KeyError, TypeError, ValueError):
        return {}


def stored_seed(out: Path) -> int | None:
    return next((facts["seed"] for part in sorted(out.glob("part-*.parquet")) if (facts := stored_facts(part))), None)


def _digest(path: Path) -> str:
    check_file(path)
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _fingerprint(job: Job, path: Path) -> str:
    market = job.market and [asdict(job.market.source), job.market.digest]
    recipe = [__version__, asdict(job.settings), asdict(job.source), _digest(path), market]
    return hashlib.sha256(json.dumps(recipe, sort_keys=True).encode()).hexdigest()


@lru_cache(maxsize=1)
def _loaded(market: Market) -> Asset:
    """Each process reads the market once for all its files, and again if its digest changes."""
    try:
        return replace(market.source.load(market.path), signature=None)
    except InputError as error:
        raise InputError(f"In --market: {error}") from None


def make_part(
    job: Job, name: str, path: Path, known: str | None, progress: Callable[..., object] | None = None
) -> Outcome:
    """Do one file, wherever this runs."""
    try:
        if (fingerprint := _fingerprint(job, path)) == known:
            return Outcome()
        market = job.market and _loaded(job.market)
        report = make_report(job.source.load(path), market, job.settings, progress or (lambda *_: None))
    except (InputError, OSError, MemoryError) as error:
        return Outcome(error=str(error) or "Out of memory.")
    table = report.table.reset_index()
    table.insert(0, "file", name)
    facts = {
        "format": FORMAT,
        "fingerprint": fingerprint,
        **report.recipe(),
        "notes": report.notes,
        "problems": report.problems,
    }
    part = pa.Table.from_pandas(table, preserve_index=False).replace_schema_metadata({_KEY: json.dumps(facts)})
    return Outcome(part, report.problems)


def run_files(
    job: Job, files: dict[str, Path], out: Path, workers: int, scheduler: str | None
) -> Generator[tuple[str, Outcome], None, None]:
    """Yield each file's outcome once its part is on the disk. Workers write nothing, so a lost one leaves nothing."""
    with _local(workers) if scheduler is None else _cluster(scheduler) as (executor, task):
        out.mkdir(exist_ok=True)
        for draft in out.glob(".hfboot-*.tmp"):  # left by a killed run
            draft.unlink(missing_ok=True)
        known = {name: stored_facts(part_path(out, name)).get("fingerprint") for name in files}
        names = {executor.submit(task, job, name, path, known[name]): name for name, path in files.items()}
        for future in as_completed(names):
            name = names.pop(future)
            try:
                outcome = future.result()
            except Exception as error:  # such as a file that kills each worker that reads it
                outcome = Outcome(error=f"{type(error).__name__}: {error}")
            if outcome.part is not None:
                with replacing(part_path(out, name)) as draft:
                    parquet.write_table(outcome.part, draft)
            elif outcome.error and known[name]:
                outcome = outcome._replace(error=f"{outcome.error} Its part from an earlier run is still there.")
            yield name, outcome


@contextmanager
def _local(workers: int) -> Iterator[tuple[Executor, Callable[..., Outcome]]]:
    executor, stopping = ThreadPoolExecutor(Pool(workers).size), threading.Event()

    def stop_if_asked(*_: object) -> None:
        if stopping.is_set():
            raise InterruptedError

    try:
        yield executor, partial(make_part, progress=stop_if_asked)
    finally:
        stopping.set()
        executor.shutdown(cancel_futures=True)


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, Callable[..., Outcome]]]:
    try:
        client = require("distributed", "dask").Client(address, set_as_default=False, timeout="10s")
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}. Check --scheduler.") from None
    with client:
        yield client.get_executor(pure=False), make_part
