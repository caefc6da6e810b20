"""From the distinct dates of a file, as it writes them, to dates."""

import datetime
import re
from collections.abc import Sequence

from hfboot._base.errors import InputError

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_UNORDERED = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)[-/.] ?(\d{4}|\d\d)")


def parse_dates(texts: Sequence[str], dayfirst: bool | None) -> list[datetime.date]:
    unordered = [found for text in texts if (found := _UNORDERED.fullmatch(text))]
    if dayfirst is None and unordered:
        first_is_day, second_is_day = (any(int(found[place]) > 12 for found in unordered) for place in (1, 3))
        if first_is_day == second_is_day and not (unordered[0][2] == "." and not first_is_day):
            raise InputError(
                f"Dates such as {unordered[0][0]!r} do not show whether the day or the month comes first. "
                "Say which with the option dayfirst."
            )
        dayfirst = not second_is_day  # dotted dates are day first
    dates = [_parse(text, bool(dayfirst)) for text in texts]
    if (
        len(unordered) > 1
        and all(len(found[4]) == 2 for found in unordered)
        and (max(dates) - min(dates)).days > 300 * (len(texts) - 1)
    ):
        raise InputError(
            f"Dates such as {unordered[0][0]!r} seem to have the year first. Write years with four digits."
        )
    return dates


def _parse(text: str, dayfirst: bool) -> datetime.date:
    numbers, word = re.findall(r"\d+", text), re.search("[a-z]{3}", text.lower())
    try:
        if word:
            day, month, year = numbers[0], str(_MONTHS.index(word[0]) + 1), numbers[1]
        elif len(numbers) == 1:
            year, month, day = text[:4], text[4:6], text[6:]
        elif len(numbers[0]) == 4:
            year, month, day = numbers
        else:
            day, month, year = numbers if dayfirst else (numbers[1], numbers[0], numbers[2])
        date = datetime.date(int(year) + (len(year) == 2) * (1900 if int(year) > 68 else 2000), int(month), int(day))
    except ValueError:
        raise InputError(f"{text!r} is not a date. Mend it, or check the option dayfirst.") from None
    if not 1800 < date.year < 2200:
        raise InputError(f"{text!r} is not a date between 1800 and 2200. Mend it.")
    return date
