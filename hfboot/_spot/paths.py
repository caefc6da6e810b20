"""What the results that follow something through each day have in common."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.optional import pd
from hfboot._days.intraday import Clock

CURVES = ("estimate", "low", "high")
POINT = np.dtype([("day", np.int64), ("index", np.int64), *((name, np.float64) for name in CURVES)])


def labelled(events: NDArray[np.void], times: Clock | None, dates: NDArray[np.datetime64] | None) -> "pd.DataFrame":
    """Return the events as a frame, after their dates and the times at which their returns end, if those are known."""
    table = pd.DataFrame(events)
    if times is not None:
        table.insert(0, "time", times.local(times.ends))
    if dates is not None:
        table.insert(0, "date", pd.DatetimeIndex(dates[events["day"]]))
    return table


def clock_of(event_times: tuple[Any, ...] | None) -> Clock | None:
    """Undo the plain tuple in which a result keeps its clock."""
    return None if event_times is None else Clock(*event_times)
