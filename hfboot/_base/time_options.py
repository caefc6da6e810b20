"""Options that are lengths of time."""

import contextlib
import datetime
import re
from typing import Any

import numpy as np

from hfboot._base.errors import InputError
from hfboot._base.optional import pd


def as_nanoseconds(name: str, given: Any, *, may_be_zero: bool = False) -> int:
    # pandas would read a bare number as nanoseconds, and "5M" as minutes or months.
    has_unit = isinstance(given, datetime.timedelta | np.timedelta64) or re.search(r"\d *[a-z]", str(given))
    with contextlib.suppress(ValueError, OverflowError):
        length = int(pd.Timedelta(given).value) if has_unit else -1
        if length > 0 or (may_be_zero and length == 0):
            return length
    raise InputError(f"{name} must be a length of time with its unit, such as '30s' or '5min', not {given!r}.")
