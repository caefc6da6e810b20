"""Assets that lie side by side with several columns each: under two rows of names, or names such as AAPL.Close."""

import itertools
import re
from collections.abc import Collection, Iterator, Sequence

from hfboot._base.errors import InputError
from hfboot.data.layout import names as usual
from hfboot.data.layout.names import Names, key_of
from hfboot.data.sources.cells import is_date, is_number, is_stamp, listed
from hfboot.data.sources.header import unmerged
from hfboot.data.sources.table import Table

Blocks = dict[str, Names]  # each asset's columns, under the names of their fields
_FIELDS = usual.FIELDS | {*usual.OTHER, "adjusted", "vwap"}
_SIDES = {"bid", "ask", "offer", "mid", "trade", "quote", "last", "adj", "open", "high", "low", "close"}  # bid_open


def stretches(table: Table) -> list[range]:
    """Cut the columns into stretches that each start with their own stamps, as where exports lie side by side."""
    header = table.header
    whole = [range(len(header.names))]
    stamps = table.holding(is_stamp, table.columns)
    if len(stamps) < 2 or not any(header.levels[0]):
        return whole
    stem = {at: re.sub(r"\d", "", key_of(header.title(at))) for at in table.columns}
    empty = [at for at in table.columns if stem[at] and not table.cells(at)]
    starts = sorted(at for at in stamps + empty if stem[at] == stem[stamps[0]])
    if len(starts) < 2:  # under other names they are a second clock of the same rows, unless all else are tickers
        starts = [at for at in stamps if not is_number(table.cells(at)[0])]
        others = [header.title(at) for at in whole[0] if at not in starts]
        is_one_kind = len({all(map(is_date, table.cells(at))) for at in starts}) == 1
        if not is_one_kind or any(key_of(name) in usual.KNOWN - {"low", "open"} or name.islower() for name in others):
            return whole
    found = [range(start, stop) for start, stop in itertools.pairwise([0, *starts[1:], len(header.names)])]
    if min(map(len, found)) < 2 or _has_varied_text(table, [at for at in table.columns if at not in stamps]):
        return whole
    return found


def _has_varied_text(table: Table, places: list[int]) -> bool:
    """Whether a column holds words that differ from row to row, as a long table's symbols do. Times do not count."""
    texts = map(table.cells, table.holding(lambda cell: not cell[-1].isdigit(), places))
    return any(len(set(cells)) > 1 and not any(":" in cell for cell in cells) for cells in texts)


def find_blocks(table: Table, spans: list[range], times: Collection[str]) -> Blocks:
    header = table.header
    places = [at for at, name in enumerate(header.names) if name not in times]
    if len(header.levels) == 1:
        return _by_compound_names(Names({at: header.names[at] for at in places if header.title(at)}))
    upper, lower = header.levels
    levels = [unmerged(upper, lower), list(lower)]
    if len(spans) > 1:  # a ticker may stand anywhere above its stretch
        for span in spans:
            written = {upper[at] for at in span} - {""}
            if len(written) == 1:
                levels[0][span.start : span.stop] = list(written) * len(span)
    has_corner = not any(level[0] in level[1:] for level in levels)  # whose words say what each row names
    places = [at for at in places if levels[0][at] and levels[1][at] and (at or not has_corner)]
    if not places:
        return {}
    scores = [_likeness_to_fields(level, places) for level in levels]
    if scores[0] == scores[1]:
        raise InputError(
            f"The header has two rows, {listed(upper[1:5])} and {listed(lower[1:5])}, and either may name the assets. "
            "Start that one with the word Ticker, or write a layout."
        )
    fields, owners = levels if scores[0] > scores[1] else levels[::-1]
    blocks: Blocks = {}
    for at in places:
        blocks.setdefault(owners[at], Names())[at] = fields[at]
    return blocks


def _likeness_to_fields(level: Sequence[str], places: list[int]) -> tuple[float, ...]:
    """Score a row of the header, with the weightiest signs first."""
    names = {level[at] for at in places}
    known = {name for name in names if key_of(name) in _FIELDS | {*usual.SHORT_BAR}}
    small = {name for name in names if name != name.upper()}
    has_price = any(key_of(name) in usual.PRICE + usual.BID for name in known)
    shares = (len(each) / len(names) for each in (known & small, known, small))
    names_no_owners = 0 in places or key_of(level[0]) not in usual.SYMBOL
    return names_no_owners, has_price, known == names, *shares, len(known)


def _by_compound_names(names: Names) -> Blocks:
    """Split names into an owner and a field, if that explains most of them and leaves no plain price."""
    found: list[Blocks] = []
    for is_first in (False, True):
        blocks: Blocks = {}
        for at, name in names.items():
            for owner, field in itertools.islice(_halves(name, is_first), 1):
                blocks.setdefault(owner, Names())[at] = field
        found.append({owner: own for owner, own in blocks.items() if own.all_named(usual.PRICE + usual.BID)})
    blocks = max(found, key=_worth)
    placed = [at for own in blocks.values() for at in own]
    fields = {key_of(field) for own in blocks.values() for field in own.values()}
    plain = names if len(blocks) == 1 else names.without(placed)
    if len(fields) < 2 or 2 * len(placed) < len(names) - 1 or plain.all_named(usual.PRICE + usual.BID):
        return {}
    sides = {key_of(owner) for owner in blocks if not owner.isupper() or all(map(str.isupper, names.values()))}
    are_one_assets = {"bid", "ask"} <= sides or len(sides & _SIDES) == len(blocks)
    return {} if are_one_assets else blocks


def _worth(blocks: Blocks) -> tuple[int, int]:
    """Count the columns that these blocks explain, and then the parts of a bar or a quote that they name."""
    fields = {key_of(field) for own in blocks.values() for field in own.values()}
    return sum(map(len, blocks.values())), len(fields & usual.FIELDS)


def _halves(name: str, is_first: bool) -> Iterator[tuple[str, str]]:
    """Yield the ways to part a name into an owner and a usual field, the longest field first."""
    gaps = list(re.finditer(r"[-_. /:|(\[]+|(?<=[A-Z\d])(?=[A-Z][a-z])", name))
    for gap in reversed(gaps) if is_first else gaps:
        sides = [name[: gap.start()], name[gap.end() :].rstrip(")]")]
        owner, field = sides[::-1] if is_first else sides
        if owner and "(" not in field and key_of(field) in _FIELDS:
            yield owner, field
