"""What the paths of files tell: their dates, and whose prices they hold."""

import datetime
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import PurePosixPath

_YEAR = r"(?<!\d)((?:19|20)\d\d)"
_MONTHS = "January February March April May June July August September October November December"
_MONTH = "(?:" + "|".join(f"{name}|{name[:3]}" for name in _MONTHS.split()) + ")"  # in capitals, MAR is a ticker
_AFTER_YEAR = rf"[-_.]?\d\d|/\d\d?(?![^\W_])|/[01]\d[0-3]\d(?=/)|[-_/]?Q[1-4]|/(?i:{_MONTH})(?=/)|[-_]{_MONTH}\b"
_CALENDAR = rf"(?:(?<![A-Za-z]){_MONTH}[-_ ]?)?{_YEAR}(?:{_AFTER_YEAR}){{0,2}}(?:/\d\d?(?![^\W_]))?(?!\d)"
_CODE = r"(?:^|(?<=/))\d{4,6}\.[A-Z]{1,3}(?![A-Za-z])|(?<=\b(?i:sz))\d{6}\b"  # such as 2020.HK and sz200012
_PERIOD = re.compile(rf"(?!{_CODE})(?:\b(?:year|month|day|hour)=\d+|{_CALENDAR}|\bpart[-.]\d[^/]*$|[\da-f]{{32}}-\d+)")
_DATES = (rf"{_YEAR}[-_./]?([01]\d)[-_./]?([0-3]\d)(?!\d)", r"year=(\d{4})/month=(\d\d?)/day=(\d\d?)")
_FORMATS = re.compile(
    r"(?i)(?:\.(?:csv|tsv|txt|dat|parquet|pq|feather|arrow|ipc|jsonl?|ndjson|xls[xbm]?|ods|gz|bz2|xz|zst|zip))+(?=/|$)"
)


def date_of(path: str, folder: str = "") -> datetime.date | None:
    """Return the one date in a file's name, or else in its path, or else in the folder or partitions that hold it."""
    holder = re.search(r"(?:/\w+=[^/]*)+$|/[^/]*$|$", folder)
    for text in (PurePosixPath(path).name, path, holder[0] if holder else ""):
        dates = {tuple(map(int, found)) for pattern in _DATES for found in re.findall(pattern, text)}
        if dates:
            try:
                return datetime.date(*dates.pop()) if len(dates) == 1 else None
            except ValueError:
                return None
    return None


def count_assets(paths: Iterable[str]) -> int:
    """Count the paths that differ in more than a date, or the number of a data set's part."""
    return len(set(_undated(paths).values()))


def _undated(paths: Iterable[str]) -> dict[str, str]:
    """Cut the periods out of each path. Where the paths run through days, a lone year beside one is a ticker."""
    whole = {path: without_format(path) for path in paths}
    are_by_day = len({date_of(text) for text in whole.values()} - {None}) > 1

    def cut(text: str) -> str:
        date = date_of(text) if are_by_day else None

        def kept(found: re.Match[str]) -> str:
            if date is None or len(found[0]) != 4:
                return ""
            is_a_name = found[0] != str(date.year) or found.end() == len(text)
            return found[0] if is_a_name else ""

        return _PERIOD.sub(kept, text)

    return {path: cut(text) for path, text in whole.items()}


def are_downloads(paths: Sequence[str]) -> bool:
    """Whether the files are one asset's, since their names differ only in a date."""
    return count_assets(paths) == 1 and all(map(date_of, paths))


def without_format(path: str) -> str:
    return _FORMATS.sub("", path)


def asset_names(paths: Iterable[str], folder: str = "") -> dict[str, str]:
    """Name each file's asset by what its path holds besides a date, a format and the folders that all share."""
    whole = {path: without_format(path) for path in paths}
    undated = _undated(whole)
    words = {path: set(re.findall(r"[^\W_]+", text)) for path, text in undated.items()}
    common = set.intersection(*words.values())
    named = [path for path in whole if words[path] - common]
    periods = {found[0] for path in named for found in _PERIOD.finditer(whole[path])}
    for path in whole.keys() - set(named) if named else ():
        undated[path] = _with_its_code(whole[path], periods)
    parts = {path: [part.strip("_-. ") for part in text.split("/")] for path, text in undated.items()}
    parts = {path: list(dict.fromkeys(filter(None, each))) for path, each in parts.items()}
    shared = set.intersection(*map(set, parts.values()))
    names = {}
    for path, each in parts.items():
        own = "/".join(part for part in each if part not in shared)
        names[path] = own or (each[-1] if each else PurePosixPath(folder).name)
    return names


def _with_its_code(path: str, periods: set[str]) -> str:
    """Where other files have names, keep the number that only looks like a date, as the ticker 2002 does."""
    numbers: list[str] = sorted(re.findall(r"(?<![^/_])\d{4,8}(?![\d-])", path), key=lambda number: number in periods)
    if not numbers:
        return _PERIOD.sub("", path) or path
    return numbers[0].join(_PERIOD.sub("", side) for side in path.split(numbers[0], 1))


def shortest_names(names: Sequence[str]) -> dict[str, str]:
    """Map each name to the shortest of those that `short_names` gives it."""
    spellings = sorted(short_names(names).items(), key=lambda pair: -len(pair[0]))
    return {name: short for short, name in spellings if short}


def short_names(names: Sequence[str]) -> dict[str, str]:
    """Map each name to itself, and so too that name less the words with which all begin and end."""
    if len(names) == 1:
        return {re.split("[_ ]", names[0])[0]: names[0], names[0]: names[0]}
    words = [re.split(r"([-_. /])", name) for name in names]
    start = len(os.path.commonprefix(words))  # noqa: RUF071 (of words, not of paths)
    end = len(os.path.commonprefix([each[::-1] for each in words]))  # noqa: RUF071 (of words, not of paths)
    short = {"".join(each[start : len(each) - end]): name for each, name in zip(words, names, strict=True)}
    return short | {name: name for name in names}
