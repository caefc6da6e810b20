"""What the labels of a frame or a Series say: dates in any form, times of day, and symbols."""

import datetime
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.errors import InputError
from hfboot._days.dates import Dates

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_TIME_OF_DAY = re.compile(r"(\d\d?):(\d\d)(?::(\d\d))?")
_TIME_AFTER_DATE = re.compile(rf"[ T]{_TIME_OF_DAY.pattern}.*")
_DATE_FORMATS = (
    *("%Y %m %d", "%m %d %Y", "%d %m %Y", "%m %d %y", "%d %m %y"),
    *("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%Y %b %d", "%d %b %y", "%d%b%Y"),
)
# Days that are read as months lie at least this many times as far apart as they truly are.
_CLEARLY_CLOSER = 3


class RowLabels(NamedTuple):
    stamps: NDArray[np.datetime64] | None = None  # on their own clock, with any time of day
    symbols: NDArray[np.object_] | None = None  # of each row, if several assets are stacked


def row_labels(table: Any) -> RowLabels:
    index = _index(table)
    if index is None:
        return RowLabels()
    if index.nlevels == 1:
        return RowLabels(stamps_in(index))
    levels = [stamps_in(index.get_level_values(level)) for level in range(index.nlevels)]
    dated = [level for level, stamps in enumerate(levels) if stamps is not None]
    if len(dated) != 1:
        return RowLabels()
    others = index.droplevel(dated[0])
    return RowLabels(levels[dated[0]], np.asarray(others, object) if others.nunique() > 1 else None)


def dates_of(table: Any, name: str) -> Dates:
    """Return the dates of one asset's rows, in the order given, or None if its labels are not dates."""
    stamps, symbols = row_labels(table)
    if symbols is not None:
        raise InputError(f"{name} stacks the days of several assets, such as {symbols[0]!r}. Pick one of them.")
    return None if stamps is None else as_dates(stamps, len(stamps))


def as_dates(labels: Any, count: int) -> NDArray[np.datetime64]:
    stamps = stamps_in(labels) if np.ndim(labels) == 1 else None
    if stamps is None:
        stamps = np.asarray(labels)
    try:
        if stamps.size and stamps.dtype.kind in "fiub":
            raise ValueError("they are numbers")
        dates = stamps.astype("datetime64[D]")
    except (TypeError, ValueError) as error:
        raise InputError(f"dates must be dates such as '2024-07-03', but {error}.") from None
    if dates.shape != (count,) or np.isnat(dates).any() or len(np.unique(dates)) < count:
        raise InputError(f"dates must hold one distinct date for each of the {count} days.")
    return dates


def stamps_in(labels: Any) -> NDArray[np.datetime64] | None:
    """Read labels as dates, with any time of day, on their own clock. Return None if they are something else."""
    if not len(labels) or isinstance(labels, range) or hasattr(labels, "step"):  # a plain count of the rows
        return None
    if getattr(labels, "tz", None) is not None:
        labels = labels.tz_localize(None)
    values = np.asarray(labels)
    if values.dtype.kind == "M":
        return values
    if values.dtype.kind in "iu":
        return _from_digits(values)
    if values.dtype.kind not in "OU":
        return None
    items = values.tolist()
    if all(isinstance(item, str) for item in items):
        return _from_text([item.strip() for item in items])
    stamps = [_stamp(item) for item in items]
    return None if any(stamp is None for stamp in stamps) else np.array(stamps, "M8[us]")


def _stamp(label: Any) -> np.datetime64 | None:
    label = getattr(label, "start_time", label)  # of a period
    if isinstance(label, datetime.datetime):
        return np.datetime64(label.replace(tzinfo=None).isoformat(), "us")
    return np.datetime64(str(label), "us") if isinstance(label, datetime.date | np.datetime64) else None


def _from_digits(numbers: NDArray[Any]) -> NDArray[np.datetime64] | None:
    """Read numbers such as 20240703."""
    if not 1900_00_00 < numbers.min() <= numbers.max() < 2200_00_00:
        return None
    return _from_text([str(number) for number in numbers.tolist()])


def _from_text(texts: list[str]) -> NDArray[np.datetime64] | None:
    times = [_TIME_AFTER_DATE.search(text) for text in texts]
    days = _days_from_text([text[: time.start()] if time else text for text, time in zip(texts, times, strict=True)])
    if days is None:
        return None
    return np.asarray(days + np.array([_seconds(time) if time else 0 for time in times], "m8[s]"))


