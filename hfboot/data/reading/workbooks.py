"""Tables from a workbook's sheets, which are written out as text and read as such."""

import csv
import datetime
import io
import re
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from hfboot._base.errors import InputError
from hfboot._base.memory import check_memory
from hfboot._base.optional import require
from hfboot.data.reading.layout import NoTableError
from hfboot.data.reading.streams import most_unpacked
from hfboot.data.reading.table import NoRowsError, Origin, Table
from hfboot.data.reading.text import read_text
from hfboot.data.reading.wanted import Wanted

_BYTES_A_CELL = 100


def read_workbook(path: Path, archive: zipfile.ZipFile | None, name: str, wanted: Wanted) -> list[Table]:
    if archive is not None:
        _check_size(archive, path)
    sheets, tables = _sheets(path), []
    for sheet in [wanted.symbol] if wanted.symbol in sheets else sheets:
        text = io.StringIO()
        csv.writer(text, delimiter="\t").writerows([_as_text(cell) for cell in row] for row in sheets[sheet])
        try:
            table = read_text(iter([text.getvalue().encode()]), path.name, "workbook", wanted)
        except (NoTableError, NoRowsError):
            continue  # a cover, or notes
        tables.append(replace(table, origins=[Origin(f"{name}/{sheet}")]))
    if not tables:
        raise InputError(f"No sheet of {path.name} has rows of a time and a price. Check the export.")
    return tables


def _sheets(path: Path) -> dict[str, list[list[Any]]]:
    calamine = require("python_calamine", "data")
    try:
        with path.open("rb") as file:
            book = calamine.CalamineWorkbook.from_filelike(file)
            return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    except BaseException as error:
        # A panic in Rust arrives as a BaseException whose class cannot be imported.
        if not isinstance(error, calamine.CalamineError) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"{path.name} is a spreadsheet that cannot be read: {error}. Save it as CSV.") from None


def _check_size(archive: zipfile.ZipFile, path: Path) -> None:
    """Refuse what would not fit: a sheet is held as a full rectangle, out to its farthest cell."""
    if (size := sum(member.file_size for member in archive.infolist())) > (limit := most_unpacked(path)):
        raise InputError(f"{path.name} unpacks to more than the limit of {limit >> 20:,} MB. Save it as CSV.")
    check_memory(4 * size, "Save the sheet as CSV.")
    for member in archive.infolist():
        if member.filename.startswith("xl/worksheets/") and not member.flag_bits & 1:
            content = archive.read(member)
            letters = max(set(re.findall(rb' r="([A-Z]{1,7})\d', content)), key=lambda x: (len(x), x), default=b"")
            width = sum((letter - ord("@")) * 26**power for power, letter in enumerate(reversed(letters)))
            height = max(map(int, re.findall(rb' r="[A-Z]*(\d{1,12})"', content)), default=0)
            check_memory(_BYTES_A_CELL * width * height, "Delete the sheet's stray cells, or save it as CSV.")


def _as_text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return f"{cell:.0f}"
    if isinstance(cell, datetime.timedelta):
        return str(cell)
    if isinstance(cell, datetime.datetime | datetime.time):
        return cell.isoformat(timespec="milliseconds")
    return " ".join(str(cell).splitlines())
