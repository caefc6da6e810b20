"""Every symbol's recent figures, packed for `history.js` and `symbols.js` to show."""

import base64
import json
import zlib
from collections.abc import Mapping

import numpy as np

from hfboot._base.types import FloatArray
from hfboot.report._html import Html, tag
from hfboot.report._terminal import escaped
from hfboot.store._morning.departures import Measure
from hfboot.store._morning.reading import Morning

_LARGEST = 2**31 - 2


def histories(morning: Morning, measures: list[Measure]) -> Html:
    """Hold the histories of the symbols that the night has, and of those that it lost."""
    kept = np.flatnonzero(morning.has_day[:, -2:].any(axis=1))
    symbols = list(morning.symbols[kept])
    series = _series(morning)
    facts: dict[str, object] = {
        "symbols": symbols,
        "spellings": [(symbol, escaped(symbol)) for symbol in symbols if not symbol.isprintable()],
        "dates": list(map(str, morning.dates)),
        "series": {title: _stored(values[kept], form) for title, (values, form) in series.items()},
        "intervals": {
            each.title: _stored(np.column_stack([each.low, each.high])[kept], each.form) for each in measures
        },
    }
    if "breach" in morning.past:
        facts["breaches"] = _stored(morning.past["breach"][kept], ".0f")
        facts["forecasts"] = _stored(morning.rows["next_value_at_risk"].reindex(symbols).to_numpy(), ".2%")
    return tag(
        "dialog", id="history", aria_label="A symbol's history", data_facts=json.dumps(facts, separators=(",", ":"))
    )


def _series(morning: Morning) -> Mapping[str, tuple[FloatArray, str]]:
    past = morning.past
    series = {
        "Return": (past["close_to_close"], "+z.2%"),
        "Value at risk": (past.get("value_at_risk"), ".2%"),
        "Volatility": (morning.volatility, ".1%"),
        "Beta": (past.get("beta"), "z.2f"),
        "Clear jumps": (past.get("clear_jumps"), ".0f"),
    }
    return {title: (values, form) for title, (values, form) in series.items() if values is not None}


def _stored(values: FloatArray, form: str) -> dict[str, object]:
    """Keep the digits that are shown. Small numbers have high bytes of zero, which side by side take no room."""
    decimals = int(form[-2])
    units = np.rint(values * (100 if form.endswith("%") else 1) * 10**decimals).clip(-_LARGEST, _LARGEST)
    codes = np.nan_to_num(np.where(units < 0, -2 * units, 2 * units + 1)).astype("<u4")  # NaN, 0, -1, 1, -2, ...
    planes = codes.reshape(-1, 1).view(np.uint8).T
    return {"form": form, "bytes": base64.b64encode(zlib.compress(planes.tobytes(), 3)).decode()}
