"""From what `SpilloverTest` is given to matched series of daily jump variation."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.errors import InputError, warn
from hfboot._base.types import FloatArray
from hfboot._base.warning_kinds import LeftOutWarning
from hfboot._days.assets import ByAsset
from hfboot._days.batch import Batch, screen_days
from hfboot._days.days import CHUNK_VALUES, as_days
from hfboot._days.intraday import Returns
from hfboot._days.labels import dates_of
from hfboot._days.matching import common_rows
from hfboot._days.status import LABELS, Status, explain, warn_of_zeros
from hfboot._engine.zeros import flat_run_status
from hfboot._realized import _smoothing
from hfboot._realized.frictions import Frictions, fit_frictions
from hfboot._realized.moments import absolute_moment
from hfboot._realized.powers import absolute_powers
from hfboot._realized.preaveraging import variations
from hfboot._realized.scores import FEWEST_TO_SCORE, scan

_DEGENERATE = "Too few neighbouring returns are non-zero. Sample more coarsely."
# The scan's false alarms come together in correlated assets, and would spoil the days after a jump.
_SCAN_LEVEL = 0.01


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


def daily_jumps(
    given: Returns, name: str, window: int, order: int, *, allow_for_zeros: bool, by_scan: bool = False
) -> DailyJumps:
    days = as_days(given, name)
    if days.single:
        return _as_given(given, np.asarray(days.day(0), dtype=np.float64), name)
    fewest = max(order * window, FEWEST_TO_SCORE if by_scan else 0)
    jumps, continuous, zero_share = np.zeros((3, len(days)))
    status = np.empty(len(days), dtype=np.int8)
    for rows, matrix in days.chunks(lambda n: CHUNK_VALUES // (n + 1)):
        (batch,), _, screened = screen_days([matrix], fewest, bytes(16))
        status[rows] = screened
        usable = screened == Status.OK
        if not usable.any():
            continue
        if not usable.all():
            batch = batch.take(usable)
        places = np.arange(len(days))[rows][usable]

        both = np.array(variations(batch.returns, window, None, 1, order))  # the total, and the continuous part
        has_zeros = batch.zero_share > 0
        if allow_for_zeros and has_zeros.any():
            both[:, has_zeros], status[places[has_zeros]] = _despite_zeros(batch.take(has_zeros), order)
        total, own_continuous = both * batch.scale**2
        jumps[places] = _scanned_variation(batch) if by_scan else total - own_continuous
        continuous[places] = own_continuous
        zero_share[places] = batch.zero_share
    if status.all():
        reason = explain(Status(status[0]), days.day(0), fewest, _DEGENERATE)
        raise InputError(f"No day of {name} is usable. On the first: {reason}")
    return DailyJumps(jumps, continuous, days.lengths(), zero_share, status, days.dates)


def _scanned_variation(days: Batch) -> FloatArray:
    """Return each day's sum of the squared returns that the scan takes for jumps."""
    found = scan(days)
    squares = (found.pvalue <= _SCAN_LEVEL) * days.returns[found.day, found.position] ** 2
    return np.asarray(np.bincount(found.day, squares, len(days.scale)) * days.scale**2)


def _despite_zeros(days: Batch, order: int) -> tuple[FloatArray, NDArray[Any]]:
    """Zeros lower multipower variation, so that every day would seem to jump and none would show the floor."""
    with np.errstate(all="ignore"):
        both = np.array(_updated_variations(fit_frictions(days), order))
    return both, np.where(np.isfinite(both).all(axis=0), flat_run_status(days)["status"], Status.DEGENERATE)


def _updated_variations(frictions: Frictions, order: int) -> list[FloatArray]:
    """Return realized and multipower variation without the missed updates, and with what rounding hides put back."""
    n = frictions.moved.shape[1]
    returns, tick, count = frictions.updates()
    mean_product = np.empty(len(count))
    _smoothing.mean_products(absolute_powers(returns, 2 / order, tick), order=order, gap=1, out=mean_product)
    # That mean runs over the whole row, of which only the front holds returns.
    mean_product *= np.where(count >= order, (n - order + 1) / (count - order + 1), np.nan)
    realized = n * (returns**2).sum(axis=1) / count
    multipower = n * mean_product / absolute_moment(2 / order) ** order
    return [realized, multipower]


def _as_given(given: Any, values: FloatArray, name: str) -> DailyJumps:
    bad = np.flatnonzero(~np.isfinite(values))
    if len(bad):
        raise InputError(
            f"{name} has {len(bad)} values that are not finite, first at {bad[0]}. Drop those days from both."
        )
    return DailyJumps(
        jumps=values,
        continuous=None,
        lengths=None,
        zero_share=(values == 0).astype(np.float64),
        status=np.zeros(len(values), dtype=np.int8),
        dates=dates_of(given, name),
    )


def warn_of_short_windows(assets: list[DailyJumps], window: int) -> None:
    """Warn once if zeros can mislead estimates that do not allow for them. A long window averages them away."""
    exposed = [
        (asset.zero_share * (2 * window < np.sqrt(asset.lengths)), asset.lengths)
        for asset in assets
        if asset.lengths is not None
    ]
    if exposed:
        remedy = "Keep the noise floor and a window of 1, which allow for them, or use a window of sqrt(n) / 2 or more."
        zero_share, lengths = max(exposed, key=lambda each: each[0].max())
        warn_of_zeros(zero_share, lengths, remedy, ByAsset.of(None, len(lengths)))


def matched(assets: list[DailyJumps]) -> tuple[list[DailyJumps], int]:
    """Return the days that all can use, in time order, and the number of the others."""
    total = len(assets[0].jumps)
    dates = [asset.dates for asset in assets if asset.dates is not None]
    if len(dates) == len(assets):
        total = len(np.unique(np.concatenate(dates)))
        rows = common_rows(dates, "target and source")
        in_order = dates[0][rows[0]].argsort()
        assets = [asset.take(own[in_order]) for asset, own in zip(assets, rows, strict=True)]
    elif any(len(asset.jumps) != total for asset in assets):
        lengths = " and ".join(str(len(asset.jumps)) for asset in assets)
        raise InputError(f"target and source have {lengths} days. Match them, or give each its dates.")
    elif dates:  # the others are paired with it by position, and so are in its order
        assets = [asset.take(dates[0].argsort()) for asset in assets]
    status = assets[0].status
    for asset in assets[1:]:
        status = np.where(status != Status.OK, status, asset.status)
    usable = status == Status.OK
    left_out = total - int(usable.sum())
    if left_out:
        counts = {"in one asset only" if len(assets) == 2 else "not in every asset": total - len(status)}
        counts |= {LABELS[code]: count for code, count in enumerate(np.bincount(status)) if code}
        reasons = ", ".join(f"{count} {reason}" for reason, count in counts.items() if count)
        warn(f"{left_out} of {total} days are left out ({reasons}).", LeftOutWarning)
    return [asset.take(usable) for asset in assets], left_out
