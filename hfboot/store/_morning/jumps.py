"""The jumps that the market shared, and each symbol's own."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from hfboot._base.words import counted
from hfboot.plots._parts import ALERT, INK, label_times, labelled_axes
from hfboot.report import _html as html
from hfboot.report._html import Html, tag
from hfboot.report._terminal import escaped
from hfboot.store._morning.parts import Topic, about, beside_earlier_nights, leaders, link, note, of_judged, ranking
from hfboot.store._morning.reading import Morning
from hfboot.store._morning.usual import Tally

_ROW_OF_CHARTS = 3
_MARKET = "Market-wide jumps"
_SINGLE = "Single jumps"


def market_jumps(morning: Morning) -> Topic:
    test = morning.night.market
    if test["status"] != "ok":
        return Topic(_MARKET, "Not tested", ["The night has too few symbols that move, or too few returns."])
    level = morning.pinned.settings.level
    chance = f"Chance alone gives one on {100 * level:g}% of days."
    if not test["jumps"]:
        lines = [f"The day's p-value is {test['pvalue']:.2g}.", _whole_day(morning)]
        return Topic(_MARKET, "None", lines, [_market_chart(morning)])

    rows = [
        [
            _clock(time),
            f"{jump['return']:+.2%}",
            f"{jump['agreeing']:,} of {jump['assets']:,}",
            f"{jump['pvalue']:.2g}",
        ]
        for time, jump in zip(_market_times(morning), test["jumps"], strict=True)
    ]
    time, size, agreeing, pvalue = rows[np.argmax([abs(jump["return"]) for jump in test["jumps"]])]
    lines = [f"for the typical symbol, and {agreeing} moved that way (p = {pvalue}).", chance]
    if len(rows) > 1:
        lines.insert(1, f"It is the largest of {len(rows)}.")
    table = html.table(["Time", "Typical return", "Moved that way", "p-value"], rows)
    content = [_market_chart(morning), table, note("An inverse fund counts with its sign turned.")]
    return Topic(_MARKET, f"{size} at {time}", [*lines, _whole_day(morning)], content, needs_care=True)


def _whole_day(morning: Morning) -> str:
    """Give the market's return, since it can fall far with no jump."""
    returns = morning.rows["close_to_close"].dropna()
    market = morning.pinned.market
    if market is None or market not in returns.index:
        return ""
    return f"{escaped(market)} returned {returns[market]:+.2%} from close to close."


def single_jumps(morning: Morning) -> Topic:
    counts = morning.past["clear_jumps"]
    tally = Tally.of(counts > 0, ~np.isnan(counts))
    if not tally.judged:
        return Topic(_SINGLE, "Not tested", ["No symbol's day could be scanned."])
    shared = set(_market_times(morning))
    ranked = morning.jumps.assign(size=morning.jumps["return"].abs()).sort_values(["clear", "size"], ascending=False)
    largest = ranked[ranked["clear"]].drop_duplicates("symbol")
    named = leaders([(jump["symbol"], f"{jump['return']:+.2%}") for jump in largest.to_dict("records")])
    rows = [
        (jump["symbol"], f"{jump['return']:+.2%}", _clock(jump["time"]), _remarks(jump, shared))
        for jump in _one_a_symbol(ranked, shared).to_dict("records")
    ]
    lines = ["had a clear jump.", named, beside_earlier_nights(tally)]
    if not rows:
        return Topic(_SINGLE, of_judged(tally), lines)

    young = np.sum(morning.rows["profile_status"].loc[[row[0] for row in rows]] != "ok")
    explanation = note(
        f"The scan flags {len(rows):,} of {counted(tally.judged, 'symbol')}, and chance alone would flag "
        f"{about(morning.pinned.settings.level * tally.judged)}. A jump is clear if it stands out even among so many.",
        "The largest clear ones come first, after up to three that the market did not share." if shared else "",
        f"With too short a history, as for {young:,} of these, a busy open can pass for a jump." if young else "",
    )
    drawn = np.clip(tally.hits, _ROW_OF_CHARTS, 2 * _ROW_OF_CHARTS)
    charts = tag("div", *(_jump_chart(morning, *row) for row in rows[:drawn]), class_="charts")
    table = ranking(["Jump", "Time", "Remarks"], rows[drawn:], "remarks")
    return Topic(_SINGLE, of_judged(tally), lines, [explanation, charts, *table], tally.is_rare)


def _one_a_symbol(ranked: pd.DataFrame, shared: set[pd.Timestamp]) -> pd.DataFrame:
    """Let a few of the symbols' own clear jumps lead, or a market-wide jump would bury them."""
    own = ranked[ranked["clear"] & ~ranked["time"].isin(shared)].drop_duplicates("symbol")
    return pd.concat([own.head(_ROW_OF_CHARTS), ranked]).drop_duplicates("symbol")


def _jump_chart(morning: Morning, symbol: str, size: str, time: str, remarks: str) -> Html:
    times = list(morning.jumps["time"][morning.jumps["symbol"] == symbol])
    draw = partial(_draw_path, morning, _returns_of(morning, symbol), times)
    return tag("div", tag("h3", link(symbol), f" {size} at {time}"), html.chart(draw, remarks.capitalize()))


def _remarks(jump: dict[Any, Any], shared: set[pd.Timestamp]) -> str:
    remarks = ["clear" if jump["clear"] else "may be chance"]
    if jump["time"] in shared:
        remarks.append("with the market")
    if jump["reverted"]:
        remarks.append("undone at once")
    return ", ".join(remarks)


def _market_times(morning: Morning) -> list[pd.Timestamp]:
    times = [pd.Timestamp(jump["time"]) for jump in morning.night.market["jumps"]]
    return times if morning.pinned.zone is None else [time.tz_convert(morning.pinned.zone) for time in times]


def _market_chart(morning: Morning) -> Html:
    market = morning.pinned.market
    if market is not None and market in morning.rows.index and morning.rows["status"][market] == "ok":
        returns = _returns_of(morning, market)
        caption = f"The market, {escaped(market)}, since its first price."
    else:
        ends, values = (np.asarray(pc.list_flatten(morning.returns[name])) for name in ("ends", "returns"))
        returns = pd.Series(values).groupby(ends).median()
        caption = "The symbols' median return at each time, summed since the open."
    return html.chart(partial(_draw_path, morning, returns, _market_times(morning)), caption, wide=True)


def _returns_of(morning: Morning, symbol: str) -> "pd.Series[float]":
    """Return a symbol's returns, by their ends in nanoseconds."""
    row = morning.rows.index.get_loc(symbol)
    return pd.Series(morning.returns["returns"][row].as_py(), morning.returns["ends"][row].as_py(), float)


def _draw_path(morning: Morning, returns: "pd.Series[float]", jumps: Sequence[pd.Timestamp], ax: Any) -> None:
    ends = np.append(returns.index[0] - morning.pinned.step, returns.index)
    times = pd.to_datetime(ends, utc=True).tz_convert(morning.pinned.zone).tz_localize(None)
    path = np.append(0, returns.cumsum())
    labelled_axes(ax, "", "")
    label_times(ax, "%H:%M")
    ax.yaxis.set_major_formatter(lambda value, _: f"{round(100 * value, 6):g}%")
    ax.plot(times, path, color=INK, linewidth=1)
    for end in np.flatnonzero(np.isin(ends[1:], [time.value for time in jumps])):
        ax.plot(times[end : end + 2], path[end : end + 2], "o-", color=ALERT, markersize=4)


def _clock(time: pd.Timestamp) -> str:
    return f"{time:%H:%M:%S}" if time.second else f"{time:%H:%M}"
