"""What is found for each of many assets, of which some may fail."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import read_only
from hfboot._base.errors import InputError, warn
from hfboot._base.optional import pd
from hfboot._base.types import FloatArray
from hfboot._base.warning_kinds import PartialDataWarning
from hfboot._base.words import counted
from hfboot._days.panel import for_each, some_of
from hfboot._forecast.histories import History
from hfboot._forecast.regressors import is_usable

# From each symbol to its own result, or to the message of the error that it would raise alone. A pickle holds these.
Found = Mapping[Any, Any]


class Outcomes(NamedTuple):
    found: Found
    status: NDArray[np.object_]


def each_asset(function: Callable[[History], Any], assets: Mapping[Any, History], fewest_days: int) -> Outcomes:
    """Apply a function to each history. One warning counts the assets that fail, and it raises only if all do."""

    def attempt(history: History) -> Any:
        try:
            return function(history)
        except InputError as error:
            return str(error)

    found = for_each(attempt, assets)
    failed = [symbol for symbol, own in found.items() if isinstance(own, str)]
    if len(failed) == len(found):
        reason = f" In {failed[0]!r}: {found[failed[0]]}" if failed else ""
        raise InputError(f"None of the {len(found):,} assets can be fitted; an array must be assets x days.{reason}")
    if failed:
        warn(
            f"{len(failed):,} of {len(found):,} assets got NaN: {some_of(failed)}. {found[failed[0]]}",
            PartialDataWarning,
        )
    status = dict.fromkeys(found, "ok")
    for symbol in failed:
        is_short = is_usable(assets[symbol]).sum() < fewest_days and not (assets[symbol].variance < 0).any()
        status[symbol] = "too few days" if is_short else "cannot be fitted"
    return Outcomes(found, read_only(np.array(list(status.values()), object)))


def stacked(found: Found, name: str) -> NDArray[Any]:
    """Return a field with the assets on the first axis, and NaN or a count of zero for one that failed."""
    model = np.asarray(next(getattr(own, name) for own in found.values() if not isinstance(own, str)))
    blank = np.full_like(model, np.nan if model.dtype.kind == "f" else 0)
    return read_only(np.array([blank if isinstance(own, str) else getattr(own, name) for own in found.values()]))


def one_of(found: Found | None, symbol: Any) -> Any:
    if found is None:
        raise TypeError("This result is of one asset, so it has no symbols to pick from.")
    if symbol not in found:
        raise KeyError(f"There is no symbol {symbol!r} among {some_of(found)}.")
    if isinstance(found[symbol], str):
        raise InputError(f"In {symbol!r}: {found[symbol]}")
    return found[symbol]


def tally_of(status: NDArray[Any]) -> str:
    """Write "7 assets, 3 with no result"."""
    assets = counted(len(status), "asset")
    failures = np.count_nonzero(status != "ok")
    return f"{assets}, {failures:,} with no result" if failures else assets


def position_of(symbols: tuple[Any, ...] | None, symbol: Any) -> int:
    if symbols is None:
        raise TypeError("This result is of one asset, so it has no symbols to pick from.")
    if symbol not in symbols:
        raise KeyError(f"There is no symbol {symbol!r} among {some_of(symbols)}.")
    return symbols.index(symbol)


def symbol_index(symbols: tuple[Any, ...]) -> "pd.Index[Any]":
    index: pd.Index[Any] = pd.Index(symbols, name="symbol", tupleize_cols=False)
    return index


def table_of_terms(
    terms: Sequence[str], symbols: tuple[Any, ...] | None, estimates: FloatArray, errors: FloatArray
) -> "pd.DataFrame":
    """Return a row a term, or for many assets a row for each term of each."""
    index = pd.Index(terms, name="term")
    if symbols is not None:
        index = pd.MultiIndex.from_product([symbol_index(symbols), index])
    return pd.DataFrame({"estimate": estimates.ravel(), "standard_error": errors.ravel()}, index)
