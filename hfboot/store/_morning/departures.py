"""The symbols whose volatility or beta left the interval that their own recent days give."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from hfboot._base.types import FloatArray
from hfboot._base.words import counted
from hfboot.report._terminal import escaped
from hfboot.store._morning.parts import Topic, about, beside_earlier_nights, leaders, note, of_judged, ranking
from hfboot.store._morning.reading import Morning
from hfboot.store._morning.usual import CHANCE, FEWEST_DAYS, NIGHTS, Tally, prediction_intervals


class Measure(NamedTuple):
    title: str
    form: str  # of its figures
    meaning: str
    values: FloatArray  # symbols x dates
    distance: FloatArray  # likewise, and beyond 1 on either side if the value left its interval
    # The last night's, for each symbol.
    usual: FloatArray
    low: FloatArray
    high: FloatArray


def volatility_of(morning: Morning) -> Measure:
    values = morning.volatility
    is_whole = morning.past["whole_day"] == 1
    usual, reach, distance = prediction_intervals(np.log(np.where(values > 0, values, np.nan)), is_whole)
    # A part of a day has less variance than a whole one, so it can only show a rise.
    distance = np.where(is_whole, distance, distance.clip(0))
    bounds = np.exp([usual[:, -1], usual[:, -1] - reach[:, -1], usual[:, -1] + reach[:, -1]])
    meaning = "Volatility is that of the trading hours, for a year of such days."
    return Measure("Volatility", ".1%", meaning, values, distance, *bounds)


def beta_of(morning: Morning) -> Measure:
    past = morning.past
    market = morning.pinned.market
    is_market = np.asarray(morning.symbols == market)
    values = np.where(is_market[:, None], np.nan, past["beta"])
    errors = (past["beta_high"] - past["beta_low"]) / (2 * ndtri((1 + morning.pinned.settings.confidence) / 2))
    usual, reach, distance = prediction_intervals(values, past["whole_day"] == 1, errors)
    bounds = usual[:, -1], usual[:, -1] - reach[:, -1], usual[:, -1] + reach[:, -1]
    meaning = f"Betas are on {escaped(str(market))}, and one that the day measures badly gets a wider interval."
    return Measure("Beta", "z.2f", meaning, values, distance, *bounds)


def departures(morning: Morning, measure: Measure) -> Topic:
    tally = Tally.of(np.abs(measure.distance) > 1, ~np.isnan(measure.distance))
    if not tally.judged:
        reason = f"An interval needs {FEWEST_DAYS} whole days among the {NIGHTS} nights before."
        if np.isnan(measure.values[:, -1]).all():
            reason = "No symbol has one for this night."
        return Topic(measure.title, "Not judged", [reason])

    distance = measure.distance[:, -1]
    places = np.argsort(-np.abs(distance), kind="stable")[: tally.hits]
    rises = np.sum(distance > 1)
    sides = f": {rises:,} above and {tally.hits - rises:,} below" if tally.hits else ""
    lines = [
        f"left the interval of their recent days{sides}.",
        f"Chance alone gives {about(CHANCE * tally.judged)}. {beside_earlier_nights(tally)}",
    ]
    if not tally.hits:
        return Topic(measure.title, of_judged(tally), lines)

    unjudged = np.sum(np.isnan(distance[morning.places]) & ~np.isnan(measure.values[morning.places, -1]))
    explanation = note(
        f"A symbol's interval should hold {1 - CHANCE:.0%} of days like its {NIGHTS} before.",
        "Real days stray from that, so the earlier nights are the better guide. The farthest out come first.",
        measure.meaning,
        f"The history of {counted(unjudged, 'symbol')} is too short for one." if unjudged else "",
    )
    rows = [_row(morning.symbols[place], measure, place) for place in places]
    lines.insert(1, leaders(rows))
    table = ranking(["This day", "Usual", "Interval"], rows)
    return Topic(measure.title, of_judged(tally), lines, [explanation, *table], tally.is_rare)


def _row(symbol: str, measure: Measure, place: int) -> tuple[str, ...]:
    figures = measure.values[place, -1], measure.usual[place], measure.low[place], measure.high[place]
    value, usual, low, high = (format(each, measure.form) for each in figures)
    arrow = "▲" if measure.distance[place, -1] > 0 else "▼"
    return symbol, f"{value} {arrow}", usual, f"{low} to {high}"
