"""What a cell's text can be: a stamp, a date, a time of day or a number. The patterns suit both re and Arrow."""

import re
from collections.abc import Iterable, Sequence

from hfboot._base.errors import InputError

_DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.] ?\d\d?[-/.] ?(?:\d{4}|\d\d)|(?:19|20)\d\d[01]\d[0-3]\d"
    r"|\d\d?[- ]?[A-Za-z]{3,9}\.?[- ,]*(?:\d{4}|\d\d)|[A-Za-z]{3,9}\.? \d\d?,? \d{4}"
)
_CLOCK = (
    r"(?P<hour>\d\d?)[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d)(?:[.,: ]?(?P<fraction>\d{1,9}))?)?"
    r" ?(?P<half>[AaPp]\.?[Mm]\.?)? ?(?P<zone>Z|(?:UTC|GMT)?[+-]\d\d(?::?\d\d)?|UTC|GMT)?"
)
STAMP = rf"^(?:[A-Za-z]{{3,9}}, )?(?P<date>{_DATE})(?:(?:[T_;-]|,? +)?{_CLOCK})?$"
EPOCH = r"^\d{9,19}(?:\.\d+)?$"
MISSING = ("", "na", "n/a", "nan", "null", "none", "#n/a", "-", "--", ".", "\\n")

_CURRENCY = r"^[$€£¥] ?| ?[$€£¥]$"
_NUMBER = {
    ".": r"^[+-]?(?:(?:\d+|\d{1,3}(?:[,' ’]\d{3})+)(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$",  # noqa: RUF001
    ",": r"^[+-]?(?:(?:\d+|\d{1,3}(?:[.' ’]\d{3})+)(?:,\d*)?|,\d+)(?:[eE][+-]?\d+)?$",  # noqa: RUF001
}
NOISE = f'{_CURRENCY}|^\'|^"|"$'
ODD_SPACES = "[\u00a0\u202f\u2009]"


def number_pattern(decimal: str) -> str:
    return _NUMBER[decimal]


def grouping_pattern(decimal: str) -> str:
    return "[' \u2019" + ("," if decimal == "." else ".") + "]"


def plain(cell: str) -> str:
    return re.sub(NOISE, "", re.sub(ODD_SPACES, " ", cell).strip())


def is_stamp(cell: str) -> bool:
    """Whether it holds a date, with or without a time, or an epoch from 1995 to 2065."""
    if re.match(EPOCH, cell):
        whole = int(cell.split(".")[0])
        if any(8e8 < whole / 1000**power < 3e9 for power in range(4)):
            return True
    return bool(re.match(STAMP, cell))


def is_date(cell: str) -> bool:
    """Whether it holds a date alone, or at midnight, as spreadsheets write one."""
    found = re.match(STAMP, cell)
    return found is not None and not int((found["hour"] or "0") + (found["minute"] or "") + (found["second"] or ""))


def is_clock(cell: str) -> bool:
    return ":" in cell and bool(re.fullmatch(_CLOCK, cell))


def is_number(cell: str) -> bool:
    return any(re.match(pattern, cell) for pattern in _NUMBER.values())


def as_number(cell: str, decimal: str) -> float:
    return (
        float(re.sub(grouping_pattern(decimal), "", cell).replace(",", "."))
        if re.match(_NUMBER[decimal], cell)
        else 0.0
    )


def decimal_mark(own: Sequence[str], others: Iterable[str]) -> str:
    """Tell the decimal mark from the prices, or where they read both ways from the file's other numbers."""
    for cells in (own, others):
        votes = [[bool(re.match(pattern, cell)) for pattern in _NUMBER.values()] for cell in cells]
        dots, commas = sum(dot and not comma for dot, comma in votes), sum(comma and not dot for dot, comma in votes)
        if dots != commas:
            return "." if dots > commas else ","
    if any(cell.startswith("0,") for cell in own):
        return ","
    if example := next((cell for cell in own if "," in cell and is_number(cell)), None):
        raise InputError(
            f"Prices such as {example!r} may have a decimal comma or not. Say which with the option decimal."
        )
    return "."
