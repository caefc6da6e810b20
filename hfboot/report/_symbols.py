"""The symbols of long or wide files, each of which gets a part of its own."""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hfboot.data.reading.ticks import Ticks
from hfboot.report._source import Asset, Source


class Symbol(NamedTuple):
    """One asset's rows, which were read with all the others', and go to a worker in place of a file."""

    name: str
    ticks: Ticks
    path: Path  # the first of those that were given

    @property
    def file(self) -> str:
        return self.path.name.encode(errors="backslashreplace").decode()

    def digest(self) -> str:
        """Hash its own rows alone, so that its part stays when only other symbols change."""
        table = self.ticks.table
        found = hashlib.sha256(repr([self.name, self.file, str(table.index.dtype), *table.columns]).encode())
        for values in (table.index.to_numpy("datetime64[ns]").view(np.int64), table.to_numpy(np.float64)):
            found.update(values.tobytes())
        return found.hexdigest()

    def load(self, source: Source) -> Asset:
        return source.sample(lambda: self.ticks._replace(symbol=self.name), f"{self.file} {self.name}")


def find_symbols(source: Source, paths: Sequence[Path]) -> dict[str, Symbol]:
    return {name: Symbol(name, ticks, paths[0].resolve()) for name, ticks in source.read_each(*paths).items()}
