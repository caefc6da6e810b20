"""Key figures as a table: of an asset's years, or of a market's assets."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from hfboot._profile.fine_grids import spelled_step
from hfboot.report import _html as html
from hfboot.report._figures import Figures
from hfboot.report._html import Html, tag


class _Column(NamedTuple):
    heading: str
    spell: Callable[[float], str]
    date: str = ""  # the field that says when
    legend: str = ""


_COLUMNS = {
    "value_at_risk": _Column(
        "Value at risk",
        "{:.2%}".format,
        legend="The value at risk is the loss from the last close to the next that is exceeded with a chance of 1%, "
        "and the shortfall is the mean of the losses beyond it.",
    ),
    "expected_shortfall": _Column("Shortfall", "{:.2%}".format),
    "volatility": _Column(
        "Volatility",
        "{:.1%}".format,
        legend="Volatility is that of the median day, and of the wildest, for a year of such days.",
    ),
    "highest_volatility": _Column("Highest", "{:.1%}".format, date="wildest_date"),
    "night_share": _Column(
        "Night",
        "{:.0%}".format,
        legend="Night is the share of the close-to-close variance that falls outside the trading hours.",
    ),
    "beta": _Column("Beta", "{:.2f}".format),
    "sure_jumps": _Column(
        "Clear jumps",
        "{:,}".format,
        legend="A clear jump passes a false discovery rate of {level}, under the tail learnt from the asset's days.",
    ),
    "jump_days": _Column(
        "Days flagged",
        "{:,}".format,
        legend="By chance alone the scan flags {level} of the days, and more if volatility is rough.",
    ),
    "largest_jump": _Column("Largest flagged", "{:+.2%}".format, date="largest_jump_date"),
    "days": _Column("Days", "{:,}".format, date="last_date", legend="Under the number of days is the last one's date."),
    "left_out": _Column("Left out", "{:,}".format),
    "zero_share": _Column("Zero returns", "{:.1%}".format),
    "step": _Column(
        "Finest step",
        lambda seconds: spelled_step(round(seconds * 1e9)),
        legend="The finest step is the shortest that the file allows at which neither noise nor zero returns bias the "
        "variance. It is blank if there is none, or if the days are too few to tell.",
    ),
}


def figures_table(first: str, rows: Mapping[str, Figures], level: float, kind: str = "") -> list[Html]:
    """Return a table with a row for each label, and its legend. A label that is `Html` must be a whole ``td``."""
    names = [name for name in _COLUMNS if any(getattr(row, name) is not None for row in rows.values())]
    cells = ([label, *(_cell(row, name) for name in names)] for label, row in rows.items())
    legend = " ".join(_COLUMNS[name].legend for name in names if _COLUMNS[name].legend)
    return [
        html.table([first, *(_COLUMNS[name].heading for name in names)], cells, kind),
        tag("p", legend.format(level=f"{100 * level:g}%"), class_="note"),
    ]


def _cell(row: Figures, name: str) -> Html:
    value = getattr(row, name)
    if value is None:
        return tag("td", "", data_value="")
    column = _COLUMNS[name]
    content = [column.spell(value)]
    if column.date and getattr(row, column.date):
        content.append(tag("small", getattr(row, column.date)))
    rank = abs(value) if name == "largest_jump" else value
    return tag("td", *content, data_value=f"{rank:.6g}")
