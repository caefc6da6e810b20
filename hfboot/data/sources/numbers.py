"""From a column to numbers."""

import contextlib
import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hfboot._base.types import FloatArray
from hfboot.data.sources import cells
from hfboot.data.sources.table import Table, is_missing, labels, require, tidied

_GROUPING = {".": "[' \u2019,]", ",": "[' \u2019.]"}
_EIGHTHS = {"": 0, "0": 0, "1": 1, "2": 2, "3": 3, "5": 4, "+": 4, "6": 5, "7": 6, "8": 7}


def numbers_in(table: Table, at: int, decimal: str) -> FloatArray:
    """Return a column's numbers, with NaN for what cannot be read."""
    return table.once((at, decimal), lambda: numbers(table.columns[at], decimal, strict=False))


def numbers(column: Any, decimal: str, strict: bool = True) -> FloatArray:
    """Return NaN where a value is missing, and unless ``strict`` where it cannot be read."""
    if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
        return _floats(column)
    if decimal == "." and pa.types.is_string(column.type):
        with contextlib.suppress(pa.ArrowInvalid):
            is_empty = pc.equal(pc.binary_length(column), 0)
            filled = pc.if_else(is_empty, None, column) if pc.any(is_empty).as_py() else column
            _floats(filled[:8])  # a failed cast of every row would be slow
            return _floats(filled)
    text = pc.replace_substring_regex(tidied(column), cells.CURRENCY, "")
    readable = pc.match_substring_regex(text, cells.NUMBER[decimal])
    if strict:
        style = "in 32nds" if decimal == "32nds" else f"with the decimal mark {decimal!r}"
        mend = "Mend it, or set the option price or the option decimal"
        require(is_missing(text) | np.asarray(readable), text, f"is not a number {style}. {mend}")
    if decimal == "32nds":
        names, codes = labels(text)
        return np.array([_in_32nds(name) for name in names], dtype=np.float64)[codes]
    text = pc.replace_substring(pc.replace_substring_regex(text, _GROUPING[decimal], ""), ",", ".")
    return _floats(pc.if_else(readable, text, "nan"))


def has_numbers(values: FloatArray) -> bool:
    return not (np.isnan(values[:1]).all() and np.isnan(values).all())  # the first mostly tells


def _floats(column: Any) -> FloatArray:
    return np.asarray(column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))


def _in_32nds(cell: str) -> float:
    found = re.match(cells.NUMBER["32nds"], cell)
    return int(found["whole"]) + (int(found["parts"]) + _EIGHTHS[found["rest"]] / 8) / 32 if found else np.nan
