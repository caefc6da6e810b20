"""From whatever holds a daily measure, of one asset or many, to assets x days in time order."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import as_numbers
from hfboot._base.errors import InputError, warn
from hfboot._base.optional import pd
from hfboot._base.types import BoolArray, FloatArray
from hfboot._base.warning_kinds import PartialDataWarning
from hfboot._days.batch import screen_days
from hfboot._days.container import Days
from hfboot._days.days import CHUNK_VALUES
from hfboot._days.intraday import IntradayReturns
from hfboot._days.labels import RowLabels, row_labels, stamps_in
from hfboot._days.panel import Panel, as_market, some_of
from hfboot._days.patterns import is_full_day
from hfboot._days.status import Status
from hfboot._engine.zeros import flat_run_status
from hfboot._realized.sums import Sum, power_sums

MEND = "Pass a daily measure, such as measures.realized_variance(days)"
_FEWEST_ROWS = 50  # in a run of one label, on average: a shorter run is no asset that could be fitted


class Measure(NamedTuple):
    """A daily measure, in the order in which it was given."""

    values: FloatArray  # assets x days
    is_given: BoolArray  # False on the days that an asset lacks
    is_one: bool  # whether it came as one asset
    symbols: tuple[Any, ...] | None = None
    labels: NDArray[Any] | None = None  # of the days
    stamps: NDArray[np.datetime64] | None = None  # those labels, if they are times


class History(NamedTuple):
    """One asset's days, in time order."""

    variance: FloatArray
    other: FloatArray  # the model's second measure
    places: NDArray[np.intp]  # among the days of all assets
    stamps: NDArray[np.datetime64] | None


class Histories(NamedTuple):
    assets: dict[Any, History]
    is_one: bool
    labels: NDArray[Any]  # of the days of all assets; their positions if they had none


def histories(variance: Any, name: str | None, other: Any) -> Histories:
    """Join the variance and the second measure, if one is named."""
    first = _of_days(variance) if isinstance(variance, IntradayReturns | Panel) else as_measure(variance, "variance")
    second = first.values if name is None else _matched(as_measure(other, name), first, name)
    count = first.values.shape[1]
    order = np.arange(count) if first.stamps is None else first.stamps.argsort()
    stamps = None if first.stamps is None else first.stamps[order]
    variances = in_order(first.values, order)
    others = variances if name is None else in_order(second, order)
    is_given = in_order(first.is_given, order)
    has_all = np.asarray(is_given.all(axis=1))
    places = np.arange(count)
    assets = {}
    for row, symbol in enumerate(first.symbols or range(len(variances))):
        own = slice(None) if has_all[row] else is_given[row]
        assets[symbol] = History(
            variances[row][own], others[row][own], places[own], None if stamps is None else stamps[own]
        )
    return Histories(assets, first.is_one, order if first.labels is None else first.labels[order])


def in_order(values: NDArray[Any], order: NDArray[np.intp]) -> NDArray[Any]:
    """Return assets x days with the days in this order. If they are so already, it may be the caller's own array."""
    if (np.diff(order) > 0).all():
        return np.require(values, requirements=["C_CONTIGUOUS", "ALIGNED"])
    return values.take(order, axis=1)


def as_measure(given: Any, name: str) -> Measure:
    if isinstance(given, Mapping) or hasattr(given, "dates"):
        mend = MEND if hasattr(given, "dates") else "Put the assets in the columns of a pandas frame"
        raise TypeError(f"{name} must be a number a day, not a {type(given).__name__}. {mend}.")
    if not hasattr(getattr(given, "index", None), "equals"):
        return _unlabelled(given, name)
    stamps, owners = _row_labels(given)
    if given.ndim == 2 and stamps is None and stamps_in(given.columns) is not None:
        return as_measure(given.T, name)
    if stamps is not None and np.isnat(stamps).any():
        raise InputError(f"Some days of {name} have no date. Drop those rows, or give them one.")
    values = np.asarray(as_numbers(given, name), np.float64)
    if owners is not None:
        return _unstacked(values, owners, stamps, given.index, name)
    if stamps is not None and len(np.unique(stamps)) < len(stamps):
        raise InputError(
            f"{name} has several values for some dates, as when assets are stacked. Pass one value a day, with the "
            "assets in the columns or in a level of the index."
        )
    values = np.atleast_2d(values.T)
    symbols = None if given.ndim == 1 else tuple(given.columns)
    if symbols is not None and len(set(symbols)) < len(symbols):
        raise InputError(f"Some columns of {name} have the same name. Give each asset its own.")
    return Measure(values, np.ones(values.shape, bool), given.ndim == 1, symbols, np.asarray(given.index), stamps)


