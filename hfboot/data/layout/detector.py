"""From a table to its Layout: the keys that are named, the time, and then the reading that explains the rest."""

import numpy as np

from hfboot._base.errors import InputError, noting
from hfboot.data.layout import names as usual
from hfboot.data.layout.blocks import Blocks, find_blocks
from hfboot.data.layout.fields import Roles, SeveralBarsError
from hfboot.data.layout.findings import NOT_ASKED_FOR, Findings, place_of
from hfboot.data.layout.names import Names
from hfboot.data.layout.owners import find_named_keys, find_parting_keys
from hfboot.data.layout.paths import are_downloads, short_names
from hfboot.data.layout.record import DATED_FILE, FILE, Layout
from hfboot.data.layout.stamping import Time
from hfboot.data.layout.time_columns import find_time
from hfboot.data.layout.wanted import Wanted
from hfboot.data.layout.weighing import Wide, as_wide, is_wide
from hfboot.data.sources.cells import is_fraction, is_number, is_stamp, listed
from hfboot.data.sources.table import Table


def detect(table: Table, wanted: Wanted) -> Layout:
    note = f"Detected: {table.form}{table.details}; columns {listed(table.header.names)}."
    with noting(lambda: [note]), np.errstate(all="ignore"):
        found = Findings(table, wanted)
        if len(table.header.levels) == len(found.spans) == 1:
            find_named_keys(found)
        found.times = [_time_within(found, span) for span in found.spans]
        times = {name for time in filter(None, found.times) for name in time.columns}
        found.use(times)
        blocks = {} if set(found.keys) - {FILE} else find_blocks(found.table, found.spans, times)
        return _by_symbols(found, blocks) or _by_blocks(found, blocks) or _by_weighing(found)


def _time_within(found: Findings, span: range) -> Time | None:
    table = found.table
    given = None if found.wanted.time is None else place_of(table, "time", found.wanted.time)
    prices = [found.header.find(name) for name in found.wanted.prices.values()]
    places = [at for at in span if at in found.spare and at not in prices]
    if len(found.spans) > 1 and not table.holding(is_stamp, places):
        return None
    given = given if given in span else None
    if given is not None and given not in places:
        places.append(given)
    # Of two rows of names, the lower is the time's. The first column may have a row to itself.
    names = Names({at: found.header[at] if at == 0 else table.header.title(at) or found.header[at] for at in places})
    found.evidence["time"] = "Its cells read as times." if given is None else "An option names it."
    return find_time(table, names, given, found.wanted)


def _by_symbols(found: Findings, blocks: Blocks) -> Layout | None:
    """Take the columns that bear the symbols which are asked for."""
    table = found.table
    unloaded = found.header.keys() - table.columns.keys()
    titles = {found.header[at]: at for at in (*found.spare, *unloaded) if table.header.title(at)}
    if found.keys or not titles or not found.wanted.assets:
        return None
    known = {name: name for name in titles} if blocks else short_names(list(titles))
    places = {symbol: titles[known[symbol]] for symbol in found.wanted.assets if symbol in known.keys() - blocks.keys()}
    assets = {symbol: {"price": at} for symbol, at in places.items() if at in found.spare}
    if not assets or found.given() not in ({}, *assets.values()):
        return None
    found.find_decimal(own["price"] for own in assets.values())
    found.evidence["assets"] = "Their columns bear their names."
    return found.as_columns(assets, NOT_ASKED_FOR)


def _by_blocks(found: Findings, blocks: Blocks) -> Layout | None:
    """Find the fields once for all the assets whose columns have the same names."""
    cells = found.table.cells
    options = list(found.wanted.prices.values())
    if options and all(own.find(options[0]) is None for own in blocks.values()):  # it names one column of all
        blocks = {symbol: own for symbol, own in blocks.items() if symbol == found.wanted.symbol}
    loaded = [own for own in blocks.values() if own.keys() <= found.spare.keys() and any(map(cells, own))]
    if not loaded:
        return None
    found.find_decimal(at for own in loaded for at in own.all_named(usual.PRICE + usual.BID)[:1])
    patterns: dict[tuple[str, ...], tuple[list[int], Roles]] = {}
    for own in sorted(loaded, key=lambda own: -sum(len(cells(at)) for at in own)):
        if tuple(own.values()) not in patterns:
            fields = found.find_fields(found.sample(min(own)), own, found.given(own))
            patterns[tuple(own.values())] = list(own), fields.roles
    assets = {}
    for symbol, own in blocks.items():
        if tuple(own.values()) in patterns:
            places, roles = patterns[tuple(own.values())]
            moved = dict(zip(places, own, strict=True))
            assets[symbol] = {role: moved.get(at, at) for role, at in roles.items()}
    found.evidence["assets"] = "The header names both an asset and a field for each of their columns."
    return found.as_columns(assets)


def _by_weighing(found: Findings) -> Layout:
    """Choose between columns that are the fields of one asset at a time, and a column for each asset."""
    given = found.given()
    named = list(given.values()) or list(filter(found.table.cells, found.spare.all_named(usual.PRICE + usual.BID)))
    found.find_decimal(at for at in named[:1] if given or not found.header.is_like_a_ticker(at))
    # The keys are judged by the prices, which are judged within each asset. So a likely price is tried first.
    tried = list(given.values()) or (named or _likely_prices(found))[:1]
    groups = find_parting_keys(found, tried) if tried and len(found.spans) == 1 else None
    sample = found.sample(tried[0] if tried else 0, groups)
    try:
        fields = found.find_fields(sample, found.spare, given)
    except InputError as error:
        has_price = found.spare.all_named(usual.PRICE) and not found.wanted.every_asset
        may_be_wide = not has_price and not isinstance(error, SeveralBarsError) and _has_a_row_a_time(found)
        wide = as_wide(sample, found.spare, found.header) if may_be_wide else None
        if wide is None:
            raise
        return _wide_layout(found, wide)
    wide = as_wide(sample, found.spare, found.header) if not fields.is_proven and _has_a_row_a_time(found) else None
    if wide and is_wide(sample, found.header, fields, wide, found.wanted.every_asset):
        return _wide_layout(found, wide)
    if groups and fields.main != tried[0]:
        find_parting_keys(found, list(fields.roles.values()))
    return found.as_rows(fields)


def _likely_prices(found: Findings) -> list[int]:
    """Return the columns of numbers, first those with many fractions."""
    table = found.table
    numeric = [at for at in table.holding(is_number, found.spare) if not found.spare.has(at, usual.OTHER)]
    return sorted(numeric, key=lambda at: len(set(filter(is_fraction, table.cells(at)))) < 4)


def _has_a_row_a_time(found: Findings) -> bool:
    """Whether no key, and no file, gives each asset rows of its own."""
    paths = [origin.path for origin in found.table.origins]
    if set(found.keys) - {FILE, DATED_FILE}:
        return False
    if len(paths) == 1 or are_downloads(paths):
        return True
    instants = found.stamps_of(0).readings.nanoseconds
    return len(np.unique(instants)) > 0.9 * len(instants)


def _wide_layout(found: Findings, wide: Wide) -> Layout:
    titles = [found.table.header.title(at) for at in wide.prices]
    if len(set(titles)) < len(titles):
        raise InputError(f"Several columns are named {max(titles, key=titles.count)!r}. Pick one by its number.")
    found.evidence.pop("price", None)
    found.evidence["assets"] = "Each of their columns could be a price, and they make no bar and no quote."
    return found.as_columns({found.header[at]: {"price": at} for at in sorted(wide.prices + wide.empty)})
