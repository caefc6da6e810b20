"""The door of the public functions: from their options of reading to tapes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from hfboot._base.errors import InputError
from hfboot._base.optional import require
from hfboot.data.layout.wanted import Wanted
from hfboot.data.ticks.tape import Tape

_SHARED = ("symbol", "symbols", "start", "end", "date", "dayfirst", "decimal", "repeated_hour")
_OF_TRADES = ("time", "price", "layout")
_OPTIONS = (*_SHARED, *_OF_TRADES, "bid", "ask", "file_tz", "quote_layout")


def wanted_of(reading: dict[str, Any], *, has_trades: bool = True) -> tuple[Wanted, Wanted]:
    """Return what is said of the trades, and of the quotes. With no trades, the time and the layout are the quotes'."""
    for name in reading.keys() - set(_OPTIONS):
        raise TypeError(f"There is no option {name!r}. Those of reading are {', '.join(_OPTIONS)}.")
    given: dict[str, Any] = {name: reading.get(name) for name in _SHARED}
    shared = Wanted(**given, tz=reading.get("file_tz"))
    own: dict[str, Any] = {name: reading.get(name) for name in _OF_TRADES}
    of_quotes: dict[str, Any] = {name: reading.get(name) for name in ("bid", "ask")}
    of_quotes["layout"] = reading.get("quote_layout")
    if not has_trades:
        of_quotes |= {"time": own["time"], "layout": of_quotes["layout"] or own["layout"]}
    return replace(shared, **own), replace(shared, **of_quotes, quotes=True)


def read_ticks(source: Any, wanted: Wanted, *, is_one_asset: bool = False, among: Sequence[str] | None = None) -> Tape:
    if hasattr(source, "trades") and hasattr(source, "quotes") and not hasattr(source, "columns"):
        raise TypeError("This holds both the clean trades and the clean quotes. Pass its .trades, or its .quotes.")
    for module in ("pandas", "pyarrow"):
        require(module, "data")
    from hfboot.data.ticks.reading import read_tape

    return read_tape(source, wanted, is_one_asset, among)


def read_trades(source: Any, wanted: Wanted) -> Tape:
    tape = read_ticks(source, wanted)
    if tape.kind != "trades":
        raise InputError(
            "The trades have a bid and an ask, but no price. Pass trades first, and quotes as quotes. For days of "
            "mid-quotes, pass the quotes to load_days."
        )
    return tape


def read_quotes(source: Any, wanted: Wanted, traded: Sequence[str] | None) -> Tape:
    """Given the symbols that were traded, read the quotes of those that have some."""
    tape = read_ticks(source, replace(wanted, symbol=None, symbols=None) if traded else wanted, among=traded)
    if tape.kind != "quotes":
        raise InputError("The quotes have no bid and ask. Name their columns with the option bid and the option ask.")
    return tape
