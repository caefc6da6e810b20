"""What each column of a file is, as a record that can be stored and written by hand."""

from __future__ import annotations

import codecs
import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal

from hfboot._base.errors import InputError
from hfboot._base.public import public
from hfboot.data.layout.names import DETAILS

VERSION = 1
FILE = "<file>"  # stands for a file's name less its date, or as a date for that date
DATED_FILE = "<dated file>"
VALUES = ("price", "open", "high", "low", "volume", "bid", "ask")
_ASSET_ROLES = ("date", "time", *VALUES)
_ROLES = ("date", "time", "symbol", "suffix", *VALUES, *DETAILS)
_TEXTS = {
    "time_format": r".*%.*|hhmm(?:ssf*)?|days|minutes|(?:milli|micro|nano)?seconds",
    "decimal": r"[.,]|32nds",
    "separator": r'[^"\r\n\0\x80-\U0010ffff]',
    "encoding": r"[\w-]+",
    "records": r".+",
}


@public
@dataclass(frozen=True, kw_only=True, repr=False)
class Layout:
    """What each column of a source is. `detect_layout` finds one, and a reader that is given one guesses nothing.

    Parameters
    ----------
    columns : mapping
        From a role to its column's name, which is its number from 1 if it has none. The roles are ``time``, ``date``
        if the time has none, ``symbol`` and its ``suffix``, and either ``price`` with any of ``open``, ``high``,
        ``low`` and ``volume``, or ``bid`` and ``ask``. A date, a time and a symbol may each take a list of columns.
        As a date or a symbol, ``"<file>"`` is that in the file's name; ``"<dated file>"`` is the whole name.
        For `TickRules`, the roles ``size``, ``bid_size``, ``ask_size``, ``exchange``, ``condition`` and ``correction``
        name those columns that have no usual name.
    assets : mapping or "rest"
        Where assets lie side by side: from each symbol to its own ``columns``, or to its one column of prices.
        ``"rest"`` takes every column that is not otherwise named for an asset's prices.
    rows : mapping
        From a column to the value that it has in the rows to be read.
    unused : mapping, optional
        The columns that are left out, each with its reason. If this is given, a column that is named nowhere is
        reported.
    time_format : str, optional
        The codes of ``strptime``, for stamps in no usual form. For a time of day that is a number: ``"hhmm"``,
        ``"hhmmss"``, ``"hhmmssfff"`` and so on, or the unit that it counts, from ``"days"`` to ``"nanoseconds"``.
    dayfirst : bool, optional
        Whether 03/07/2024 is in July.
    decimal : {".", ",", "32nds"}
        The decimal mark, or that prices are written as ``110'16``.
    carry_quotes : bool
        Whether a row may give one side of a quote alone, so that the other side stays as it was.
    separator, encoding : str, optional
        Those of text.
    skip_lines, header_lines : int, optional
        How many lines of titles, and then of names, lie above the rows of text or of a sheet.
    records : str, optional
        The key under which the rows lie, in JSON that holds several kinds.
    others : sequence of Layout
        For those files of a folder that have other columns.
    evidence : mapping
        A sentence for each thing that was detected. It is not stored, and plays no part in comparisons.

    Examples
    --------
    >>> layout = hf.Layout(columns={"time": "when", "symbol": "code", "price": "px"}, decimal=",")
    >>> layout.shape, hf.Layout.from_json(layout.to_json()) == layout
    ('long', True)
    """

    columns: Mapping[str, Any] = field(default_factory=dict, hash=False)
    assets: Mapping[str, Any] | Literal["rest"] = field(default_factory=dict, hash=False)
    rows: Mapping[str, str] = field(default_factory=dict, hash=False)
    unused: Mapping[str, str] | None = field(default=None, hash=False)
    time_format: str | None = None
    dayfirst: bool | None = None
    decimal: str = "."
    carry_quotes: bool = False
    separator: str | None = None
    encoding: str | None = None
    skip_lines: int | None = None
    header_lines: int | None = None
    records: str | None = None
    others: Sequence[Layout] = ()
    evidence: Mapping[str, str] = field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        _check_settings(self)
        object.__setattr__(self, "others", tuple(self.others))
        object.__setattr__(self, "columns", _roles(self.columns, _ROLES))
        if self.assets != "rest":
            assets = {str(symbol): _roles(own, _ASSET_ROLES) for symbol, own in self.assets.items()}
            object.__setattr__(self, "assets", assets)
        is_mixed = self.assets and self.columns.keys() - {"date", "time"}
        _require(not is_mixed, "columns", "hold only the date and the time, beside assets", self.columns)
        of_assets = [{**self.columns, "price": ""}] if self.assets == "rest" else list(roles_by_asset(self).values())
        for own in of_assets:
            is_whole = "time" in own and ("price" in own or {"bid", "ask"} <= own.keys())
            _require(is_whole, "columns", "name a time, and a price or a bid and an ask", own)

    @property
    def shape(self) -> Literal["one", "long", "wide", "blocks"]:
        """Whether a table holds one asset, rows for each, a column for each, or several columns for each."""
        if not self.assets:
            return "long" if "symbol" in self.columns else "one"
        is_wide = isinstance(self.assets, str) or all(own.keys() == {"price"} for own in self.assets.values())
        return "wide" if is_wide else "blocks"

    def to_json(self) -> str:
        """Write the layout as text, with the version of its format.

        Returns
        -------
        str
            What `from_json` and ``--layout`` read.
        """
        return json.dumps({"version": VERSION} | _plain(self), indent=2, ensure_ascii=False) + "\n"

    @classmethod
    def from_json(cls, text: str | bytes) -> Layout:
        """Make a layout from the text of `to_json`, or from such text written by hand.

        Returns
        -------
        Layout
        """
        try:
            stored = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"The layout is not JSON: {error}. Mend it.") from None
        _require(isinstance(stored, dict), "text", "be a JSON object", stored)
        version = stored.pop("version", VERSION)
        if version != VERSION:
            raise InputError(f"The layout has version {version!r}, and this release reads {VERSION}. Upgrade hfboot.")
        return _from_plain(stored)

    def __repr__(self) -> str:
        return f"Layout({', '.join(f'{name}={value!r}' for name, value in _plain(self).items())})"


