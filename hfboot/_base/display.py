"""How every result shows itself: as text, in a notebook, as a plot, and as a Polars frame."""

from __future__ import annotations

import math
from html import escape
from typing import Any

from hfboot._base.optional import axes, pd, require

_ROWS_SHOWN = 10


class _Text(str):
    """Shows as it prints, so that a prompt or a notebook needs no `print`."""

    def __repr__(self) -> str:
        return str(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)


def as_text(text: str) -> str:
    return _Text(text)


def _quantiles(numbers: pd.DataFrame) -> pd.DataFrame:
    # Nothing lies between a finite value and an infinite one, such as the end of an unbounded interval.
    is_unbounded = numbers.isin([math.inf, -math.inf]).any(axis=None)
    quantiles = numbers.quantile([0, 0.05, 0.5, 0.95, 1], interpolation="nearest" if is_unbounded else "linear")
    return quantiles.set_axis(["least", "5%", "median", "95%", "most"])


class Shown:
    """A subclass gives `to_pandas` and its repr."""

    def to_pandas(self) -> pd.DataFrame:
        raise NotImplementedError

    def to_polars(self) -> Any:
        """Return the table of `to_pandas`, with its index as the first columns.

        Returns
        -------
        polars.DataFrame
            With null where that has NaN.
        """
        polars = require("polars", "polars")
        table = self.to_pandas()
        frame = polars.from_pandas(table.reset_index(drop=not any(table.index.names)))
        return frame.cast({"date": polars.Date}) if "date" in frame.columns else frame

    def summary(self) -> str:
        """Describe the result in a few lines: what it asks and finds, and the range of each of its fields.

        Returns
        -------
        str
            Which shows as it prints.
        """
        table = self.to_pandas()
        numbers = table.select_dtypes("number").astype(float)
        words = table.select_dtypes(exclude="number")
        if len(table) > _ROWS_SHOWN:
            numbers = _quantiles(numbers)
        lines = [repr(self), "", numbers.T.to_string(float_format="{:.4g}".format, header=len(table) > 1)]
        for name, column in words.items():
            lines.append(f"{name}: " + ", ".join(f"{word} ({n:,})" for word, n in column.value_counts().items()))
        return _Text("\n".join(lines))

    def plot(self, day: Any = None, *, ax: axes.Axes | None = None) -> axes.Axes:
        """Plot the whole result, or the ``day`` at this position or date. It needs the ``cli`` extra.

        Returns
        -------
        matplotlib.axes.Axes
            Those that were drawn on.
        """
        drawn: axes.Axes = require("hfboot.plots", "cli").result(self, day, ax=ax)
        return drawn

    def _repr_html_(self) -> str:
        title, _, rest = repr(self).partition("\n")
        try:
            table = self.to_pandas().to_html(max_rows=_ROWS_SHOWN, float_format="{:.4g}".format, border=0)
        except ImportError:
            table = ""
        lines = "".join(f"<br>{escape(line.strip())}" for line in rest.splitlines())
        return f"<div><p><strong>{escape(title)}</strong>{lines}</p>{table}</div>"
