"""A market day by day: how volatile its assets were, and how many of them jumped."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from hfboot._base.types import Columns
from hfboot._base.words import counted
from hfboot.report import _html as html
from hfboot.report._band_chart import band_chart
from hfboot.report._figures import days_a_year, volatility
from hfboot.report._html import Html, tag

_Asset = TypeVar("_Asset")

# So many give the quantiles well, and the page of a larger market costs no more.
_MOST_ASSETS = 500
_LISTED = 5
_NEEDED = ("date", "variance", "scan_jumps")


def some(assets: Sequence[_Asset]) -> Sequence[_Asset]:
    """Return all the assets, or of very many an even selection."""
    stride = -(-len(assets) // _MOST_ASSETS)
    return assets[:: max(stride, 1)]


def stored_days(parts: Iterable[Path]) -> Iterator[Columns]:
    for part in parts:
        # A damaged part is told of, and made anew, when its own file is next run.
        with suppress(OSError, pa.ArrowException), parquet.ParquetFile(part) as file:
            table = file.read([name for name in _NEEDED if name in file.schema_arrow.names], use_threads=False)
            yield {name: table[name].to_numpy() for name in table.column_names}


def by_day(assets: Iterable[Columns]) -> pd.DataFrame:
    """Return a row a date: the assets' ``low``, ``median`` and ``high`` volatility, and the share ``flagged``."""
    rows = [_of_asset(columns) for columns in assets]
    if not rows:
        return pd.DataFrame()
    dates, volatilities, flagged = (np.concatenate(column) for column in zip(*rows, strict=True))
    days = pd.DataFrame({"volatility": volatilities, "flagged": flagged}, dates).dropna(subset="volatility")
    groups = days.groupby(level=0)
    table = groups["volatility"].quantile(np.array([0.1, 0.5, 0.9])).unstack()
    table.columns = pd.Index(["low", "median", "high"])
    table = table.assign(flagged=groups["flagged"].mean(), assets=groups.size())
    table.attrs["assets"] = len(rows)
    return table


def _of_asset(columns: Columns) -> tuple[Any, Any, Any]:
    dates = columns["date"].astype("M8[D]")
    jumps = columns.get("scan_jumps", np.full(len(dates), np.nan))
    return dates, volatility(columns["variance"], days_a_year(dates)), np.minimum(jumps, 1)


def day_by_day(days: pd.DataFrame, assets: int, level: float) -> Html:
    """Chart the days, and list those that stood out."""
    # The few assets that have a date to themselves would pass for the market.
    common = days[days["assets"] >= days["assets"].median() / 2]
    content = []
    if len(common) > 1:
        caption = "The median asset's volatility a year, within the trading hours. The band holds 80% of the assets."
        is_shared = common["flagged"] > 0.5
        if is_shared.any():
            caption += " On a red day, the scan flags most of them."
        content.append(band_chart(common, is_shared, caption))

    lists = [_dates("The wildest days", "Median volatility", common["median"], "{:.1%}")]
    notes = []
    if common["flagged"].any():
        lists.append(
            _dates(
                "The days with the most jumps",
                "Assets flagged",
                common["flagged"].loc[lambda share: share > 0],
                "{:.0%}",
            )
        )
        notes.append(f"By chance alone, the scan flags {100 * level:g}% of the assets on an average day.")
    if days.attrs["assets"] < assets:
        notes.append(f"These figures are from {days.attrs['assets']:,} of the {counted(assets, 'asset')}.")
    return html.section(
        "Day by day", *content, tag("div", *lists, class_="pair"), tag("p", " ".join(notes), class_="note")
    )


def _dates(title: str, heading: str, values: "pd.Series[float]", form: str) -> Html:
    rows = [[f"{date:%a %Y-%m-%d}", form.format(value)] for date, value in values.nlargest(_LISTED).items()]
    return html.table([title, heading], rows)
