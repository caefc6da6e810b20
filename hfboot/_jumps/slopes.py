"""The two regressions of `JumpBeta`, at the jumps and between them, and their bootstrap."""

from typing import Any, NamedTuple

import numpy as np

from hfboot._base.errors import InputError
from hfboot._base.memory import check_memory
from hfboot._base.types import BoolArray, FloatArray
from hfboot._days.days import Days
from hfboot._jumps.jump_times import JumpTimes

_BLOCKS = 100  # of consecutive returns, which the continuous beta's bootstrap keeps whole
_HIGHEST_CUT = 5.0  # in standard deviations: about where the scan begins to find jumps
_RISE = 3.0  # the standard deviations beyond that cut over which a jump's weight grows


class Slope(NamedTuple):
    estimate: float = np.nan
    standard_error: float = np.nan
    low: float = np.nan
    high: float = np.nan


class Jumps(NamedTuple):
    at: Any  # among the returns, end to end
    move: FloatArray  # the return in which each was found, in the market's units
    score: FloatArray


def scored(times: JumpTimes) -> JumpTimes:
    if times.move is None or times.score is None or not np.all((np.abs(times.move) > 0) & (times.score > 0)):
        raise InputError(
            "A jump beta weighs each time by its score, so times needs the columns return and score, with no gaps. "
            "Pass the result of MarketJumpTest, or rows of its jumps()."
        )
    return times


def given_jumps(times: JumpTimes, market: Days, is_usable: BoolArray) -> Jumps:
    assert times.move is not None
    assert times.score is not None
    at, rows = np.unique(times.positions(market), return_index=True)
    is_kept = (at >= 0) & is_usable[at]
    at = at[is_kept]
    move = times.move[rows[is_kept]]
    score = times.score[rows[is_kept]]
    # The market's slope on the moves puts those in its own units.
    slope = np.average(market.end_to_end()[at] / move, weights=score**2) if len(at) else 1
    return Jumps(at, slope * move, score)


def continuous_slope(y: FloatArray, x: FloatArray, level: float, n_resamples: int, rng: Any) -> Slope:
    """Return sum x y / sum x^2 for the returns at which neither jumped, resampled in blocks."""
    if not len(x):
        return Slope()
    starts = np.unique(np.arange(_BLOCKS) * len(x) // _BLOCKS)
    return _slope(np.add.reduceat(y * x, starts), np.add.reduceat(x * x, starts), level, n_resamples, rng)


def jump_slope(
    y: FloatArray, x: FloatArray, jumps: Jumps, continuous: float, level: float, n_resamples: int, rng: Any
) -> Slope:
    """Return sum g y / sum g x over the jumps, resampled one by one. `_jump_terms` explains the weight g."""
    products, squares = _jump_terms(y[jumps.at], x[jumps.at], jumps, continuous)
    return _slope(products, squares, level, n_resamples, rng)


def _jump_terms(y: FloatArray, x: FloatArray, jumps: Jumps, continuous: float) -> tuple[FloatArray, FloatArray]:
    """Return g y and g x at each jump, in the market's standard deviations, less what ordinary moves add to them.

    By Stein's lemma an ordinary move adds g'(x) to the mean of g x, and the continuous beta times that to g y. With a g
    that is zero up to the scan's cut, this holds although x was picked for its size. Then g levels off, so that no one
    jump rules the slope.
    """
    _, move, score = jumps
    excess = score - min(_HIGHEST_CUT, score.min())
    weight = np.minimum(excess, _RISE)
    slope_of_weight = np.where(excess < _RISE, 1, 0)
    with np.errstate(all="ignore"):  # a market that stood still at all of the times has no slope
        products = weight * score * y / move - continuous * slope_of_weight
        squares = weight * score * (x / move) - slope_of_weight
    return products, squares


def _slope(products: FloatArray, squares: FloatArray, level: float, n_resamples: int, rng: Any) -> Slope:
    """Return the ratio of two sums, with a symmetric percentile-t interval from resampling their terms."""
    check_memory(48 * n_resamples * len(squares), "Use fewer resamples.")
    if not squares.sum() > max(0, squares.max()):  # the denominator must stay positive with any one term left out
        return Slope()
    picks = rng.integers(len(squares), size=(n_resamples, len(squares)))
    with np.errstate(all="ignore"):
        estimate, error = _ratio(products, squares)
        drawn, drawn_error = _ratio(products[picks], squares[picks])
        sizes = np.nan_to_num(np.abs(drawn - estimate) / drawn_error)  # 0 / 0 in an exact fit
    reach = error * np.quantile(sizes, level, method="higher")
    return Slope(*map(float, (estimate, error, estimate - reach, estimate + reach)))


def _ratio(products: FloatArray, squares: FloatArray) -> tuple[Any, Any]:
    """Return the ratio of the sums over the last axis, and the jackknife's standard error."""
    total = squares.sum(axis=-1, keepdims=True)
    ratio = products.sum(axis=-1, keepdims=True) / total
    shifts = (products - ratio * squares) / (total - squares)  # the ratio, less that without each term
    return ratio[..., 0], np.sqrt((shifts**2).sum(axis=-1))
