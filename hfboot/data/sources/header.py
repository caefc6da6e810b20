"""The names of a table's columns, from the rows above its data."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

Row = Sequence[str]
_PAIR = re.compile(r"\('([^']*)', '([^']*)'\)")  # as pandas writes two levels of columns


class Words(NamedTuple):
    """The caller's vocabulary, which tells a header from a title and one code page from another."""

    is_usual: Callable[[str], bool]
    is_owner: Callable[[str], bool]  # a word that says whose the columns or the rows are
    expected: Sequence[str] = ()


class Header(NamedTuple):
    names: tuple[str, ...]  # distinct; a column with no name has its number
    levels: tuple[tuple[str, ...], ...]  # one row or two, as they were written

    def title(self, at: int) -> str:
        """Return what is written above a column, which may be nothing."""
        return self.levels[-1][at] or self.levels[0][at]

    def with_column(self, name: str) -> "Header":
        return Header((*self.names, name), tuple((*level, "") for level in self.levels))


def find_header(rows: Sequence[Row], width: int, words: Words) -> Header:
    """Take the names from the full row that has the most usual ones, and from a second that says whose they are."""
    filled = [sum(map(bool, row)) for row in rows]
    fewest = fewest_names(width)
    full = [row for row, count in zip(rows, filled, strict=True) if count >= fewest and 2 * count > max(filled)]
    main = max(reversed(full), key=lambda row: sum(map(words.is_usual, row)), default=[""] * width)
    return _header(rows, main, _pairs(main) or _two_rows(rows, main, words))


def fewest_names(width: int) -> int:
    """Return how many cells of a row must be filled, for it to be a header and not a title."""
    return 2 if width > 2 else 1


def header_of(names: Row) -> Header:
    return _header([names], names, _pairs(names))


def _header(rows: Sequence[Row], main: Row, levels: list[Row] | None) -> Header:
    if levels is None:
        titles = ("",) * len(main) if _only_counts(main) else tuple(main)
        return Header(_distinct(main), (titles,))
    names = [" ".join(filter(None, pair)) for pair in zip(unmerged(*levels), levels[1], strict=True)]
    if rows[-1][0] and not any(rows[-1][1:]):  # pandas names the index in a row of its own
        names[0] = rows[-1][0]
    return Header(_distinct(names), tuple(map(tuple, levels)))


def unmerged(upper: Row, lower: Row) -> list[str]:
    """Repeat the upper cells that a spreadsheet has merged, of which it keeps only the first."""
    filled: Iterable[str] = itertools.accumulate(upper, lambda before, cell: cell or before)
    return [cell if below else own for cell, own, below in zip(filled, upper, lower, strict=True)]


def _pairs(row: Row) -> list[Row] | None:
    found = [_PAIR.fullmatch(name) for name in row]
    pairs = [pair.groups() if pair else (name, "") for pair, name in zip(found, row, strict=True)]
    return list(zip(*pairs, strict=True)) if any(found) else None


def _two_rows(rows: Sequence[Row], main: Row, words: Words) -> list[Row] | None:
    """Return the main row and another, if that tells columns of one name apart or says whose they are."""
    for upper, lower in reversed(list(itertools.combinations(rows[-4:], 2))):
        if (main is not upper and main is not lower) or not any(lower[1:]) or upper == lower:
            continue
        pairs = [pair for pair in zip(unmerged(upper, lower)[1:], lower[1:], strict=True) if pair[1]]
        names = {below if main is lower else above for above, below in pairs}
        tells_apart = len(set(pairs)) > len(names)
        has_owners = any(words.is_owner(row[0]) and any(row[1:]) for row in (upper, lower) if row is not main)
        if tells_apart or has_owners:
            return [upper, lower]
    return None


def _only_counts(row: Row) -> bool:
    """Whether the names just number the columns, as those of a frame that was given none."""
    numbers = [str(at) for at in range(len(row) + 1)]
    return list(row) in (numbers[:-1], numbers[1:]) or numbers[:-2] in (list(row[1:]), list(row[:-1]))


def _distinct(row: Row) -> tuple[str, ...]:
    names = [name or str(number) for number, name in enumerate(row, 1)]
    counts = Counter(names)
    return tuple(name if counts[name] == 1 else f"{name} ({number})" for number, name in enumerate(names, 1))
