"""Write the report whole, or not at all."""

import json
import os
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
from pyarrow import parquet

from hfboot._base.errors import InputError
from hfboot._base.optional import require
from hfboot.report._html import is_our_page
from hfboot.report._page import page
from hfboot.report._summary import findings
from hfboot.report._table import Report

JUMP_COLUMNS = (
    "date", "time", "return", "score", "pvalue", "passes_fdr", "reverted", "volatility_before", "volatility_after",
)  # fmt: skip
_JUMPS_FORMAT = 1


def _as_json(report: Report) -> str:
    table = report.table.reset_index().astype(object).assign(date=report.table.index.astype(str))
    days = table.where(table.notna(), None).to_dict("records")
    facts = {"findings": findings(report), "notes": report.notes, "problems": report.problems}
    return json.dumps(
        {"title": report.title, "settings": report.recipe(), **facts, "days": days}, indent=1, allow_nan=False
    )


_WRITERS: dict[str, Callable[[Report, Path], object]] = {
    ".csv": lambda report, path: report.table.to_csv(path, date_format="%Y-%m-%d", lineterminator="\n"),
    ".parquet": lambda report, path: report.table.reset_index().to_parquet(path, index=False),
    ".json": lambda report, path: path.write_text(_as_json(report) + "\n", encoding="utf-8"),
    ".html": lambda report, path: path.write_text(page(report), encoding="utf-8", errors="replace"),
}


class Output(NamedTuple):
    """A file to write, and the columns by which an earlier one of its kind is known."""

    flag: str
    path: Path | None
    columns: Collection[str] = ("date", "n", "variance", "jump_pvalue", "status")
    suffixes: Collection[str] = tuple(_WRITERS)


def check_outputs(outputs: Sequence[Output], inputs: Sequence[Path | None] = ()) -> None:
    """Refuse, before any work is done, a path that cannot or must not be written."""
    flags: dict[Path, str] = {}
    for output in outputs:
        if (path := output.path) is not None:
            _check_output(output, path, [each for each in inputs if each and each.exists()])
            if (other := flags.setdefault(path.resolve(), output.flag)) != output.flag:
                raise InputError(f"{other} and {output.flag} name the same file. Change one.")


def _check_output(output: Output, path: Path, inputs: list[Path]) -> None:
    flag = output.flag
    if path.suffix.lower() not in output.suffixes:
        raise InputError(f"{flag} must end in {' or '.join(output.suffixes)}, and {path.name} does not.")
    if os.name == "nt" and re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d) *\.", path.name):
        raise InputError(f"Windows keeps the name {path.name} for a device. Change {flag}.")
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent} to write into. Create it, or change {flag}.")
    if (path.exists() or path.is_symlink()) and not path.is_file():
        raise InputError(f"{path} is not a plain file. Change {flag}.")
    if any(source.is_dir() and path.resolve().is_relative_to(source.resolve()) for source in inputs):
        raise InputError(f"{flag} is within the folder of prices, and would be read as one of them. Put it elsewhere.")
    if path.exists() and any(map(path.samefile, inputs)):
        raise InputError(f"{flag} would overwrite the prices in {path}. Choose another name.")
    if path.exists() and path.stat().st_size and not _is_report(path, output.columns):
        raise InputError(
            f"{flag} would overwrite {path}, which is not such a report. Choose another name, or delete it."
        )
    if path.suffix.lower() == ".html":
        require("matplotlib", "cli")


def _is_report(path: Path, columns: Collection[str]) -> bool:
    with path.open("rb") as file:
        start = file.read(2**16).decode(errors="replace")
    try:
        if path.suffix.lower() == ".parquet":
            schema = parquet.read_schema(path)
            return set(columns) <= set(schema.names) and b"hfboot" not in (schema.metadata or {})  # nor a part
        if path.suffix.lower() == ".json":
            return bool(re.match(r'\s*\{\s*"title":.*?"settings":\s*\{\s*"hfboot":', start, re.DOTALL))
    except pa.ArrowException:
        return False
    if path.suffix.lower() == ".html":
        return is_our_page(start)
    return set(columns) <= set(re.findall(r"\w+", start.partition("\n")[0]))


def write_report(report: Report, path: Path) -> None:
    with replacing(path) as draft:
        _WRITERS[path.suffix.lower()](report, draft)


def write_jumps(report: Report, path: Path) -> None:
    jumps = report.jumps[list(JUMP_COLUMNS)].assign(zone=report.zone, format=_JUMPS_FORMAT)
    with replacing(path) as draft:
        if path.suffix.lower() == ".parquet":
            jumps.to_parquet(draft, index=False)
        else:
            jumps.to_csv(draft, index=False, lineterminator="\n")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a hidden draft, which takes the path's place once it is on the disk."""
    target = path.resolve()
    draft = target.with_name(f".hfboot-{os.urandom(8).hex()}.tmp")
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        mend = "Close it if it is open, or choose" if target.exists() and os.name == "nt" else "Choose"
        raise OSError(f"{path} could not be written: {error.strerror or error}. {mend} another place.") from None
    finally:
        draft.unlink(missing_ok=True)
