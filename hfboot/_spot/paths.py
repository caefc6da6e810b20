"""What the results that follow something through each day have in common."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.optional import pd
from hfboot._base.types import FloatArray
from hfboot._days.intraday import Clock

POINT = np.dtype(
    [("day", np.int64), ("index", np.int64), ("estimate", np.float64), ("low", np.float64), ("high", np.float64)]
)


class WithCurves:
    """A result whose events are of the type `POINT`."""

    @property
    def estimate(self) -> FloatArray:
        """The estimate at each time, with a row a day if there are many."""
        return self._curve("estimate")

    @property
    def low(self) -> FloatArray:
        """The lower end at each time."""
        return self._curve("low")

    @property
    def high(self) -> FloatArray:
        """The upper end at each time."""
        return self._curve("high")

    def _curve(self, name: str) -> FloatArray:
        raise NotImplementedError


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
