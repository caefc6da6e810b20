"""Lay assets that were made apart end to end, as one market."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import offsets_of, read_only
from hfboot._base.errors import InputError
from hfboot._base.memory import check_memory
from hfboot._days.assets import Assets
from hfboot._days.container import Clock, Days, Origin
from hfboot._days.record import Record


def joined(assets: Mapping[Any, Days]) -> Days:
    parts = list(assets.values())
    counts = np.array([len(days) for days in parts])
    own_dates = [days.dates for days in parts if days.dates is not None]
    if 0 < len(own_dates) < len(parts):
        raise InputError("Some assets have dates and some have none. Give dates to all of them, or to none.")
    if not own_dates and np.ptp(counts):
        raise InputError("The assets differ in their number of days. Give them dates, so that days can be matched.")
    check_memory(sum(map(_bytes_in, parts)), "Put fewer assets or days in one panel.")
    dates = read_only(np.concatenate(own_dates)) if own_dates else None
    return Days(
        values=read_only(np.concatenate([days.end_to_end() for days in parts])),
        offsets=offsets_of(np.concatenate([days.lengths() for days in parts])),
        dates=dates,
        clock=joined_clock([days.clock for days in parts], [days.values.size for days in parts]),
        record=_record(parts),
        assets=Assets.of(list(assets), counts, dates),
        origins=tuple(map(_origin, parts)),
    )


def _bytes_in(days: Days) -> int:
    a_return = 8
    if days.clock is not None:
        a_return += 16  # its start and end
    if days.record is not None:
        a_return += 17  # its high, its low and its mark of trading
    return days.values.size * a_return


def _origin(days: Days) -> Origin:
    if days.record is None:
        return Origin(days.clock is not None, None, False)
    return Origin(days.clock is not None, days.record.session, days.record.highs is not None)


def joined_clock(clocks: Sequence[Clock | None], sizes: Sequence[int]) -> Clock | None:
    zones = [clock.zone for clock in clocks if clock is not None]
    if not zones:
        return None
    if len(set(map(str, zones))) > 1:
        raise InputError("The assets are on different clocks. Sample them all with the same tz or calendar.")
    starts = filled_in([clock and clock.starts for clock in clocks], sizes)
    ends = filled_in([clock and clock.ends for clock in clocks], sizes)
    return Clock(starts, ends, zones[0])


def _record(parts: Sequence[Days]) -> Record | None:
    """Join the records under the first one's session. Each asset's own is in its `Origin`."""
    records = [days.record for days in parts]
    first = next((record for record in records if record is not None), None)
    if first is None:
        return None
    counts = [len(days) for days in parts]
    sizes = [days.values.size for days in parts]
    return Record(
        session=first.session,
        overnight=filled_in([record and record.overnight for record in records], counts),
        close_to_close=filled_in([record and record.close_to_close for record in records], counts),
        flags=filled_in([record and record.flags for record in records], counts),
        traded=filled_in([record and record.traded for record in records], sizes),
        highs=filled_in([record and record.highs for record in records], sizes),
        lows=filled_in([record and record.lows for record in records], sizes),
    )


def filled_in(arrays: Sequence[NDArray[Any] | None], sizes: Sequence[int]) -> Any:
    """Join arrays, with blanks of these sizes for those that are missing. Return None if all are."""
    model = next((array for array in arrays if array is not None), None)
    if model is None:
        return None
    blank = {"f": np.nan, "M": "NaT"}.get(model.dtype.kind, 0)
    parts = [
        np.full((size, *model.shape[1:]), blank, model.dtype) if array is None else array
        for array, size in zip(arrays, sizes, strict=True)
    ]
    return np.concatenate(parts)
