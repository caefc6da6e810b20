"""What was wrong with the night's data."""

from collections.abc import Iterator

import numpy as np

from hfboot._base.errors import with_flags
from hfboot._base.words import counted
from hfboot._days.record import Flag, flag_words
from hfboot.data.sampling.irregular import _TOLD
from hfboot.data.sessions.timetable import calendar_sessions
from hfboot.report import _html as html
from hfboot.report._html import Html, tag
from hfboot.report._terminal import escaped
from hfboot.store._morning.parts import Topic, links
from hfboot.store._morning.reading import Morning

_TITLE = "The data"


def faults(morning: Morning) -> Topic:
    kinds = {what: symbols for what, symbols in _of_symbols(morning) if symbols}
    others = [*_of_the_night(morning), *map(with_flags, morning.night.warnings)]
    items: list[str] = [escaped(other) for other in others]
    items += [_item(what, symbols) for what, symbols in kinds.items()]
    touched = len(set().union(*kinds.values()))

    lines = []
    if touched:
        figure = counted(touched, "symbol")
        lines.append("had a fault: " + ", ".join(f"{len(own):,} {what[0]}" for what, own in kinds.items()) + ".")
        if others:
            lines.append(f"The night has {counted(len(others), 'warning')} too.")
    elif others:
        figure = counted(len(others), "warning")
        lines.append("about the night or its files.")
    else:
        figure = "No fault"
        lines.append(f"was found in {counted(len(morning.rows), 'symbol')}.")
    needs_care = bool(items)

    if new := _newcomers(morning):
        lines.append(f"{counted(len(new), 'symbol')} came new.")
        items.append(_item(("new", "They were not there the night before."), new))
    if half_days := len(_flagged(morning, Flag.HALF_DAY)):
        lines.append(f"It was a half day for {counted(half_days, 'symbol')}.")
    return Topic(_TITLE, figure, lines, [html.bullets(items)] if items else [], needs_care)


def _item(what: tuple[str, str], symbols: list[str]) -> Html:
    name, meaning = what
    heading = tag("strong", f"{name.capitalize()} ({len(symbols):,}).")
    return tag("div", heading, f" {meaning} ", tag("div", links(symbols)))


def _of_symbols(morning: Morning) -> Iterator[tuple[tuple[str, str], list[str]]]:
    """Yield each kind of fault, as its name and its meaning, with the symbols that have it."""
    if len(morning.dates) > 1:
        is_missing = morning.has_day[:, -2] & ~morning.has_day[:, -1]
        yield ("missing", f"They had prices on {morning.dates[-2]}, and have none."), list(morning.symbols[is_missing])
    statuses = morning.rows["status"]
    for status in sorted(set(statuses) - {"ok"}):
        yield (status, "These days could not be used."), list(statuses.index[statuses == status])
    for flag, (_, meaning) in _TOLD.items():
        yield (_word(flag), with_flags(f"These days {meaning}.")), _flagged(morning, flag)


def _of_the_night(morning: Morning) -> Iterator[str]:
    market = morning.pinned.market
    if market is not None and market not in morning.rows.index:
        yield f"The market, {market}, has no prices, so there are no betas."
    calendar = morning.pinned.session.calendar
    if calendar is not None and len(morning.dates) > 1:
        before, date = np.array(morning.dates[-2:], "M8[D]")
        sessions = calendar_sessions(calendar, *np.array([before, date], "M8[ns]").view(np.int64))[0].dates
        if skipped := np.sum((before < sessions) & (sessions < date)):
            yield f"The store lacks {counted(skipped, 'trading day')} between {before} and this one."


def _newcomers(morning: Morning) -> list[str]:
    if len(morning.dates) == 1:
        return []
    return list(morning.symbols[morning.has_day[:, -1] & ~morning.has_day[:, -2]])


def _flagged(morning: Morning, flag: Flag) -> list[str]:
    flags = morning.rows["flags"]
    return list(flags.index[flags.str.contains(_word(flag), regex=False)])


def _word(flag: Flag) -> str:
    return str(flag_words(np.array([flag], np.uint16))[0])
