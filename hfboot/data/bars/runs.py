"""Runs of rows: those with one label, those of a mask, and those within a span of time."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import edges_of
from hfboot._base.types import BoolArray, IntArray
from hfboot.data.bars import _rows


class Spans(NamedTuple):
    """For each asset, each span of time that holds some of its rows."""

    assets: IntArray
    places: IntArray  # of the spans among those that were asked about
    starts: IntArray  # of the rows
    stops: IntArray


def spans_of(stamps: IntArray, offsets: IntArray, opens: IntArray, closes: IntArray | None) -> Spans:
    """Find each asset's rows from each open to its close, both included. With no closes, each runs to the next open."""
    if closes is None:
        closes = np.append(opens[1:], np.iinfo(np.int64).max) - 1
    # A row lies in two spans where they touch.
    found = np.empty((min(2 * len(stamps), (len(offsets) - 1) * len(opens)), 4), np.int64)
    count = _rows.find_spans(
        stamps, offsets=offsets, starts=np.ascontiguousarray(opens), ends=np.ascontiguousarray(closes), out=found
    )
    return Spans._make(found[:count].T.copy())


def runs_of(mask: BoolArray, least: int = 1) -> IntArray:
    """Return a row for each run of True that has at least so many rows, with its start and its stop."""
    # A row stays True if the next ones are too. That leaves the long runs, less their last rows.
    padded = np.zeros(len(mask) + 2, bool)
    starts_enough = padded[1 : max(1, len(mask) + 2 - least)]
    starts_enough[:] = mask[: len(starts_enough)]
    for later in range(1, least):
        starts_enough &= mask[later : later + len(starts_enough)]
    runs = np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)
    runs[:, 1] += least - 1
    return runs


def rows_within(starts: IntArray, stops: IntArray, count: int) -> BoolArray:
    """Tell which of so many rows lie in any of these runs, which come in order."""
    starts = np.maximum(starts, np.append(0, stops[:-1]))
    bounds = np.concatenate([[0], np.ravel([starts, stops], "F"), [count]])
    return np.repeat(np.arange(len(bounds) - 1) % 2 == 1, np.diff(bounds))


def totals_of(total: np.ufunc, values: NDArray[Any], edges: IntArray) -> NDArray[Any]:
    """Reduce the values between each two edges. An empty run gets zero."""
    is_filled = edges[1:] > edges[:-1]
    totals = np.zeros(len(is_filled), values.dtype)
    totals[is_filled] = total.reduceat(values, edges[:-1][is_filled])
    return totals


def counts_of(mask: BoolArray, edges: IntArray) -> IntArray:
    """Count the rows of a sparse mask between each two edges."""
    return np.diff(np.flatnonzero(mask).searchsorted(edges))


def group_quantiles(values: IntArray, groups: IntArray, share: float, *, higher: bool) -> tuple[IntArray, IntArray]:
    """Give each value its group's quantile, as the nearest value above or below it, and its group's size."""
    order = np.lexsort((values, groups))
    edges = edges_of(groups[order])
    sizes = np.diff(edges)
    ranks = (np.ceil if higher else np.floor)(share * (sizes - 1)).astype(np.int64)
    group = np.empty(len(values), np.int64)
    group[order] = np.arange(len(sizes)).repeat(sizes)
    return values[order[edges[:-1] + ranks]][group], sizes[group]
