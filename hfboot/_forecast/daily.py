"""From days, a panel or daily measures to what a model of risk reads: each day's variance and close-to-close return."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.errors import InputError, warn
from hfboot._base.types import BoolArray, FloatArray
from hfboot._base.warning_kinds import PartialDataWarning, SplitWarning
from hfboot._base.words import counted
from hfboot._days.container import Days
from hfboot._days.intraday import IntradayReturns
from hfboot._days.panel import Panel, as_market, some_of
from hfboot._days.record import Flag
from hfboot._engine.candles import range_variances
from hfboot._forecast.histories import MEND, Measure, as_measure, in_order, screened_variance
from hfboot._forecast.splits import splits
from hfboot._profile.profile import Profiles

_PARTIAL = Flag.HALF_DAY | Flag.STARTS_LATE | Flag.ENDS_EARLY | Flag.HALT
_WHOLE_DAY = 0.8  # of the usual number of returns
_WEEK = 5
_LARGEST = 1e60  # as of a day's returns, so that no ratio of squares overflows
_DATES_FOR_UNITS = 20
# The median return lies between these many volatilities, with room for long nights and for noisy prices.
_LEAST_USUAL_MOVE = 1 / 15
_LARGEST_USUAL_MOVE = 8


class Daily(NamedTuple):
    """Assets x days in time order. No value depends on a later day."""

    variance: FloatArray  # from open to close; NaN unless the day is usable
    returns: FloatArray  # from close to close; NaN where not known
    symbols: tuple[Any, ...] | None  # None for one asset
    labels: NDArray[Any]  # of the days; their positions if they had none

    def whose(self, flagged: Any) -> str:
        """Open a message about these assets."""
        if self.symbols is None:
            return ""
        return f"In {some_of(self.symbols[row] for row in np.flatnonzero(flagged))}: "


def daily_of(source: Any, returns: Any = None, profile: Profiles | None = None) -> Daily:
    """Read days, a panel, or a daily variance with its returns. With a profile, days give their range variance."""
    if isinstance(source, IntradayReturns | Panel):
        days = as_market(source)
        variances = _as_measure(days, usable_variance(days, profile))
        changes = _as_measure(days, _close_to_close(days)) if returns is None else as_measure(returns, "returns")
    elif profile is not None:
        raise InputError("The range estimator needs the bars themselves. Pass days or a panel, as from load_panel.")
    elif returns is None:
        raise InputError(
            "Pass days or a panel, as from load_days or load_panel; or a daily realized variance together with "
            "returns=, the log returns from close to close."
        )
    else:
        variances = as_measure(source, "variance")
        changes = as_measure(returns, "returns")
    return without_splits(_joined(variances, changes))


def usable_variance(days: Days, profile: Profiles | None = None) -> FloatArray:
    """Return each day's variance, or NaN if it does not count."""
    variance, is_unbroken = screened_variance(days)
    if profile is not None:
        ranges = range_variances(days, profile)
        variance = np.where(np.isnan(variance), np.nan, ranges if days.assets is None else days.assets.gather(ranges))
    is_whole = _in_time_order(days, is_unbroken & ~is_partial(days))
    return _in_own_order(days, counted_variance(_in_time_order(days, variance), is_whole))


def counted_variance(variance: FloatArray, is_whole: BoolArray) -> FloatArray:
    """Put NaN for each part of a day among assets x days, since it would pass for a calm day.

    A part that was wilder than the last whole day, such as one halted on news, does count.
    """
    last_whole = np.maximum.accumulate(np.where(is_whole, np.arange(variance.shape[1]), -1), axis=1)
    is_wilder = (last_whole >= 0) & (variance > np.take_along_axis(variance, last_whole, axis=1))
    return np.where(is_whole | is_wilder, variance, np.nan)


def is_partial(days: Days) -> BoolArray:
    """Tell the days that are flagged as cut short, or are much shorter than those of the week before."""
    lengths = _in_time_order(days, days.lengths().astype(np.float64))
    padded = np.pad(np.nan_to_num(lengths), ((0, 0), (_WEEK, 0)))
    weeks = np.lib.stride_tricks.sliding_window_view(padded, _WEEK, axis=1)[:, :-1]
    # A median is slow, so it is taken only for the days that are short beside the longest so far.
    is_short = lengths < _WHOLE_DAY * np.maximum.accumulate(padded, axis=1)[:, _WEEK:]
    is_short[is_short] = lengths[is_short] < _WHOLE_DAY * np.median(weeks[is_short], axis=1)
    is_flagged = False if days.record is None else (days.record.flags & _PARTIAL) != 0
    return np.asarray(_in_own_order(days, is_short) | is_flagged)


def _in_time_order(days: Days, values: NDArray[Any]) -> NDArray[Any]:
    if days.assets is not None:
        return days.assets.spread(values)
    return values[None] if days.dates is None else values[None, days.dates.argsort()]


def _in_own_order(days: Days, values: NDArray[Any]) -> NDArray[Any]:
    if days.assets is not None:
        return days.assets.gather(values)
    return np.asarray(values[0] if days.dates is None else values[0, days.dates.argsort().argsort()])


def _as_measure(days: Days, values: FloatArray) -> Measure:
    spread = _in_time_order(days, values)
    if days.assets is None:
        dates = None if days.dates is None else np.sort(days.dates)
        return Measure(spread, ~np.isnan(spread), True, None, dates, dates)
    return Measure(spread, ~np.isnan(spread), False, days.assets.symbols, days.assets.dates, days.assets.dates)


