"""Times of jumps that were found elsewhere, and the returns that hold them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.errors import InputError
from hfboot._base.optional import pd
from hfboot._base.types import FloatArray, IntArray
from hfboot._days.container import Clock, Days
from hfboot._jumps.scan_result import JumpScanResult, found_events

_KINDS = "times must be a result of MarketJumpTest or JumpScan, its jumps(), or a list of dates with times of day"


class JumpTimes(NamedTuple):
    """A value for each jump, in whichever of these are known."""

    time: Any = None  # a pandas.DatetimeIndex
    date: NDArray[np.datetime64] | None = None
    day: IntArray | None = None
    place: IntArray | None = None  # within the day
    move: FloatArray | None = None  # the return in which it was found
    score: FloatArray | None = None  # that return's size in standard deviations

    @property
    def total(self) -> int:
        return len(self.day if self.time is None else self.time)  # type: ignore[arg-type]

    def positions(self, days: Days) -> IntArray:
        """Return where each jump lies among one asset's returns, end to end; or -1 if it has no return there."""
        if self.time is not None and days.clock is not None:
            return _by_clock(self.time, days.clock)
        if self.day is None or self.place is None:
            raise InputError(
                "These returns carry no times of day. Make them with load_panel, or pass jumps() as times."
            )
        if (self.date is None) != (days.dates is None):
            raise InputError("Either the times or the returns have no dates. Find the times in the same days.")
        known = range(len(days)) if days.dates is None else days.dates.tolist()
        day_of = {label: day for day, label in enumerate(known)}
        labels = self.day if self.date is None else self.date
        day = np.array([day_of.get(label, -1) for label in labels.tolist()], np.int64)
        lengths = np.append(days.lengths(), 0)  # so that a day that is not there has no return
        is_there = (self.place >= 0) & (self.place < lengths[day])
        return np.where(is_there, days.offsets[day] + self.place, -1)


def _by_clock(times: Any, clock: Clock) -> IntArray:
    """Find the return that starts before each time and ends at or after it. With no zone, times are the exchange's."""
    if clock.zone is not None:
        times = (times.tz_localize(clock.zone) if times.tz is None else times).tz_convert("UTC")
    stamps = np.asarray(times.tz_localize(None))
    if not len(clock.ends):
        return np.full(len(stamps), -1)
    order = clock.ends.argsort(kind="stable")
    at = order[clock.ends[order].searchsorted(stamps).clip(max=len(order) - 1)]
    return np.where((clock.starts[at] < stamps) & (stamps <= clock.ends[at]), at, -1)


def as_jump_times(given: Any, least_score: float = 0) -> JumpTimes:
    """Take the rows of a table of jumps, plain times, or a result's jumps at 5% that reach this score.

    Those that came back at once are left out.
    """
    if isinstance(given, JumpScanResult):
        found = found_events(given, 0.05, False) if given.dates is None else given.jumps()  # the first needs no pandas
        given = found[found["score"] >= least_score]
    if isinstance(given, np.ndarray) and given.dtype.names:
        return _of_columns({name: given[name] for name in given.dtype.names})
    if hasattr(given, "columns"):
        return _of_columns({name: given[name] for name in given.columns})
    if isinstance(given, str) or np.ndim(given) != 1 or np.asarray(given).dtype.kind in "iub":
        raise TypeError(f"{_KINDS}, not {type(given).__name__}.")
    return _of_columns({"time": given})


def _of_columns(columns: dict[str, Any]) -> JumpTimes:
    if "time" not in columns and not {"day", "index"} <= columns.keys():
        raise InputError(f"{_KINDS}. This table has neither a time, nor a day and an index.")
    kept = ~np.asarray(columns["reverted"], bool) if "reverted" in columns else slice(None)

    def column(name: str, kind: Any) -> Any:
        return np.asarray(columns[name]).astype(kind)[kept] if name in columns else None

    try:
        time = pd.DatetimeIndex(columns["time"])[kept] if "time" in columns else None
    except (TypeError, ValueError) as error:
        raise InputError(f"{_KINDS}, but: {error}") from None
    return JumpTimes(
        time,
        column("date", "M8[D]"),
        column("day", np.int64),
        column("index", np.int64),
        column("return", np.float64),
        column("score", np.float64),
    )
