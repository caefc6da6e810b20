"""The losses beyond the value at risk that the night before had forecast."""

import numpy as np

from hfboot._base.words import counted
from hfboot.store._morning.parts import Topic, about, beside_earlier_nights, figure, leaders, note, of_judged, ranking
from hfboot.store._morning.reading import Morning
from hfboot.store._morning.usual import Tally
from hfboot.store._risk import LEVEL

_TITLE = "Value at risk"


def breaches(morning: Morning) -> Topic:
    rows = morning.rows
    tally = Tally.of(morning.past["breach"] == 1, ~np.isnan(morning.past["breach"]))
    no_forecast = rows["value_at_risk"].isna().sum()
    no_return = len(rows) - tally.judged - no_forecast
    unjudged = []
    if no_forecast:
        unjudged.append(f"The night before had no forecast for {counted(no_forecast, 'symbol')}.")
    if no_return:
        unjudged.append(f"The return since the last close is not known for {counted(no_return, 'symbol')}.")
    if not tally.judged:
        need = "A forecast needs a month or so of earlier days." if no_forecast else ""
        return Topic(_TITLE, "Not judged", [*unjudged, need])

    lines = [
        f"lost more than their {LEVEL:.0%} value at risk.",
        f"Chance alone gives {about((1 - LEVEL) * tally.judged)}. {beside_earlier_nights(tally)}",
    ]
    if not tally.hits:
        return Topic(_TITLE, of_judged(tally), [*lines, *unjudged])

    breached = rows[rows["breach"].fillna(False)]
    breached = breached.assign(times=-breached["close_to_close"] / breached["value_at_risk"])
    table = [
        (
            str(symbol),
            f"{row['close_to_close']:+.2%}",
            f"{row['value_at_risk']:.2%}",
            f"{row['times']:.2f}\N{MULTIPLICATION SIGN}",
            figure(row["overnight"], "+.2%"),
        )
        for symbol, row in breached.sort_values("times", ascending=False, kind="stable").to_dict("index").items()
    ]
    explanation = note("Returns are from close to close, and each forecast was made the night before.", *unjudged)
    content = [explanation, *ranking(["Return", "Value at risk", "Ratio", "Overnight"], table)]
    lines.insert(1, leaders(table))
    return Topic(_TITLE, of_judged(tally), lines, content, tally.is_rare)
