"""Which options an update takes."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from hfboot._base.errors import InputError
from hfboot._engine.seeds import as_seed
from hfboot.data.ticks.rules import TickRules
from hfboot.report._options import OTHER_NAMES, request_of

_OWN = ("partial", "scheduler")
_ON_A_GRID = "A store's symbols share one grid of times. Set the option every."
_AMONG_THEM = "A store's market is one of its symbols. Pass the market's prices with the others."
_REFUSED = {
    "ticks": _ON_A_GRID,
    "count": _ON_A_GRID,
    "quotes": "A store reads no second file. Clean the trades first, or set the option clean.",
    "market_symbol": _AMONG_THEM,
    "market_price": _AMONG_THEM,
    "market_layout": _AMONG_THEM,
}


def given_options(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Check the keywords, and return those that say something, under the names of the flags."""
    given = {name: value for name, value in keywords.items() if value is not None}
    for name, reason in _REFUSED.items():
        if name in given:
            raise InputError(f"Leave out the option {name}. {reason}")
    given |= {name: as_seed(given[name]) for name in given.keys() & {"rng", "seed"}}
    request_of({name: value for name, value in given.items() if name not in _OWN}, "update")
    if isinstance(given.get("clean"), TickRules):  # which the store pins as JSON
        given["clean"] = asdict(given["clean"])
    if "symbol" in given:
        given["symbols"] = [given.pop("symbol"), *given.get("symbols", [])]
    return {OTHER_NAMES.get(name, name): value for name, value in given.items()}
