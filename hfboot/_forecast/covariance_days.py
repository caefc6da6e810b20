"""From a market's days to one matrix of assets x steps, weighted so that its products forecast the correlations."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.arrays import offsets_of
from hfboot._base.durations import MINUTE
from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._days.container import Days
from hfboot._days.stacking import CrossSection, cross_sections

_FINEST_STEP = 5 * MINUTE  # assets do not trade at the same instants, so finer steps lose correlation
_LEAST_COVER = 0.9  # of a day's steps: an asset with fewer counts as absent on that day
_WILDEST_DAY = 10  # times an asset's usual variance, beyond what the whole market did
_LACKING, _STALE, _TRADED = range(3)


class Day(NamedTuple):
    """One date's returns. Each asset's are divided by their own size, so that single precision does in any units."""

    shapes: NDArray[np.float32]  # assets x steps
    variance: FloatArray  # each asset's mean square; NaN where it is absent
    zero_share: FloatArray  # of each asset's returns; NaN where it is absent


class Sample(NamedTuple):
    """Weighted returns, with zeros where an asset is absent. A spell is a run of days that have the same assets."""

    returns: FloatArray  # assets x the steps of all days
    edges: IntArray  # where each spell starts, and where the last ends
    weights: FloatArray  # of the spells
    present: BoolArray  # assets x spells

    def spans(self) -> list[slice]:
        return list(map(slice, self.edges[:-1], self.edges[1:]))

    def standardize(self) -> None:
        """Give each asset a weighted variance of one over its own days."""
        squares = np.einsum("it,it->i", self.returns, self.returns)
        factors = np.divide(self.present @ self.weights, squares, out=np.zeros_like(squares), where=squares > 0)
        self.returns[:] *= np.sqrt(factors)[:, None]

    def effective_size(self) -> float:
        """Return the number of equally weighted returns that would tell as much."""
        sizes = np.einsum("it,it->t", self.returns, self.returns)
        return float(sizes.sum() ** 2 / (sizes @ sizes))


def prepared_days(market: Days, wanted: Sequence[int]) -> Iterator[Day]:
    """Yield the days at these positions on the market's axis."""
    per_step = max(1, _FINEST_STEP // (market.step() or _FINEST_STEP))
    codes = np.full(market.offsets[-1], _TRADED, np.int8)
    if market.record is not None:
        codes[~market.record.traded] = _STALE
    states = cross_sections(market._replace(values=codes, record=None), wanted)
    for section, state in zip(cross_sections(market, wanted), states, strict=True):
        yield _prepared(section, state.returns.astype(np.int8), per_step)


def _prepared(section: CrossSection, states: NDArray[np.int8], per_step: int) -> Day:
    # One asset with longer hours must not make all the others look incomplete.
    is_shared = 2 * np.count_nonzero(states, axis=0) >= np.count_nonzero(section.counts)
    if not is_shared.any():
        absent = np.full(len(states), np.nan)
        return Day(np.zeros((len(states), 0), np.float32), absent, absent)
    returns = section.returns[:, is_shared]
    states = states[:, is_shared]
    with np.errstate(invalid="ignore", over="ignore"):
        if per_step > 1:
            starts = np.arange(0, returns.shape[1], per_step)
            returns = np.add.reduceat(returns, starts, axis=1)
            states = np.maximum.reduceat(states, starts, axis=1)
        variance = np.mean(returns**2, axis=1)
    present = np.isfinite(variance) & (variance > 0) & ~section.halted
    present &= np.mean(states != _LACKING, axis=1) >= _LEAST_COVER
    shapes = np.zeros(returns.shape)
    shapes[present] = returns[present] / np.sqrt(variance[present, None])
    zero_share = np.where(present, np.mean(shapes == 0, axis=1), np.nan)
    is_fresh = (states == _TRADED) | (shapes != 0)
    _bridge(shapes, is_fresh, states != _LACKING, np.flatnonzero(present & ~is_fresh.all(axis=1)))
    return Day(shapes.astype(np.float32), np.where(present, variance, np.nan), zero_share)


def _bridge(shapes: FloatArray, is_fresh: BoolArray, has_step: BoolArray, thin: IntArray) -> None:
    """Let these assets follow the others through the steps with no trade, and take that back at the next trade.

    A stale price catches up later, so its plain products with other assets' returns miss part of its correlation.
    """
    if not len(thin) or len(shapes) < 2:
        return
    spans_one_step = is_fresh & np.pad(is_fresh[:, :-1], [(0, 0), (1, 0)], constant_values=True)
    timely = shapes * spans_one_step
    others = timely.sum(axis=0) - timely[thin]
    fresh = is_fresh[thin]

    # At each trade, how far the others have moved since the last one. It is zero at the other steps.
    path = np.pad(np.cumsum(others * has_step[thin], axis=1), [(0, 0), (1, 0)])
    last_trade = np.maximum.accumulate(fresh * np.arange(1, fresh.shape[1] + 1), axis=1)
    since_last_trade = np.diff(np.take_along_axis(path, np.pad(last_trade, [(0, 0), (1, 0)]), axis=1), axis=1)

    products = np.sum(shapes[thin] * since_last_trade, axis=1)
    squares = np.sum(others**2, axis=1)
    beta = np.divide(products, squares, out=np.zeros(len(thin)), where=squares > 0)
    shapes[thin] += beta[:, None] * (others - since_last_trade)


def weighted(days: Sequence[Day], assets: IntArray, half_life: float) -> Sample:
    """Lay these assets' days end to end. One asset's wild day, such as a bad price makes, is cut down."""
    variance = np.column_stack([day.variance[assets] for day in days])
    used = np.flatnonzero(~np.isnan(variance).all(axis=0))
    days = [days[place] for place in used.tolist()]
    variance = variance[:, used]
    variance /= np.nanmedian(variance, axis=1, keepdims=True)
    variance = np.minimum(variance, _WILDEST_DAY * np.nanmedian(variance, axis=0))

    lengths = np.array([day.shapes.shape[1] for day in days])
    step_weights = 0.5 ** ((used[-1] - used) / half_life)
    step_weights /= step_weights @ lengths
    scales = np.sqrt(np.nan_to_num(variance) * step_weights)
    edges = offsets_of(lengths)
    returns = np.empty((len(assets), edges[-1]))
    for day, start, stop, scale in zip(days, edges[:-1], edges[1:], scales.T, strict=True):
        np.multiply(day.shapes[assets], scale[:, None], out=returns[:, start:stop])

    present = scales > 0
    firsts = np.flatnonzero(np.append(True, np.diff(present).any(axis=0)))
    weights = np.add.reduceat(step_weights * lengths, firsts)
    sample = Sample(returns, np.append(edges[firsts], edges[-1]), weights, present[:, firsts])
    sample.standardize()
    return sample
