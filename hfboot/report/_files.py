"""Write the report whole, or not at all."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from hfboot._base.errors import InputError
from hfboot._base.optional import require
from hfboot.report._page import page
from hfboot.report._summary import findings
from hfboot.report._table import Report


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
    ".json": lambda report, path: path.write_text(_as_json(report) + "\n"),
    ".html": lambda report, path: path.write_text(page(report), encoding="utf-8", errors="replace"),
}


def check_output(path: Path | None, *inputs: Path | None) -> None:
    """Refuse, before any work is done, a path that cannot or must not be written."""
    if path is None:
        return
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"--out must end in {' or '.join(_WRITERS)}, and {path.name} does not.")
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent} to write into. Create it, or change --out.")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a plain file. Change --out.")
    if path.exists() and any(source and source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"--out would overwrite the prices in {path}. Choose another name.")
    if path.suffix.lower() == ".html":
        require("matplotlib", "cli")


def write_report(report: Report, path: Path) -> None:
    with replacing(path) as draft:
        _WRITERS[path.suffix.lower()](report, draft)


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
        raise OSError(f"{path} could not be written: {error.strerror or error}. Change --out.") from None
    finally:
        draft.unlink(missing_ok=True)