def _days_from_text(texts: list[str]) -> NDArray[np.datetime64] | None:
    if all(map(_ISO_DATE.fullmatch, texts)):
        return _parsed(texts, None)
    if all(len(text) == 8 and text.isdecimal() for text in texts):
        return _parsed([f"{text[:4]}-{text[4:6]}-{text[6:]}" for text in texts], None)
    words = [re.sub(r"[-/., ]+", " ", text) for text in texts]
    attempts = (_parsed(words, form) for form in _DATE_FORMATS)
    readings = [days for days in attempts if days is not None]
    if not readings:
        return None
    # Where day and month could be swapped, only dates that lie far closer together are evidence.
    closest = min(readings, key=_span)
    rivals = [days for days in readings if not np.array_equal(days, closest)]
    return closest if all(_span(days) > _CLEARLY_CLOSER * _span(closest) for days in rivals) else None


def _span(days: NDArray[np.datetime64]) -> int:
    return int(np.ptp(days.view(np.int64)))


def _parsed(texts: list[str], form: str | None) -> NDArray[np.datetime64] | None:
    try:
        return np.array(texts if form is None else [datetime.datetime.strptime(text, form) for text in texts], "M8[D]")
    except ValueError:
        return None


def _seconds(time: re.Match[str]) -> int:
    hours, minutes, seconds = (int(part or 0) for part in time.groups())
    return 3600 * hours + 60 * minutes + seconds


def times_in(labels: Any) -> NDArray[np.timedelta64] | None:
    """Read labels as times of day. Return None if they are something else."""
    kind = getattr(getattr(labels, "dtype", None), "kind", "O")
    if not len(labels) or kind not in "Om":
        return None
    if kind == "m":
        return np.asarray(labels, "m8[s]")
    if not isinstance(labels[0], str | datetime.time) or not _TIME_OF_DAY.match(str(labels[0])):
        return None
    times = [_TIME_OF_DAY.match(str(label)) for label in labels]
    return np.array([_seconds(time) for time in times if time], "m8[s]") if all(times) else None


def times_of_returns(table: Any) -> NDArray[np.timedelta64] | None:
    """Return the times of day that label a frame's columns or a Series' rows, unless they are on UTC's clock."""
    if _index(table) is None:
        return None
    labels = table.index if table.ndim == 1 else table.columns
    if labels.dtype.kind != "M":
        return times_in(labels)
    stamps = stamps_in(labels)
    return None if stamps is None or str(getattr(labels, "tz", "")) == "UTC" else stamps - stamps.astype("M8[D]")


def check_paired(given: Mapping[Any, Any], names: str, *, rows_too: bool = True) -> None:
    """Refuse to pair things by position where their labels say otherwise."""
    if all(type(each) is np.ndarray for each in given.values()):
        return
    mend = "Align them first, or pass .to_numpy() to pair by position."
    tables = [each for each in given.values() if _index(each) is not None]
    # Slices of a frame with no labels keep a count of its rows, which says nothing of their days.
    indexes = [table.index for table in tables if table.ndim == 1 or not hasattr(table.index, "step")]
    if rows_too and any(len(own) == len(indexes[0]) and not own.equals(indexes[0]) for own in indexes[1:]):
        raise InputError(f"{names} have different indexes. {mend}")
    if rows_too and _differ([_dates_within(each) for each in given.values() if _index(each) is None]):
        raise InputError(
            f"{names} have different dates. Give each as IntradayReturns(days, dates), in a Panel if many."
        )
    if _differ([times_in(table.columns) for table in tables if table.ndim == 2]):
        raise InputError(f"{names} have different times of day in their columns. {mend}")


def _dates_within(days: Any) -> Dates:
    """Return the dates of `IntradayReturns`, or those that a list's Series have as their names or in their stamps."""
    if not isinstance(days, list | tuple):
        return getattr(days, "dates", None)
    if not days or any(_index(day) is None or not len(day) for day in days):
        return None
    stamps = stamps_in(np.array([day.index[len(day) // 2] for day in days], object))
    if stamps is None:
        stamps = stamps_in(np.array([getattr(day, "name", None) for day in days], object))
    return None if stamps is None else stamps.astype("datetime64[D]")


def _differ(labels: Sequence[NDArray[Any] | None]) -> bool:
    known = [own for own in labels if own is not None]
    return any(not np.array_equal(own, known[0]) for own in known[1:])


def _index(table: Any) -> Any:
    """Return a pandas object's index. A list's ``index`` is a method."""
    index = getattr(table, "index", None)
    return index if hasattr(index, "nlevels") else None
