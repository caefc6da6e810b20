"""What a user is told of the assets and days that a model of risk could not use."""

import numpy as np
from numpy.typing import NDArray

from hfboot._base.errors import InputError, warn
from hfboot._base.types import BoolArray
from hfboot._base.warning_kinds import PartialDataWarning, ShortHistoryWarning
from hfboot._base.words import counted
from hfboot._days.panel import some_of
from hfboot._forecast.daily import Daily, day_name
from hfboot._forecast.filtering import FEWEST_DAYS, LONGEST_ABSENCE, STATUSES, Status, Window

# With fewer days, what stands in for an asset's own past has most of the weight.
_SHORT = 60
_REASONS = {
    Status.TOO_FEW_DAYS: f"A forecast needs at least {FEWEST_DAYS} whole days with their returns before it. Pass more.",
    Status.NO_RECENT_DAYS: f"An asset that misses over {LONGEST_ABSENCE} of the last dates is taken to be delisted.",
    Status.CANNOT_BE_FITTED: (
        "The variance is negative, the returns are nearly all zero, or the two are in different units. Pass a daily "
        "realized variance, and log returns."
    ),
}


def tell_failures(daily: Daily, status: NDArray[np.int8]) -> None:
    """Raise if no asset has a forecast, and else warn once of those that have none."""
    kinds = [Status(code) for code in np.unique(status) if code]
    if not kinds:
        return
    if daily.symbols is None:
        n = np.count_nonzero((daily.variance > 0) & ~np.isnan(daily.returns))
        raise InputError(f"{n:,} of the {len(daily.labels):,} days are usable. {_REASONS[kinds[0]]}")
    symbols = np.fromiter(daily.symbols, object)
    reasons = " ".join(
        f"{STATUSES[kind].capitalize()}: {some_of(symbols[status == kind])}. {_REASONS[kind]}" for kind in kinds
    )
    if status.all():
        raise InputError(
            f"None of the {len(status):,} assets can be forecast; an array must be assets x days. {reasons}"
        )
    warn(f"{np.count_nonzero(status):,} of {len(status):,} assets got NaN. {reasons}", PartialDataWarning)


def tell_of_unforecast(daily: Daily, is_missed: BoolArray) -> None:
    """Warn of the returns that a backtest leaves out, among assets x days."""
    if is_missed.any():
        warn(
            f"{daily.whose(is_missed.any(axis=1))}{counted(is_missed.sum(), 'return')} had no forecast, as in the "
            f"first {FEWEST_DAYS} days after a listing, and went unscored.",
            PartialDataWarning,
        )


def tell_of_history(daily: Daily, window: Window) -> None:
    """Warn of the short histories, the days left out and the old last days, among the assets that have a forecast."""
    is_ok = window.status == Status.OK
    is_short = is_ok & (window.n < _SHORT)
    if is_short.any():
        warn(
            f"{daily.whose(is_short)}There are only {window.n[is_short].min()} usable days, so the forecast rests "
            "mostly on Student's t, on the usual dynamics and on any other assets. Read its interval.",
            ShortHistoryWarning,
        )
    is_usable = daily.variance > 0
    first = is_usable.argmax(axis=1)
    last = is_usable.shape[1] - 1 - is_usable[:, ::-1].argmax(axis=1)
    # The first day's return is seldom known, so that day counts only if it is.
    has_first_return = ~np.isnan(daily.returns[np.arange(len(first)), first])
    left_out = np.where(is_ok, last - first + has_first_return - window.n, 0)
    if left_out.any():
        warn(
            f"{daily.whose(left_out > 0)}The fit left out {counted(left_out.sum(), 'day')} with no prices, with only "
            "part of a session or with no return.",
            PartialDataWarning,
        )
    is_behind = is_ok & (last < is_usable.shape[1] - 1)
    if is_behind.any():
        warn(
            f"{daily.whose(is_behind)}The last whole day is as old as {day_name(daily.labels[last[is_behind].min()])}, "
            "and the forecast knows nothing of the days since.",
            PartialDataWarning,
        )
