"""Each asset's clean ticks, for the loader of days."""

import datetime
from typing import Any

import pandas as pd

from hfboot._base.arrays import offsets_of
from hfboot.data.layout.wanted import Wanted
from hfboot.data.reading.ticks import Ticks
from hfboot.data.ticks.rules import TickRules, apply_rules
from hfboot.data.ticks.sources import read_quotes
from hfboot.data.ticks.tape import Tape


def clean_assets(
    rules: TickRules, tape: Tape, quotes: Any, wanted_quotes: Wanted, zone: datetime.tzinfo | None
) -> dict[str, Ticks]:
    """Clean trades, or else quotes. Every hour is kept, since the session is found and cut afterwards."""
    symbols = tape.symbols  # which a lone asset would otherwise take from its quotes
    if tape.kind == "quotes" and quotes is None:
        apply_rules(rules, None, tape, None, zone)
    else:
        book = None if quotes is None else read_quotes(quotes, wanted_quotes, tape.named_symbols)
        apply_rules(rules, tape, book, None, zone)
    roles = ["price"] if tape.kind == "trades" else ["bid", "ask"]
    name = "price" if tape.kind == "trades" else "mid"
    offsets = offsets_of(tape.counts())
    assets = {}
    for at, symbol in enumerate(symbols):
        rows = slice(offsets[at], offsets[at + 1])
        table = pd.DataFrame({role: tape[role][rows] for role in roles}, tape.times(tape["time"][rows]), copy=False)
        removed = {rule: int(counts[at]) for rule, counts in tape.removed.items()}
        assets[symbol] = Ticks(table, name, tape.detected, symbol if tape.is_named else None, removed=removed)
    return assets
