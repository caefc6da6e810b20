"""Cut days into the even steps at whose ends the drift is estimated."""

import datetime
from collections.abc import Iterator
from numbers import Real
from typing import NamedTuple, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from hfboot._base.checks import check_number
from hfboot._base.durations import MINUTE, SECOND
from hfboot._base.errors import InputError
from hfboot._base.time_options import as_nanoseconds
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._days.batch import Batch
from hfboot._spot._recursions import durations, fill_steps

# A length of time, or a number of returns.
Length: TypeAlias = str | datetime.timedelta | float

FEWEST_STEPS = 10
TOO_FEW_STEPS = (
    f"The day has under {FEWEST_STEPS} steps, or the bandwidth is shorter than one or longer than all, or the price "
    "is the same at the end of each. Change bandwidth or every, or sample more finely."
)
_USUAL_BANDWIDTH = 5 * MINUTE
_BANDWIDTHS_A_DAY = 78  # with no clock, a day is taken to last 390 minutes
_LEAST_STEPS_A_BANDWIDTH = 5


class Steps(NamedTuple):
    """Some days of a batch, which all have the same steps. Times are in nanoseconds, or else count returns."""

    rows: IntArray  # in the batch
    returns: FloatArray  # days x steps
    last: IntArray  # the position of each step's last return, or -1 if it has none
    origins: IntArray  # when each day's first step starts
    starts: IntArray  # when each return starts, for the whole batch
    width: int
    bandwidth: float  # in steps
    is_timed: bool

    @property
    def has_returns(self) -> BoolArray:
        return self.last >= 0

    def bandwidth_in_returns(self) -> float:
        return float(self.bandwidth * self.starts.shape[1] / self.returns.shape[1])

    def listed(self, kind: np.dtype[np.void], **fields: FloatArray) -> NDArray[np.void]:
        """Return a row for each step that has returns, under its day and the position of its last return."""
        events = np.empty(self.last.shape, kind)
        events["day"] = self.rows[:, None]
        events["index"] = self.last
        for name, values in fields.items():
            events[name] = values
        is_listed = self.has_returns
        return events.ravel() if is_listed.all() else events.compress(is_listed.ravel())


def check_lengths(bandwidth: Length | None, every: Length | None) -> None:
    for name, length in (("bandwidth", bandwidth), ("every", every)):
        if _is_count(length):
            check_number(name, length, 1, brackets="[)")
        elif length is not None:
            as_nanoseconds(name, length)
    if bandwidth is None or every is None:
        return
    if _is_count(bandwidth) != _is_count(every):
        raise InputError("bandwidth and every must both be lengths of time, or both be numbers of returns.")
    if _size(every) > _size(bandwidth):
        raise InputError(f"every must be no longer than the bandwidth, but {every!r} is over {bandwidth!r}.")


def in_steps(days: Batch, bandwidth: Length | None, every: Length | None, usual_steps: int) -> Iterator[Steps]:
    """Yield the days that have the same steps together. Those that `TOO_FEW_STEPS` describes are left out.

    By default the usual bandwidth, or a shorter one, has ``usual_steps``.
    """
    starts, ends, is_timed = _times(days, bandwidth if every is None else every)
    total_duration, is_grid = durations(starts, ends)
    mean_duration = total_duration / days.n

    usual = np.where(is_timed, _USUAL_BANDWIDTH, days.n / _BANDWIDTHS_A_DAY)
    if bandwidth is None:
        shortest_step = mean_duration if every is None else np.maximum(mean_duration, _size(every))
        bandwidths = np.maximum(usual, _LEAST_STEPS_A_BANDWIDTH * shortest_step)
    else:
        bandwidths = np.full(len(starts), _size(bandwidth))

    # A step holds a whole number of a grid's returns. Among ticks it is whole seconds, and keeps to the clock.
    asked = np.minimum(bandwidths, usual) / usual_steps if every is None else _size(every)
    wanted = np.clip(asked, mean_duration, ends[:, -1] - starts[:, 0])
    unit = np.where(is_grid, mean_duration, np.where(wanted > SECOND, SECOND, 1)).clip(min=1)
    widths = (unit * np.rint(wanted / unit)).astype(np.int64).clip(min=1)
    origins = np.where(is_grid, starts[:, 0], starts[:, 0] // widths * widths)
    counts = -((origins - ends[:, -1]) // widths)

    alike: dict[tuple[int, int, float, bool], list[int]] = {}
    for row, key in enumerate(zip(counts.tolist(), widths.tolist(), bandwidths.tolist(), is_timed, strict=True)):
        alike.setdefault(key, []).append(row)
    for (count, width, length, has_clock), members in alike.items():
        if count < FEWEST_STEPS or not width <= length <= count * width:
            continue
        rows = np.array(members)
        sums = np.empty((len(rows), count))
        last = np.empty(sums.shape, np.int64)
        fill_steps(days.returns, ends=ends, rows=rows, origins=origins[rows], width=width, sums=sums, last=last)
        yield Steps(rows, sums, last, origins[rows], starts, width, length / width, has_clock)


def in_order_of_days(kind: np.dtype[np.void], parts: list[NDArray[np.void]]) -> NDArray[np.void]:
    if len(parts) == 1:
        return parts[0]
    events = np.concatenate([np.empty(0, kind), *parts])
    return events[events["day"].argsort(kind="stable")]


def _times(days: Batch, length: Length | None) -> tuple[IntArray, IntArray, BoolArray]:
    """Return when each return starts and ends, and which days are on a clock. The others count their returns."""
    is_timed = np.zeros(len(days.scale), bool)
    if days.ends is not None and not _is_count(length):
        is_timed = ~np.isnat(days.ends[:, 0])
    if length is not None and not _is_count(length) and not is_timed.all():
        raise InputError(
            f"{length!r} is a length of time, but these returns carry no times of day. "
            "Give a number of returns, or make the days from prices with load_days."
        )
    if days.starts is None or days.ends is None or not is_timed.any():
        numbers = np.broadcast_to(np.arange(days.n + 1), (len(is_timed), days.n + 1))
        return numbers[:, :-1], numbers[:, 1:], is_timed
    starts = days.starts.astype("M8[ns]", copy=False).view(np.int64)
    ends = days.ends.astype("M8[ns]", copy=False).view(np.int64)
    if not is_timed.all():
        starts = np.where(is_timed[:, None], starts, np.arange(days.n))
        ends = np.where(is_timed[:, None], ends, starts + 1)
    return starts, ends, is_timed


def _is_count(length: object) -> bool:
    return isinstance(length, Real) and not isinstance(length, np.timedelta64)


def _size(length: Length) -> float:
    """Return it in returns or in nanoseconds."""
    return float(cast(float, length) if _is_count(length) else as_nanoseconds("A length", length))
