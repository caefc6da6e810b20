"""When the profiles are fitted, on which nights, and how they are kept."""

import datetime
import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa

from hfboot._base.errors import InputError, collecting_warnings
from hfboot._days.factors import FEWEST_DAYS
from hfboot._days.panel import panel_of
from hfboot._profile.profile import Profile
from hfboot.store._pinned import Pinned
from hfboot.store._returns import as_market
from hfboot.store._tables import SYMBOLS_A_GROUP, Table, keyed

YEAR = datetime.timedelta(days=365)
LONGEST_WAIT = datetime.timedelta(days=31)  # for the next fit


def fitting_nights(date: datetime.date, dates: Sequence[datetime.date]) -> tuple[datetime.date, ...]:
    """Return the nights that a date's profiles rest on: the year before its month, or a young store's first ones."""
    month = date.replace(day=1)
    first = bisect_left(dates, month - YEAR)
    stop = max(bisect_left(dates, month), first + FEWEST_DAYS)
    return tuple(dates[first:stop]) if stop <= bisect_left(dates, date) else ()


def in_blocks(symbols: Sequence[str]) -> list[list[str]]:
    """Share a market among fits that each have a bounded memory, and symbols enough to stand for the market."""
    count = math.ceil(len(symbols) / SYMBOLS_A_GROUP)
    return [block.tolist() for block in np.array_split(np.array(symbols, object), count)]


@collecting_warnings()  # the column profile_status tells of short histories
def fit_block(rows: pa.Table, pinned: Pinned, threads: int) -> str:
    """Return the profiles of these returns as JSON."""
    try:
        history = panel_of(as_market(rows, pinned))
        profiles = Profile.fit(history, periodicity=pinned.settings.periodicity, workers=threads)
    except InputError:  # no day is usable
        return ""
    return Profile.mapping_to_json(profiles)


def profiles_table(date: datetime.date, key: int, blocks: Sequence[str]) -> pa.Table:
    return pa.table({"date": [date] * len(blocks), "key": [key] * len(blocks), "profiles": blocks})


def profiles_in(blocks: Sequence[str]) -> dict[str, Profile]:
    found: list[Mapping[str, Profile]] = [Profile.from_json(text) for text in sorted(set(blocks)) if text]
    return {symbol: profile for block in found for symbol, profile in block.items() if profile.days}


def stored_profiles(table: Table, date: datetime.date, key: int) -> dict[str, Profile] | None:
    blocks = [] if table.delta is None else table.read(["profiles"], keyed({date: key}))["profiles"].to_pylist()
    return profiles_in(blocks) if blocks else None
