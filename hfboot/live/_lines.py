"""From the bytes of a stream to ticks. Each line is CSV or JSON, and one that is neither is counted."""

import csv
import json
from collections.abc import Collection
from typing import Any

_NAMES = (("time", "timestamp", "datetime"), ("symbol", "ticker"), ("price",))
_LONGEST_LINE = 2**16


class Lines:
    def __init__(self) -> None:
        self.bad = 0  # since the caller last set it to zero
        self.first_bad = ""
        self._rest = b""
        self._columns = [0, 1, 2]
        self._width: int | None = None  # known from a header

    def ticks(self, data: bytes) -> list[tuple[Any, Any, Any]]:
        """Return the time, symbol and price of each line that these bytes complete."""
        whole, newline, rest = (self._rest + data).rpartition(b"\n")
        self._rest = rest[: _LONGEST_LINE + 1]
        ticks = []
        for line in (whole + newline).decode("utf-8-sig", "replace").split("\n"):
            try:
                tick = self._tick(line)
            except (ValueError, LookupError, TypeError, RecursionError, csv.Error):
                self._refuse(line)
                continue
            if tick is not None:
                ticks.append(tick)
        return ticks

    def refuse_the_rest(self) -> None:
        """Count a line that did not end. Its price may lack digits."""
        if self._rest.strip():
            self._refuse(self._rest.decode(errors="replace"))
        self._rest = b""

    def _refuse(self, line: str) -> None:
        self.bad += 1
        self.first_bad = self.first_bad or line[:80]

    def _tick(self, line: str) -> tuple[Any, Any, Any] | None:
        if len(line) > _LONGEST_LINE:
            raise ValueError
        line = line.strip()
        if not line:
            return None
        if line[0] in "{[":
            return _of_json(json.loads(line))
        fields = next(csv.reader([line], skipinitialspace=True)) if '"' in line else line.split(",")
        if "price" in line.lower():  # a quick look, before the fields are searched for a header's names
            names = [field.strip().lower() for field in fields]
            if "price" in names:
                self._columns = [names.index(_one_of(options, names)) for options in _NAMES]
                self._width = len(names)
                return None
        if self._width is not None and len(fields) != self._width:
            raise ValueError
        time, symbol, price = self._columns
        return fields[time], fields[symbol].strip(), fields[price]


def _of_json(record: Any) -> tuple[Any, Any, Any]:
    if isinstance(record, dict):
        named = {name.lower(): value for name, value in record.items()}
        record = [named[_one_of(options, named)] for options in _NAMES]
    time, symbol, price = record
    if any(isinstance(value, list | dict | bool) for value in record):
        raise TypeError
    return time, str(symbol), price


def _one_of(options: tuple[str, ...], names: Collection[str]) -> str:
    for option in options:
        if option in names:
            return option
    raise KeyError(options[0])
