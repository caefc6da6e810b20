"""The night before each day, and what was odd about the day. Both rest on the four weeks before it."""

import datetime

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hfboot._base.errors import HfbootWarning
from hfboot._base.types import Columns
from hfboot._base.words import counted
from hfboot._days.assets import Assets, some_of
from hfboot._days.container import Days
from hfboot._days.record import Flag
from hfboot.data.sampling.irregular import _TOLD
from hfboot.data.sampling.nights import follows_at_once, nights_of
from hfboot.data.sessions.timetable import calendar_sessions
from hfboot.store._past import Past
from hfboot.store._pinned import Pinned

RECENT = datetime.timedelta(days=28)


def flags_of(words: pa.ChunkedArray) -> NDArray[np.uint16]:
    """Undo `flag_words`."""
    kinds = words.combine_chunks().dictionary_encode()
    flags = [
        sum(Flag[word.upper().replace(" ", "_")] for word in kind.split(", ") if word)
        for kind in kinds.dictionary.to_pylist()
    ]
    return np.array(flags, np.uint16).take(np.asarray(kinds.indices, np.int64))


def with_nights(recent: Past, pinned: Pinned) -> Columns:
    """Take the recent dates of the symbols that the last one has. Return that date's nights and flags."""
    has_day = recent.has_day
    dates = np.broadcast_to(recent.dates, has_day.shape)[has_day]
    # The rules for a night ask of a day only its variance, so one return stands for each.
    returns = np.sqrt(np.nan_to_num(recent["realized_variance"][has_day]))
    days = Days.from_lengths(returns, np.ones(len(returns), np.int64), dates, None)
    days = days._replace(assets=Assets.of(recent.symbols.tolist(), has_day.sum(axis=1), dates))
    calendar = None
    if pinned.session.calendar is not None:
        first, last = recent.dates[[0, -1]].astype("M8[ns]").view(np.int64)
        calendar, _ = calendar_sessions(pinned.session.calendar, first, last)
    flags = recent["flags"][has_day].astype(np.uint16)
    opens, closes = (np.log(recent[name][has_day]) for name in ("open", "close"))
    overnight, close_to_close, is_split = nights_of(days, opens, closes, follows_at_once(days, calendar), flags)
    flags[is_split] |= np.uint16(Flag.SPLIT)
    tonight = days.asset_offsets[1:] - 1
    return {"overnight": overnight[tonight], "close_to_close": close_to_close[tonight], "flags": flags[tonight]}


def flag_warnings(columns: Columns) -> list[HfbootWarning]:
    """Tell of a night's flags in the loader's words."""
    warnings = []
    for flag, (kind, what) in _TOLD.items():
        symbols = columns["symbol"][(columns["flags"] & flag) != 0].tolist()
        if symbols:
            warnings.append(kind(f"The days of {some_of(symbols)} {what}."))
    return warnings


def other_problems(columns: Columns, before: list[str], market: str | None) -> list[str]:
    """Tell of the symbols that came, went or could not be used. ``before`` has those of the night before."""
    symbols = columns["symbol"].tolist()
    kinds = {}
    for status in sorted(set(columns["status"]) - {"ok"}):
        kinds[f'with the status "{status}"'] = columns["symbol"][columns["status"] == status].tolist()
    if before:
        kinds["missing since the night before"] = sorted(set(before) - set(symbols))
        kinds["new since the night before"] = sorted(set(symbols) - set(before))
    problems = [
        f"The night has {counted(len(own), 'symbol')} {what}: {some_of(own)}." for what, own in kinds.items() if own
    ]
    if market is not None and market not in symbols:
        problems.append(f"The market {market!r} has no prices, so there are no betas.")
    return problems