def as_layout(given: Any) -> Layout | None:
    if given is None or isinstance(given, Layout):
        return given
    if not isinstance(given, str | os.PathLike):
        raise TypeError(f"layout must be a Layout, or the path of its JSON, not a {type(given).__name__}.")
    if str(given).lstrip().startswith("{"):
        return Layout.from_json(str(given))
    path = Path(os.path.expanduser(given))  # noqa: PTH111 (Path's raises at a name like ~x)
    if not path.is_file():
        raise FileNotFoundError(f"There is no layout {path}. Store one with hfboot inspect FILE --out {path}.")
    return Layout.from_json(path.read_bytes())


def roles_by_asset(layout: Layout) -> dict[str, dict[str, Any]]:
    """Return each asset's roles, under no name if all assets share their columns."""
    assets: Any = layout.assets or {"": {}}
    return {} if assets == "rest" else {symbol: {**layout.columns, **own} for symbol, own in assets.items()}


def as_names(value: str | Sequence[str] | None) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else tuple(value or ())


def used_columns(layout: Layout) -> Iterator[str]:
    for own in (layout.columns, *roles_by_asset(layout).values()):
        yield from (name for value in own.values() for name in as_names(value) if name not in (FILE, DATED_FILE))
    yield from layout.rows


def _plain(layout: Layout) -> dict[str, Any]:
    found = {each.name: getattr(layout, each.name) for each in fields(layout) if each.compare}
    found["others"] = [_plain(other) for other in layout.others]
    if not isinstance(layout.assets, str):
        found["assets"] = {name: own["price"] if len(own) == 1 else own for name, own in layout.assets.items()}
    is_said = {name: value not in (None, {}, []) for name, value in found.items()}
    is_said |= {"unused": layout.unused is not None, "carry_quotes": layout.carry_quotes}
    return {name: value for name, value in found.items() if is_said[name]}


def _from_plain(stored: Any) -> Layout:
    known = [each.name for each in fields(Layout) if each.compare]
    _require(isinstance(stored, dict) and isinstance(stored.get("others", []), list), "others", "be a list", stored)
    for name in stored:
        _require(name in known, "keys", f"be among {', '.join(known)}", name)
    return Layout(**stored | {"others": [_from_plain(other) for other in stored.get("others", [])]})


def _roles(given: Any, allowed: Sequence[str]) -> dict[str, Any]:
    roles = {}
    if not isinstance(given, Mapping):
        given = {"price": given}
    for role, value in given.items():
        _require(role in allowed, "roles", f"be among {', '.join(allowed)}", role)
        names = value if role in ("date", "time", "symbol") and isinstance(value, list | tuple) else [value]
        _require(names and all(type(name) in (str, int) for name in names), role, "be a column's name", value)
        roles[role] = tuple(map(str, names)) if len(names) > 1 else str(names[0])
    return roles


def _check_settings(layout: Layout) -> None:
    for name, pattern in _TEXTS.items():
        value = getattr(layout, name)
        is_valid = re.fullmatch(pattern, value) if isinstance(value, str) else value is None and name != "decimal"
        _require(is_valid, name, "be one of those that the manual lists", value)
    for name in ("skip_lines", "header_lines"):
        value = getattr(layout, name)
        _require(value is None or (type(value) is int and value >= 0), name, "be a count", value)
    for name in ("dayfirst", "carry_quotes"):
        _require(getattr(layout, name) in (None, True, False), name, "be true or false", getattr(layout, name))
    for name, alternative in (("columns", {}), ("assets", "rest"), ("rows", {}), ("unused", None)):
        value = getattr(layout, name)
        _require(isinstance(value, Mapping) or value == alternative, name, "be a mapping", value)
    _require(all(isinstance(other, Layout) for other in layout.others), "others", "be layouts", layout.others)
    try:
        b"\n".decode(codecs.lookup(layout.encoding or "utf-8").name, "replace")
    except (LookupError, UnicodeError):
        _require(False, "encoding", "name an encoding, such as cp1252", layout.encoding)


def _require(holds: object, name: str, rule: str, value: object) -> None:
    if not holds:
        raise InputError(f"A layout's {name} must {rule}, not {str(value)[:80]!r}. Mend the layout.")
