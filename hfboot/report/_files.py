"""Write the daily table whole, or not at all."""

import os
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from hfboot._errors import InputError

_WRITERS: dict[str, Callable[[pd.DataFrame, Path], object]] = {
    ".csv": lambda table, path: table.to_csv(path, date_format="%Y-%m-%d", lineterminator="\n"),
    ".parquet": lambda table, path: table.reset_index().to_parquet(path, index=False),
}


def check_output(path: Path | None, *inputs: Path) -> None:
    """Refuse, before any work is done, a path that cannot or must not be written."""
    if path is None:
        return
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"--out must end in {' or '.join(_WRITERS)}, and {path.name} does not.")
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent} to write into. Create it, or change --out.")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a plain file. Change --out.")
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"--out would overwrite the prices in {path}. Choose another name.")


def write_table(table: pd.DataFrame, path: Path) -> None:
    target = path.resolve()
    draft = target.with_name(f".hfboot-{os.urandom(8).hex()}.tmp")
    try:
        _WRITERS[path.suffix.lower()](table, draft)
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise OSError(f"{path} could not be written: {error.strerror or error}. Change --out.") from None
    finally:
        draft.unlink(missing_ok=True)
