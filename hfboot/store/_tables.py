"""The store's Delta tables. Every call of deltalake is here.

Delta commits to one table at a time, so only the commit to `days` means anything. The other tables are only appended
to, and a row of theirs is found by a key, which is a digest of what the row rests on. Their rows are written first,
and no reader comes upon one before a row of `days` names it.
"""

import datetime
import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import deltalake
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hfboot._base.version import __version__

DAYS = "days"
NIGHTS = "_nights"
RETURNS = "_returns"
PROFILES = "_profiles"
SYMBOLS_A_GROUP = 250  # of a Parquet file's rows, so that some symbols can be read without the rest

_PROPERTIES = {
    "delta.checkpointInterval": "20",  # commits; each since the last checkpoint is read at every opening
    # By default Delta forgets versions after 30 days, and a vacuum deletes their files after 7.
    "delta.enableExpiredLogCleanup": "false",
    "delta.logRetentionDuration": "interval 36500 days",
    "delta.deletedFileRetentionDuration": "interval 36500 days",
}
# Old versions keep their files, so compaction costs disk. It is kept to the files that gain from it.
_SMALL_FILE = 2**22
_COMPACTED_FILE = 2**27


class OvertakenError(OSError):
    """Another update committed since this one read the store."""


@dataclass(frozen=True)
class Table:
    """One table, at the version that it had when it was opened, or that its own last commit made."""

    location: str  # of the store
    name: str
    delta: deltalake.DeltaTable | None  # None if it did not exist

    @classmethod
    def open(cls, location: str, name: str, version: int | None = None) -> "Table":
        absent = cls(location, name, None)
        with _as_os_error(f"{absent.uri} cannot be read"):
            try:
                return cls(location, name, deltalake.DeltaTable(absent.uri, version))
            except deltalake.exceptions.TableNotFoundError:
                return absent

    @property
    def uri(self) -> str:
        return f"{self.location.rstrip('/')}/{self.name}"

    @property
    def version(self) -> int | None:
        return None if self.delta is None else self.delta.version()

    @property
    def description(self) -> str:
        assert self.delta is not None
        return self.delta.metadata().description or ""

    @property
    def schema(self) -> pa.Schema:
        assert self.delta is not None
        return pa.schema(self.delta.schema().to_arrow())

    def months(self) -> list[str]:
        return [] if self.delta is None else sorted(each["month"] for each in self.delta.partitions())

    def read(self, columns: Sequence[str], conditions: Sequence[str]) -> pa.Table:
        """Return the rows that meet all these conditions of SQL, in no certain order."""
        assert self.delta is not None
        with _as_os_error(f"{self.uri} cannot be read"):
            found = pa.table(self.delta.scan(list(columns), " AND ".join(conditions) or None))
        return found.cast(pa.schema(map(self.schema.field, columns)))

    def append(self, rows: pa.Table) -> None:
        """Add rows that no version of `days` names yet. Other updates may do so at the same time."""
        try:
            self._write(rows, mode="append")
        except OSError:
            created = Table.open(self.location, self.name)
            if self.delta is not None or created.delta is None:
                raise
            created.append(rows)

    def replace(self, rows: pa.Table, description: str) -> None:
        """Put these rows in place of all from their first date to their last, unless the table has changed."""
        first, last = pc.min_max(rows["date"]).as_py().values()
        options: dict[str, Any] = {"mode": "overwrite", "predicate": " AND ".join(between(first, last))}
        if self.delta is None:
            options = {"mode": "error", "description": description}
        said = {"firstDate": str(first), "lastDate": str(last), "hfboot": __version__}
        version = self.version
        try:
            self._write(rows, commit_properties=deltalake.CommitProperties(said, max_commit_retries=0), **options)
        except OSError as error:
            if Table.open(self.location, self.name).version == version:
                raise
            raise OvertakenError(f"Other updates keep changing {self.uri}. Run this one again.") from error

    def compact(self) -> None:
        """Merge the small files of each month but the last, which will get more."""
        if self.delta is None:
            return
        files = pa.table(self.delta.get_add_actions(flatten=True))
        small = Counter(files.filter(pc.field("size_bytes") < _SMALL_FILE)["partition.month"].to_pylist())
        months = [month for month in self.months()[:-1] if small[month] > 1]
        if not months:
            return
        alone = deltalake.CommitProperties(max_commit_retries=0)
        # If another update commits first, the merging is left to it.
        with _as_os_error(f"{self.uri} cannot be compacted"), suppress(deltalake.exceptions.CommitFailedError):
            self.delta.optimize.compact(
                [("month", "in", months)], _COMPACTED_FILE, writer_properties=self._parquet, commit_properties=alone
            )

    @property
    def _parquet(self) -> deltalake.WriterProperties:
        group = SYMBOLS_A_GROUP if self.name == RETURNS else None
        return deltalake.WriterProperties(compression="ZSTD", compression_level=1, max_row_group_size=group)

    def _write(self, rows: pa.Table, **options: Any) -> None:
        if self.delta is None:
            options |= {"partition_by": "month", "configuration": _PROPERTIES}
        # Arrow's strftime needs a database of time zones, which Windows may lack.
        month = pc.utf8_slice_codeunits(rows["date"].cast(pa.string()), 0, len("YYYY-MM"))
        rows = rows.append_column("month", month)
        with _as_os_error(f"{self.uri} cannot be written"):
            deltalake.write_deltalake(self.delta or self.uri, rows, writer_properties=self._parquet, **options)


@contextmanager
def _as_os_error(what: str) -> Iterator[None]:
    try:
        yield
    except (deltalake.exceptions.DeltaError, pa.ArrowInvalid, OSError) as error:
        cause = re.sub(r"\s*\x1b\[31m.\x1b\[0m", ":", str(error))  # it chains its causes with red arrows
        cause = " ".join(cause.split()).rstrip(".")
        raise OSError(f"{what}: {cause}. Check the path, its permissions and the free space.") from error


def between(first: datetime.date | None, last: datetime.date | None) -> list[str]:
    """Return the conditions for these dates. Those on the month spare the other months' files a look."""
    bounds = {">=": first, "<=": last}
    return [f"month {sign} '{date:%Y-%m}' AND date {sign} '{date}'" for sign, date in bounds.items() if date]


def among(column: str, values: Iterable[str | int]) -> str:
    spelt = ["'" + each.replace("'", "''") + "'" if isinstance(each, str) else str(each) for each in values]
    return f"{column} IN ({', '.join(spelt)})" if spelt else "false"


def keyed(keys: Mapping[datetime.date, int]) -> list[str]:
    """Return the conditions for the rows that have these dates' keys."""
    return [*between(min(keys, default=None), max(keys, default=None)), among("key", keys.values())]


def key_of(*parts: object) -> int:
    """Digest arrays and plain values to a positive number of 63 bits."""
    digest = hashlib.blake2b(digest_size=8)
    for part in parts:
        content = part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode()
        digest.update(len(content).to_bytes(8, "little"))
        digest.update(content)
    return int.from_bytes(digest.digest(), "little") >> 1
