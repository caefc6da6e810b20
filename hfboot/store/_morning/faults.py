"""What was wrong with the night's data."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hfboot._base.errors import with_flags
from hfboot._base.words import counted
from hfboot._days.record import Flag, flag_words
from hfboot.data.sampling.irregular import _TOLD
from hfboot.data.sessions.timetable import calendar_sessions
from hfboot.report import _html as html
from hfboot.report._html import Html, tag
from hfboot.report._terminal import escaped
from hfboot.store._morning.parts import Topic, leaders, links
from hfboot.store._morning.reading import Morning

_TITLE = "The data"


class _Kind(NamedTuple):
    name: str
    meaning: str
    symbols: list[str]

    def item(self) -> Html:
        heading = tag("strong", f"{self.name.capitalize()} ({len(self.symbols):,}).")
        return tag("div", heading, f" {self.meaning}", tag("div", links(self.symbols)))


def faults(morning: Morning) -> Topic:
    kinds = [kind for kind in _of_symbols(morning) if kind.symbols]
    warnings = [*_of_the_night(morning), *map(with_flags, morning.night.warnings)]
    if kinds:
        figure = counted(len({symbol for kind in kinds for symbol in kind.symbols}), "symbol")
        counts = ", ".join(f"{kind.name} ({len(kind.symbols):,})" for kind in kinds)
        lines = [f"had a fault: {counts}.", leaders([(kind.symbols[0], kind.name) for kind in kinds])]
        if warnings:
            lines.append(f"The night has {counted(len(warnings), 'warning')} too.")
    elif warnings:
        figure = counted(len(warnings), "warning")
        lines = ["about the night or its files."]
    else:
        figure = "No fault"
        lines = [f"was found in {counted(len(morning.rows), 'symbol')}."]
    items = [*map(escaped, warnings), *(kind.item() for kind in kinds)]

    # These two are worth knowing, and are no faults.
    newcomers = _newcomers(morning)
    if newcomers:
        lines.append(f"New since the night before: {counted(len(newcomers), 'symbol')}.")
        items.append(_Kind("new", "They had no prices the night before.", newcomers).item())
    half_days = _flagged(morning, Flag.HALF_DAY)
    if half_days:
        lines.append(f"It was a half day for {counted(len(half_days), 'symbol')}.")
    return Topic(_TITLE, figure, lines, [html.bullets(items)] if items else [], bool(kinds or warnings))


def _of_symbols(morning: Morning) -> Iterator[_Kind]:
    if len(morning.dates) > 1:
        missing = morning.symbols[morning.has_day[:, -2] & ~morning.has_day[:, -1]]
        yield _Kind("missing", f"They had prices on {morning.dates[-2]}, and now have none.", list(missing))
    statuses = morning.rows["status"]
    for status in sorted(set(statuses) - {"ok"}):
        yield _Kind(status, "These days could not be used.", list(statuses.index[statuses == status]))
    for flag, (_, meaning) in _TOLD.items():
        yield _Kind(_word(flag), with_flags(f"These days {meaning}."), _flagged(morning, flag))


def _of_the_night(morning: Morning) -> Iterator[str]:
    market = morning.pinned.market
    if market is not None and market not in morning.rows.index:
        yield f"The market, {market}, has no prices, so there are no betas."
    calendar = morning.pinned.session.calendar
    if calendar is not None and len(morning.dates) > 1:
        before, date = np.array(morning.dates[-2:], "M8[D]")
        sessions = calendar_sessions(calendar, *np.array([before, date], "M8[ns]").view(np.int64))[0].dates
        skipped = np.sum((before < sessions) & (sessions < date))
        if skipped:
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
