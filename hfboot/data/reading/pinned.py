"""Whether a layout that was made elsewhere fits a table."""

import re
from dataclasses import replace
from typing import Any

from hfboot._base.errors import InputError, warn
from hfboot._base.warning_kinds import ReadingWarning
from hfboot.data.layout.findings import place_of
from hfboot.data.layout.record import VALUES, Layout, used_columns
from hfboot.data.layout.wanted import Wanted
from hfboot.data.sources.cells import listed
from hfboot.data.sources.table import Table
from hfboot.data.wording import left_out


def misfit(table: Table, cause: str) -> InputError:
    name = table.origins[0].path or "the frame"
    return InputError(f"The layout does not fit {name}: {cause}. Mend the layout, or detect it again.")


def fitted(pinned: Layout, table: Table, wanted: Wanted) -> Layout:
    """Return that of a folder's layouts which names this table's columns, with the options laid over it."""
    names = table.header.names
    layouts = [_with_options(each, table, wanted) for each in (pinned, *pinned.others)]
    layout = min(layouts, key=lambda each: (len(_lacking(each, table)), len(_named(each) ^ set(names))))
    lacking = _lacking(layout, table)
    if lacking:
        raise misfit(table, f"there is no column {listed(lacking)}, but only {listed(names)}")
    new = _unnamed(layout, table)
    if layout.assets == "rest":
        assets = [name for name in new if table.header.title(names.index(name))]
        if not assets:
            raise misfit(table, "no column is left for an asset")
        return replace(layout, assets={name: name for name in assets})
    if layout.unused is None:
        return layout
    # Columns with no names are known by their places, which one more or fewer may have moved.
    if not any(table.header.levels[0]) and (new or layout.unused.keys() - set(names)):
        raise misfit(table, f"it has {len(names)} columns, and the layout another number")
    if new and layout.assets:
        raise misfit(table, f"it also has {listed(new)}, which may be assets")
    if new:
        unknown = left_out(len(new), "column", "is not in the layout", "are not in the layout")
        warn(f"{unknown}: {listed(new)}.", ReadingWarning)
    return layout


def _lacking(layout: Layout, table: Table) -> list[str]:
    names = set(table.header.names)
    return [name for name in dict.fromkeys(used_columns(layout)) if name not in names]


def _named(layout: Layout) -> set[str]:
    return {*used_columns(layout), *(layout.unused or ())}


def _unnamed(layout: Layout, table: Table) -> list[str]:
    known = _named(layout)
    # pandas adds such a column for the row numbers of a frame that was filtered.
    return [name for name in table.header.names if name not in known and not re.fullmatch(r"__index_level_\d+__", name)]


def _with_options(layout: Layout, table: Table, wanted: Wanted) -> Layout:
    changes: dict[str, Any] = {name: getattr(wanted, name) for name in ("dayfirst", "decimal")}
    changes = {name: value for name, value in changes.items() if value is not None}
    if wanted.columns and layout.assets:
        raise InputError("This layout names each asset's columns. Leave out the options of columns, or the layout.")
    if wanted.columns:
        given = {role: table.header.names[place_of(table, role, name)] for role, name in wanted.columns.items()}
        keeps_values = all(layout.columns.get(role) == name for role, name in given.items() if role == "price")
        is_replaced = "bid" in given or not keeps_values
        kept = {role: name for role, name in layout.columns.items() if not (is_replaced and role in VALUES)}
        changes |= {"columns": kept | given, "unused": None}
    return replace(layout, **changes) if changes else layout
