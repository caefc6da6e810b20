"""From a file to a table, and from a table's names to its columns."""

from __future__ import annotations

import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, cast

from hfboot._errors import InputError, require

if TYPE_CHECKING:
    import pandas as pd

_DAMAGE = (ValueError, OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)


def read_table(path: Path) -> pd.DataFrame:
    """Read Parquet, or CSV with a header. A CSV's cells stay text, so that nothing is guessed here."""
    pandas = require("pandas", "data")
    require("pyarrow", "data")
    if not path.exists():
        raise FileNotFoundError(f"There is no file {path}. Check its name and the working folder.")
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a CSV or Parquet file in it.")
    with path.open("rb") as file:
        is_parquet = file.read(4) == b"PAR1"
    table: pd.DataFrame
    try:
        if is_parquet:
            table = pandas.read_parquet(path)
        else:
            # With no header, a row that is longer than the first is an error, and not taken for an index.
            cells = pandas.read_csv(path, header=None, dtype=str, keep_default_na=False, skipinitialspace=True)
            table = cells.iloc[1:].set_axis(list(cells.iloc[0].str.strip()), axis=1)
    except _DAMAGE as error:
        raise InputError(
            f"{path.name} cannot be read as {'Parquet' if is_parquet else 'UTF-8 CSV'}: {str(error).strip()}. "
            "Check that it is whole, or export it again."
        ) from None
    labelled = isinstance(table.index, pandas.DatetimeIndex | pandas.MultiIndex) or table.index.name is not None
    table = table.reset_index(drop=not labelled, allow_duplicates=True)
    if table.empty:
        raise InputError(f"{path.name} has no rows of prices. Check the export.")
    table.columns = table.columns.map(str)
    return cast("pd.DataFrame", table)


def find_column(table: pd.DataFrame, option: str, given: str | None, usual: Sequence[str]) -> str | None:
    """Return the column that the user named, or else the first of the usual names that is there."""
    names = list(table.columns)
    for wanted in usual if given is None else [given]:
        matches = [name for name in names if name == wanted]
        matches = matches or [name for name in names if name.lower() == str(wanted).lower()]
        if len(matches) > 1:
            raise InputError(f"{len(matches)} columns are named {wanted!r}. Rename all but one.")
        if matches:
            return matches[0]
    if given is not None:
        raise InputError(f"There is no column {given!r}. Set the option {option} to one of {listed(names)}.")
    return None


def listed(names: Sequence[object], most: int = 12) -> str:
    return ", ".join(map(repr, names[:most])) + (f" and {len(names) - most} more" if len(names) > most else "")
