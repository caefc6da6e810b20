"""Key figures as a table: of an asset's years, or of a market's assets."""

from collections.abc import Mapping

from hfboot.report import _html as html
from hfboot.report._figures import Figures

# Each field of Figures, with its heading and its format.
_COLUMNS = {
    "days": ("Days", "{:,}"),
    "left_out": ("Left out", "{:,}"),
    "volatility": ("Volatility", "{:.1%}"),
    "highest_volatility": ("Highest", "{:.1%}"),
    "night_share": ("Night", "{:.0%}"),
    "jump_days": ("Days flagged", "{:,}"),
    "sure_jumps": ("Clear jumps", "{:,}"),
    "largest_jump": ("Largest flagged", "{:+.2%}"),
    "beta": ("Beta", "{:.2f}"),
    "zero_share": ("Zero returns", "{:.1%}"),
}


def figures_table(first: str, rows: Mapping[str, Figures], level: float, kind: str = "") -> list[html.Html]:
    """Return a table with a row for each name, and its legend."""
    names = [name for name in _COLUMNS if any(getattr(row, name) is not None for row in rows.values())]

    def cell(name: str, value: float | None) -> html.Html:
        if value is None:
            return html.tag("td", "", data_value="")
        return html.tag(
            "td", _COLUMNS[name][1].format(value), data_value=abs(value) if name == "largest_jump" else value
        )

    cells = ([label, *(cell(name, getattr(row, name)) for name in names)] for label, row in rows.items())
    legend = "Volatility is that of the median day, and of the wildest, for a year of such days."
    if "jump_days" in names:
        legend += (
            f" By chance alone the scan flags {100 * level:g}% of the days, and more if volatility is rough. A clear "
            f"jump passes a false discovery rate of {100 * level:g}%, under the tail learnt from the asset's days."
        )
    if "night_share" in names:
        legend += " Night is the share of the close-to-close variance that falls outside the trading hours."
    return [
        html.table([first, *(_COLUMNS[name][0] for name in names)], cells, kind),
        html.tag("p", legend, class_="note"),
    ]
