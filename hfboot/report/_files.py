"""The files of a report, and the paths that they may take."""

import json
import os
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from hfboot._base.errors import InputError
from hfboot._base.optional import require
from hfboot.report._drafts import replacing
from hfboot.report._html import is_our_page
from hfboot.report._overview import overview
from hfboot.report._page import page
from hfboot.report._summary import findings
from hfboot.report._table import AssetReport
from hfboot.report._whole import MarketReport

Found = AssetReport | MarketReport

JUMP_COLUMNS = (
    "date", "time", "return", "score", "pvalue", "passes_fdr", "reverted", "volatility_before", "volatility_after",
)  # fmt: skip
_JUMPS_FORMAT = 1
_FORMULA = r"^([=+\-@\t\r])"


def day_table(found: Found) -> pd.DataFrame:
    return found.table.reset_index() if isinstance(found, AssetReport) else found.table()


def jump_table(report: AssetReport, labels: Mapping[str, Any]) -> pd.DataFrame:
    """List an asset's jumps as the file of jumps does, after these first columns."""
    jumps = report.jumps[list(JUMP_COLUMNS)].assign(zone=report.zone, format=_JUMPS_FORMAT)
    jumps[["pvalue_learnt", "clear"]] = report.jumps[["pvalue_learnt", "clear"]]
    for place, (name, label) in enumerate(labels.items()):
        jumps.insert(place, name, pd.Index([label]).repeat(len(jumps)))
    return jumps


def _as_json(found: Found) -> str:
    table = day_table(found)
    table = table.astype(object).assign(date=table["date"].astype(str))
    if isinstance(found, AssetReport):
        facts = {"title": found.asset.title, "settings": found.recipe(), "findings": findings(found)}
    else:
        facts = {"title": found.title, "settings": found.first.recipe(), "findings": found.findings()}
    days = table.where(table.notna(), None).to_dict("records")
    return json.dumps(
        facts | {"notes": found.notes, "problems": found.problems, "days": days}, indent=1, allow_nan=False
    )


def _as_page(found: Found) -> str:
    if isinstance(found, AssetReport):
        return page(found)
    errors = {str(symbol): error for symbol, error in found.errors.items()}
    return overview(found.title, found.facts, found.by_day(), errors, found.settings, found.shared_problems)


def _write_csv(table: pd.DataFrame, path: Path) -> None:
    """Put an apostrophe before a name that a spreadsheet would run as a formula."""
    for name in {"file", "symbol"}.intersection(table.columns):
        table = table.assign(**{name: table[name].astype(str).str.replace(_FORMULA, r"'\1", regex=True)})
    table.to_csv(path, index=False, lineterminator="\n")


_WRITERS: dict[str, Callable[[Found, Path], object]] = {
    ".csv": lambda found, path: _write_csv(day_table(found), path),
    ".parquet": lambda found, path: day_table(found).to_parquet(path, index=False),
    ".json": lambda found, path: path.write_text(_as_json(found) + "\n", encoding="utf-8"),
    ".html": lambda found, path: path.write_text(_as_page(found), encoding="utf-8", errors="replace"),
}


def names_a_folder(path: Path, ends_in_a_slash: bool) -> bool:
    return path.is_dir() if path.exists() else ends_in_a_slash or not path.suffix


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
        if output.path is None:
            continue
        _check_output(output, output.path, [each for each in inputs if each and each.exists()])
        other = flags.setdefault(output.path.resolve(), output.flag)
        if other != output.flag:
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


def write_report(found: Found, path: Path) -> None:
    with replacing(path) as draft:
        _WRITERS[path.suffix.lower()](found, draft)


def write_jumps(jumps: pd.DataFrame, path: Path) -> None:
    with replacing(path) as draft:
        if path.suffix.lower() == ".parquet":
            jumps.to_parquet(draft, index=False)
        else:
            _write_csv(jumps, draft)