def _close_to_close(days: Days) -> FloatArray:
    """Return the days' own returns. Those that were not made from prices have no nights."""
    lacks_nights = np.full(len(days), days.record is None)
    if days.assets is not None and days.origins:
        lacks_nights = np.array([origin.session is None for origin in days.origins])[days.assets.owners]
    returns = np.full(len(days), np.nan) if days.record is None else days.record.close_to_close
    if not lacks_nights.any():
        return returns
    warn(
        "Some of these days were not made from prices, so their nights are not known and their risk is that from open "
        "to close. Load them with load_days or load_panel, or pass returns=, the log returns from close to close.",
        PartialDataWarning,
    )
    has_returns = days.lengths() > 0
    sums = np.full(len(days), np.nan)
    sums[has_returns] = np.add.reduceat(days.end_to_end(), days.offsets[:-1][has_returns])
    return np.where(lacks_nights, sums, returns)


def _joined(variance: Measure, returns: Measure) -> Daily:
    if not variance.values.size:
        raise InputError(f"There are no days. {MEND}.")
    order = np.arange(variance.values.shape[1]) if variance.stamps is None else variance.stamps.argsort()
    variances = in_order(variance.values, order)
    variances = _blanked(variances, (variances > _LARGEST**2) | ((variances >= 0) & (variances < _LARGEST**-2)))
    changes = in_order(laid_on(variance, returns, "variance and returns"), order)
    changes = _blanked(changes, (changes > _LARGEST) | (changes < -_LARGEST))
    labels = variance.labels if variance.stamps is None else variance.stamps
    symbols = None if variance.is_one else variance.symbols or tuple(range(len(changes)))
    return Daily(variances, changes, symbols, order if labels is None else labels[order])


def _blanked(values: FloatArray, where: BoolArray) -> FloatArray:
    """Copy only if need be, since a market's days are large."""
    return np.where(where, np.nan, values) if where.any() else values


def laid_on(first: Measure, second: Measure, names: str) -> FloatArray:
    """Return the second measure on the first's assets and days: by label where both have labels, else by position."""
    values = second.values
    if first.symbols is not None and second.symbols is not None:
        values = _by_label(values, second.symbols, first.symbols, f"{names} do not meet by symbol")
    if first.stamps is not None and second.stamps is not None:
        values = _by_label(values.T, _dates(second.stamps), _dates(first.stamps), f"{names} do not meet by date").T
    elif first.labels is not None and second.labels is not None:
        values = _by_label(values.T, second.labels.tolist(), first.labels.tolist(), f"{names} do not meet by day").T
    if values.shape != first.values.shape:
        raise InputError(
            f"{names} have {first.values.shape} and {values.shape} assets x days. Pass a value of each for every day, "
            "with NaN where it is not known."
        )
    return values


def _dates(stamps: NDArray[np.datetime64]) -> list[Any]:
    dates = stamps.astype("M8[D]")
    if len(np.unique(dates)) < len(dates):
        raise InputError(f"Some dates come several times. {MEND}.")
    return list(dates.tolist())


def _by_label(values: FloatArray, labels: Any, wanted: Any, complaint: str) -> FloatArray:
    """Return the rows with the wanted labels, and NaN for those that are not there."""
    if labels == wanted:
        return values
    row_of = {label: row for row, label in enumerate(labels)}
    rows = np.array([row_of.get(label, -1) for label in wanted])
    if len(row_of) < len(labels) or (rows < 0).all():
        raise InputError(f"{complaint}. Give both the same labels, each once.")
    return np.where(rows[:, None] < 0, np.nan, values[rows])


def without_splits(daily: Daily) -> Daily:
    """Forget each return that looks like a split, with a warning."""
    _check_units(daily)
    is_split = splits(daily.variance, daily.returns)
    if not is_split.any():
        return daily
    asset, day = np.argwhere(is_split)[0]
    warn(
        f"{daily.whose(is_split.any(axis=1))}{counted(is_split.sum(), 'return')} lay far beyond the volatility of the "
        "day and of the month before, as at an unadjusted split, and had to be left out. The first is "
        f"{daily.returns[asset, day]:.3g}, on {day_name(daily.labels[day])}. Adjust the prices for splits.",
        SplitWarning,
    )
    return daily._replace(returns=np.where(is_split, np.nan, daily.returns))


def _check_units(daily: Daily) -> None:
    """Judge by the first dates, so that no later one can refuse the forecasts before it."""
    is_known = (daily.variance > 0) & (daily.returns != 0) & ~np.isnan(daily.returns)
    dates = np.flatnonzero(is_known.any(axis=0))[:_DATES_FOR_UNITS]
    if len(dates) < _DATES_FOR_UNITS:
        return
    known = is_known[:, dates]
    usual = np.median(np.abs(daily.returns[:, dates][known]) / np.sqrt(daily.variance[:, dates][known]))
    if not _LEAST_USUAL_MOVE < usual < _LARGEST_USUAL_MOVE:
        raise InputError(
            f"The usual return is {usual:.3g} times the root of its day's variance, where it should be near 1. Pass "
            "log returns, and a daily variance in the square of their unit."
        )


def day_name(label: Any) -> str:
    return str(label.astype("M8[D]")) if isinstance(label, np.datetime64) else f"day {label}"
