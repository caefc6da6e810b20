"""What a report is asked for, whether by the command's flags or by keywords."""

import argparse
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any, NamedTuple

from hfboot._base.errors import InputError
from hfboot.report._keywords import Options
from hfboot.report._settings import Settings
from hfboot.report._source import Source

OTHER_NAMES = {"rng": "seed", "n_resamples": "resamples"}


class Request(NamedTuple):
    settings: Settings
    source: Source
    market: Any  # a symbol, a path, a frame, days or None
    market_source: Source
    symbols: Sequence[str] | None = None
    each_symbol: bool = False  # whether even a lone symbol makes a market
    is_one_asset: bool = False  # whether several symbols are an error

    @classmethod
    def of(cls, options: argparse.Namespace) -> "Request":
        given = vars(options)
        settings = Settings.of(options)
        source = Source.of(options)
        market = given.get("market")
        if market is None and any(given.get(f"market_{name}") for name in ("layout", "price", "symbol")):
            raise InputError(
                "--market-layout, --market-price and --market-symbol need --market, which may be the same file."
            )
        of_market = source if market is None else source.second(options, "market")
        return cls(settings, source, market, of_market, given.get("symbols"), given.get("each_symbol", False))

    def refuse_loading_options(self) -> None:
        """Days that are sampled already would ignore them, unless they are for the market's file."""
        given = [each.name for each in fields(Source) if getattr(self.source, each.name) is not each.default]
        if given and self.market is None:
            raise InputError(f"The days are sampled already, so {given[0]} has no effect. Pass the prices, or drop it.")


def request_of(keywords: Mapping[str, Any], function: str) -> Request:
    unknown = [name for name in keywords if name not in Options.__annotations__]
    if unknown:
        raise TypeError(f"{function}() has no option {unknown[0]!r}.")
    for name, flag in OTHER_NAMES.items():
        if name in keywords and flag in keywords:
            raise TypeError(f"{name} and {flag} are one option. Pass only one of them.")
    if isinstance(keywords.get("symbols"), str):
        raise TypeError(f"symbols must be a list, such as [{keywords['symbols']!r}].")
    flags = {OTHER_NAMES.get(name, name): value for name, value in keywords.items()}
    return Request.of(argparse.Namespace(**{"seed": None} | flags))