def _row_labels(given: Any) -> RowLabels:
    """Add to the usual reading the assets that are stacked with no dates, and drop levels that only group the days."""
    stamps, owners = row_labels(given)
    if stamps is not None:
        return RowLabels(stamps, None if owners is None or len(np.unique(stamps)) == len(stamps) else owners)
    index = given.index
    first = index.get_level_values(0)
    are_symbols = first.name == "symbol" or first.inferred_type in ("string", "categorical")
    if not are_symbols or first.nunique() < 2:
        return RowLabels()
    if index.nlevels == 2:
        return RowLabels(None, np.asarray(first, object))
    if np.count_nonzero(first[1:] != first[:-1]) < len(first) / _FEWEST_ROWS:
        warn(
            f"The days are labelled {some_of(first.unique())}, and were fitted as one asset's. If those are several "
            "assets, index them by symbol and date.",
            PartialDataWarning,
        )
    return RowLabels()


def _unlabelled(given: Any, name: str) -> Measure:
    if hasattr(given, "columns"):
        raise TypeError(f"{name} is a frame with no index. Pass one of its columns, or a pandas frame indexed by date.")
    values = np.asarray(as_numbers(given, name), np.float64)
    if values.ndim not in (1, 2):
        raise InputError(f"{name} has shape {values.shape}, but must be 1-D, or assets x days. {MEND}.")
    matrix = np.atleast_2d(values)
    return Measure(matrix, np.ones(matrix.shape, bool), values.ndim == 1)


def _unstacked(values: FloatArray, owners: Any, stamps: NDArray[Any] | None, index: Any, name: str) -> Measure:
    """Spread a column that is indexed by symbol and day."""
    if values.size != len(values):
        raise InputError(f"{name} has {values.shape[1]} columns for each asset and day. Pick one of them.")
    rows, symbols = pd.factorize(np.asarray(owners, object), use_na_sentinel=False)
    columns, days = pd.factorize(np.asarray(index.get_level_values(-1)) if stamps is None else stamps, sort=True)
    spread = np.full((len(symbols), len(days)), np.nan)
    spread[rows, columns] = values.ravel()
    is_given = np.zeros(spread.shape, bool)
    is_given[rows, columns] = True
    if np.count_nonzero(is_given) < len(values):
        raise InputError(f"{name} has several values for the same asset and day. Keep one of each.")
    return Measure(spread, is_given, False, tuple(symbols.tolist()), days, None if stamps is None else days)


def _of_days(given: IntradayReturns | Panel) -> Measure:
    """Return the realized variance, with NaN on a half day or a halted one, which would pass for a calm day."""
    days = as_market(given)
    variance, is_unbroken = screened_variance(days)
    variance[~is_unbroken] = np.nan
    lengths = days.lengths()
    ends = days.asset_offsets.tolist()
    for own in map(slice, ends[:-1], ends[1:]):
        if own.start < own.stop and np.ptp(lengths[own]):
            variance[own][~is_full_day(lengths[own])] = np.nan
    if days.assets is None:
        return Measure(variance[None], np.ones((1, len(days)), bool), True, None, days.dates, days.dates)
    is_given = days.assets.spread(np.ones(len(days))) == 1
    dates = days.assets.dates
    return Measure(days.assets.spread(variance), is_given, False, days.assets.symbols, dates, dates)


def screened_variance(days: Days) -> tuple[FloatArray, BoolArray]:
    """Return each day's realized variance, or NaN if it has none; and whether it has one and no long flat run."""
    is_unbroken = np.empty(len(days), bool)
    squares = power_sums(np.ascontiguousarray(days.end_to_end()), days.offsets, [Sum.SQUARES]).rows[0]
    statuses = np.empty(len(days), np.int8)
    for rows, matrix in days.chunks(lambda n: CHUNK_VALUES // (n + 1)):
        (batch,), _, status = screen_days([matrix], 1, bytes(16))
        is_unbroken[rows] = (status == Status.OK) & (flat_run_status(batch).get("status", Status.OK) == Status.OK)
        statuses[rows] = status
    if (statuses == Status.PRICES).all():
        raise InputError("These look like prices. Pass log returns, as from load_days or load_panel.")
    return np.where(statuses == Status.OK, squares, np.nan), is_unbroken


def _matched(second: Measure, first: Measure, name: str) -> FloatArray:
    """Return the second measure in the first one's order: by label where both have labels, and else by position."""
    rows: Any = slice(None)
    columns: Any = slice(None)
    is_alike = second.values.shape == first.values.shape
    if is_alike and first.symbols is not None and second.symbols is not None:
        row_of = {symbol: row for row, symbol in enumerate(second.symbols)}
        if row_of.keys() != set(first.symbols):
            raise InputError(f"variance and {name} are not of the same assets. Pass both for each symbol.")
        rows = [row_of[symbol] for symbol in first.symbols]
    if is_alike and first.stamps is not None and second.stamps is not None:
        columns = second.stamps.argsort()[first.stamps.argsort().argsort()]
        is_alike = np.array_equal(second.stamps[columns], first.stamps)
    elif is_alike and first.labels is not None and second.labels is not None:
        is_alike = pd.Index(first.labels).equals(pd.Index(second.labels))
    if not is_alike:
        raise InputError(f"variance and {name} are not of the same days. Pass a value of each for every day.")
    return np.asarray(second.values[rows][:, columns])
