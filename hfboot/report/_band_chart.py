"""A line in a band, over dates. Every run into a folder draws one, so it does without Matplotlib's cost."""

import math

import numpy as np
import pandas as pd

from hfboot._base.types import FloatArray
from hfboot.plots._parts import ALERT, BAND, INK
from hfboot.report._html import Html, tag

_MOST_LEVELS = 5
_DATES = {0: "start", 1 / 3: "middle", 2 / 3: "middle", 1: "end"}  # where each label stands, and by which of its parts


def band_chart(days: pd.DataFrame, marked: "pd.Series[bool]", caption: str) -> Html:
    """Draw the ``median`` between ``low`` and ``high``, in percent, for two dates or more. It fills any width."""
    dates = days.index.to_numpy("M8[D]")
    span = (dates[-1] - dates[0]).astype(int)
    levels = _levels(days["high"].max())
    # Places are in percent of the chart, from its top left corner.
    x = 100 * (dates - dates[0]).astype(int) / span
    low, middle, high = 100 * (1 - days[["low", "median", "high"]].to_numpy().T / levels[-1])

    band = tag("polygon", points=f"{_points(x, high)} {_points(x[::-1], low[::-1])}", fill=BAND)
    line = tag("polyline", points=_points(x, middle), fill="none", stroke=INK, vector_effect="non-scaling-stroke")
    parts = [_level(level, 100 * (1 - level / levels[-1])) for level in levels]
    parts.append(tag("svg", band, line, viewBox="0 0 100 100", preserveAspectRatio="none"))
    for day in np.flatnonzero(marked):
        parts.append(
            tag("circle", tag("title", dates[day]), cx=f"{x[day]:.2f}%", cy=f"{middle[day]:.2f}%", r=4, fill=ALERT)
        )
    for share, anchor in _DATES.items():
        date = dates[0] + round(share * span)
        place = 100 * round(share * span) / span
        parts.append(tag("text", date, x=f"{place:.2f}%", y="100%", dy=18, text_anchor=anchor))
    return tag("figure", tag("svg", *parts, role="img", aria_label=caption), tag("figcaption", caption), class_="band")


def _levels(highest: float) -> FloatArray:
    """Return round levels from zero to the highest value, or just beyond."""
    highest = highest or 1.0
    unit = 10.0 ** math.floor(math.log10(highest / _MOST_LEVELS))
    step = next(unit * factor for factor in (1, 2, 5, 10, 20) if unit * factor * _MOST_LEVELS >= highest)
    return step * np.arange(math.ceil(highest / step) + 1.0)


def _level(level: float, y: float) -> Html:
    place = f"{y:.2f}%"
    rule = tag("line", x2="100%", y1=place, y2=place, stroke="#e3e7ed")
    return tag("g", rule, tag("text", f"{100 * level:g}%", x=-6, y=place, dy=4, text_anchor="end"))


def _points(x: FloatArray, y: FloatArray) -> str:
    return " ".join(map("{:.2f},{:.1f}".format, x, y))
