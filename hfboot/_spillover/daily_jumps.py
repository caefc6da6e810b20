"""From what `SpilloverTest` is given to two matched series of daily jump variation."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import as_dates
from hfboot._base.errors import InputError, warn
from hfboot._base.types import FloatArray
from hfboot._days.batch import Batch, screen_days
from hfboot._days.days import CHUNK_VALUES, as_days
from hfboot._days.intraday import Returns
from hfboot._days.matching import common_rows
from hfboot._days.status import LABELS, Status, explain, warn_of_zeros
from hfboot._engine.zeros import flat_run_status
from hfboot._realized import _smoothing
from hfboot._realized.frictions import Frictions, fit_frictions, lattice_power
from hfboot._realized.moments import absolute_moment
from hfboot._realized.preaveraging import variations

_DEGENERATE = "Too few neighbouring returns are non-zero. Sample more coarsely."


class DailyJumps(NamedTuple):
    """One asset's days. A series of jump variation has no ``continuous`` variation or ``lengths``."""

    jumps: FloatArray
    continuous: FloatArray | None
    lengths: NDArray[Any] | None
    zero_share: FloatArray
    status: NDArray[Any]
    dates: NDArray[np.datetime64] | None

    def take(self, rows: Any) -> "DailyJumps":
        return DailyJumps._make(None if column is None else column[rows] for column in self)

    def above(self, floor: float | None) -> FloatArray:
        """Return the jump variation, with zero where it is within ``floor`` standard errors of none."""
        if floor is None or self.continuous is None or self.lengths is None:
            return self.jumps
        # The error shrinks with the root of a day's length, and only error can make the estimate negative.
        unit = self.continuous / np.sqrt(self.lengths)
        negative = self.jumps < 0
        spread = np.sqrt(np.mean((self.jumps[negative] / unit[negative]) ** 2)) if negative.any() else 0.0
        return np.where(self.jumps > floor * spread * unit, self.jumps, 0.0)


def daily_jumps(given: Returns, name: str, window: int, order: int, *, allow_for_zeros: bool) -> DailyJumps:
    days = as_days(given, name)
    if days.single:
        return _as_given(given, np.asarray(days.data[0], dtype=np.float64), name)
    found, status = np.zeros((3, len(days.data))), np.empty(len(days.data), dtype=np.int8)
    for rows, matrix in days.chunks(lambda n: CHUNK_VALUES // (n + 1)):
        (batch,), _, status[rows] = screen_days([matrix], order * window, bytes(16))
        if (usable := status[rows] == Status.OK).any():
            batch = batch.take(usable)
            places = np.arange(len(status))[rows][usable]
            both = np.array(variations(batch.returns, window, None, 1, order))
            if allow_for_zeros and (has_zeros := batch.zero_share > 0).any():
                both[:, has_zeros], status[places[has_zeros]] = _despite_zeros(batch.take(has_zeros), order)
            total, continuous = both * batch.scale**2
            found[:, places] = total - continuous, continuous, batch.zero_share
    if status.all():
        reason = explain(Status(status[0]), days.data[0], order * window, _DEGENERATE)
        raise InputError(f"No day of {name} is usable. On the first: {reason}")
    return DailyJumps(found[0], found[1], days.lengths(), found[2], status, days.dates)


def _despite_zeros(days: Batch, order: int) -> tuple[FloatArray, NDArray[Any]]:
    """Zeros lower multipower variation, so that every day would seem to jump and none would show the floor."""
    with np.errstate(all="ignore"):
        both = np.array(_updated_variations(fit_frictions(days), order))
    return both, np.where(np.isfinite(both).all(axis=0), flat_run_status(days)["status"], Status.DEGENERATE)


def _updated_variations(frictions: Frictions, order: int) -> list[FloatArray]:
    """Return realized and multipower variation without the missed updates, and with what rounding hides put back."""
    n, (returns, tick, count) = frictions.moved.shape[1], frictions.updates()
    mean_product = np.empty(len(count))
    _smoothing.mean_products(lattice_power(returns, tick, 2 / order), order=order, gap=1, out=mean_product)
    # That mean runs over the whole row, of which only the front holds returns.
    mean_product *= np.where(count >= order, (n - order + 1) / (count - order + 1), np.nan)
    return [n * (returns**2).sum(axis=1) / count, n * mean_product / absolute_moment(2 / order) ** order]


def _as_given(given: Any, values: FloatArray, name: str) -> DailyJumps:
    if len(bad := np.flatnonzero(~np.isfinite(values))):
        raise InputError(
            f"{name} has {len(bad)} values that are not finite, first at {bad[0]}. Drop those days from both."
        )
    dated = getattr(getattr(getattr(given, "index", None), "dtype", None), "kind", None) == "M"
    dates = as_dates(given.index, len(values)) if dated else None
    return DailyJumps(values, None, None, 1.0 * (values == 0), np.zeros(len(values), dtype=np.int8), dates)


def warn_of_short_windows(assets: list[DailyJumps], window: int) -> None:
    """Warn once if zeros can mislead estimates that do not allow for them. A long window averages them away."""
    exposed = [
        (asset.zero_share * (2 * window < np.sqrt(asset.lengths)), asset.lengths)
        for asset in assets
        if asset.lengths is not None
    ]
    if exposed:
        remedy = "Keep the noise floor and a window of 1, which allow for them, or use a window of sqrt(n) / 2 or more."
        warn_of_zeros(*max(exposed, key=lambda each: each[0].max()), remedy)


def matched(target: DailyJumps, source: DailyJumps) -> tuple[DailyJumps, DailyJumps, int]:
    """Return the days that both can use, in time order, and the number of the others."""
    total = len(target.jumps)
    if target.dates is not None and source.dates is not None:
        total = len(np.union1d(target.dates, source.dates))
        rows = common_rows([target.dates, source.dates], "target and source")
        in_order = target.dates[rows[0]].argsort()
        target, source = target.take(rows[0][in_order]), source.take(rows[1][in_order])
    elif total != len(source.jumps):
        raise InputError(
            f"target and source have {total} and {len(source.jumps)} days. Match them, or give both dates."
        )
    status = np.where(target.status != Status.OK, target.status, source.status)
    usable = status == Status.OK
    if left_out := total - int(usable.sum()):
        counts = {"in one asset only": total - len(status)}
        counts |= {LABELS[code]: count for code, count in enumerate(np.bincount(status)) if code}
        reasons = ", ".join(f"{count} {reason}" for reason, count in counts.items() if count)
        warn(f"{left_out} of {total} days are left out ({reasons}).")
    return target.take(usable), source.take(usable), left_out
