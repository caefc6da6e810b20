"""A profile's parts as plain values, for pickles, and as JSON. These keys are a stored format."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from hfboot._base.errors import InputError
from hfboot._days.periodicity import Periodicity
from hfboot._profile.learning import Parts
from hfboot._profile.noise import Noise
from hfboot._realized.candles import CandleFactor
from hfboot._realized.roughness import Roughness

FORMAT = 1
_KIND = "hfboot profile"
_RECORDS: dict[str, Any] = {"noise": Noise, "roughness": Roughness, "candles": CandleFactor}


def state_of(parts: Parts) -> dict[str, Any]:
    """Return the parts with no private class among them."""
    return parts._asdict() | {name: _fields_of(getattr(parts, name)) for name in _RECORDS}


def _fields_of(record: Any) -> dict[str, Any]:
    return dict(record._asdict() if hasattr(record, "_asdict") else vars(record))


def parts_from(state: Mapping[str, Any]) -> Parts:
    records = {name: kind(**state[name]) for name, kind in _RECORDS.items()}
    return Parts._make(records.get(name, state[name]) for name in Parts._fields)


def check_format(state: Mapping[str, Any]) -> None:
    if state["format"] > FORMAT:
        raise InputError("This profile was stored by a later hfboot. Upgrade hfboot, or fit it anew.")


def as_json(given: Parts | Mapping[Any, Parts]) -> str:
    """Write one asset's parts, or many's. Each grid of times is written once, since most assets share it."""
    grids: dict[bytes, int] = {}
    if isinstance(given, Parts):
        body: dict[str, Any] = {"profile": _entry(given, grids)}
    else:
        body = {"profiles": [{"symbol": _symbol(symbol)} | _entry(parts, grids) for symbol, parts in given.items()]}
    times = [np.frombuffer(grid, np.int64).tolist() for grid in grids]
    return json.dumps({"kind": _KIND, "format": FORMAT, "grids": times, **body}, allow_nan=False)


def from_json(text: str | bytes) -> Parts | dict[Any, Parts]:
    try:
        stored = json.loads(text, parse_constant=_refuse_constant)
        if stored["kind"] != _KIND:
            raise KeyError("kind")
        check_format(stored)
        grids = [np.array(times, np.int64).view("m8[ns]") for times in stored["grids"]]
        if "profile" in stored:
            return _parts(stored["profile"], grids)
        return {entry["symbol"]: _parts(entry, grids) for entry in stored["profiles"]}
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(
            f"This is not the whole JSON of a profile ({type(error).__name__}: {error}). Pass the text that to_json "
            "gave, such as Path(file).read_text()."
        ) from None


def _symbol(symbol: Any) -> str | int:
    plain = symbol.item() if isinstance(symbol, np.generic) else symbol
    if not isinstance(plain, str | int):
        raise InputError(f"JSON cannot hold the symbol {symbol!r}. Name the assets with text or whole numbers.")
    return plain


def _entry(parts: Parts, grids: dict[bytes, int]) -> dict[str, Any]:
    entry = state_of(parts)
    if parts.periodicity is not None:
        times = parts.periodicity.times
        grid = None if times is None else grids.setdefault(times.tobytes(), len(grids))
        entry["periodicity"] = {"factors": parts.periodicity.factors.tolist(), "grid": grid}
    return entry


def _parts(entry: dict[str, Any], grids: list[Any]) -> Parts:
    pattern = entry["periodicity"]
    if pattern is not None:
        times = None if pattern["grid"] is None else grids[pattern["grid"]]
        entry["periodicity"] = Periodicity(np.array(pattern["factors"], np.float64), times)
    parts = parts_from(entry)
    words = [name for record in _RECORDS for name, value in entry[record].items() if not isinstance(value, int | float)]
    if words != ["reason"]:
        raise TypeError("a field is not a number")
    if not (1 <= parts.tail < math.inf and min(parts.days, parts.n, parts.step) >= 0):
        raise ValueError("a number is out of range")
    return parts


def _refuse_constant(name: str) -> None:
    raise ValueError(f"it holds {name}")
