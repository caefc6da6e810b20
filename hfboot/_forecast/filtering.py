"""From a window of days to each asset's close-to-close variance for tomorrow, and the residuals of its past days."""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._forecast import _filters, pooled_har, pooled_heavy
from hfboot._forecast.dynamics import WARM_UP, Dynamics, middle

MODELS: dict[str, Dynamics] = {"har": pooled_har, "heavy": pooled_heavy}
FEWEST_DAYS = 20
# An asset that misses more of the latest dates than this is taken to trade no longer.
LONGEST_ABSENCE = 5
# The market's factor for the night counts as this many of an asset's own days.
MARKET_DAYS = 100
# In volatilities. No return counts as more, so that no bad price rules an asset's factor or the market's tail.
_LARGEST_MOVE = 15
# Factors further apart than this are of different kinds of asset, and say little about each other.
_ALIKE = 3
# Beyond these factors an asset's returns and variance cannot be of the same prices.
_LEAST_FACTOR = 1e-2
_LARGEST_FACTOR = 30
# A date on which fewer than this share of the most assets trade does not make the others late.
_QUORUM = 0.1


class Status(IntEnum):
    OK = 0
    TOO_FEW_DAYS = 1
    NO_RECENT_DAYS = 2
    CANNOT_BE_FITTED = 3


STATUSES = np.array([status.name.lower().replace("_", " ") for status in Status], dtype=object)


class Window(NamedTuple):
    """A fit to some days. The fields after ``fitted`` are of those assets alone, with the delisted ones among them."""

    status: NDArray[np.int8]
    n: IntArray  # the days with both a variance and a return
    fitted: NDArray[np.intp]
    params: FloatArray
    variances: FloatArray  # tomorrow's, from close to close
    factors: FloatArray  # from the model's forecast to that variance
    residuals: FloatArray  # assets x days: each return over its volatility, less the mean of all; NaN where none
    spread: float  # their root mean square, before that
    counts: NDArray[np.intp]  # of each asset's residuals
    # As in `Filtered`.
    influence: FloatArray
    sensitivity: FloatArray
    surprises: FloatArray | None
    states: FloatArray | None

    def of_all(self, values: FloatArray) -> FloatArray:
        """Spread the last axis from the fitted assets to all, with NaN for those that have no forecast."""
        spread = np.full((*values.shape[:-1], len(self.status)), np.nan)
        spread[..., self.fitted] = values
        spread[..., self.status != Status.OK] = np.nan
        return spread


def screen(variance: FloatArray, returns: FloatArray) -> tuple[NDArray[np.int8], IntArray]:
    """Return each asset's status, and its number of days with both a variance and a return."""
    is_usable = variance > 0
    is_known = is_usable & ~np.isnan(returns)
    n = is_known.sum(axis=1)
    status = np.zeros(len(variance), np.int8)
    recent = slice(max(_last_date(is_usable) - LONGEST_ABSENCE, 0), None)
    status[~is_usable[:, recent].any(axis=1)] = Status.NO_RECENT_DAYS
    status[(is_known & (returns != 0)).sum(axis=1) <= 2 * WARM_UP] = Status.CANNOT_BE_FITTED
    status[n < FEWEST_DAYS] = Status.TOO_FEW_DAYS
    status[(variance < 0).any(axis=1)] = Status.CANNOT_BE_FITTED
    return status, n


def _last_date(is_usable: BoolArray) -> int:
    """Return the position of the last date on which the market traded."""
    if len(is_usable) == 1:
        return len(is_usable[0]) - 1
    trading = is_usable.sum(axis=0)
    return int((trading >= _QUORUM * trading.max()).nonzero()[0][-1])


def fit_window(
    variance: FloatArray, returns: FloatArray, model: str = "har", for_paths: bool = False
) -> tuple[NDArray[np.int8], Window | None]:
    """Fit assets x days. Return each asset's status, and the fit unless no asset can be forecast."""
    status, n = screen(variance, returns)
    while (status == Status.OK).any():
        fitted = ((status == Status.OK) | (status == Status.NO_RECENT_DAYS)).nonzero()[0]
        found = MODELS[model].filter_days(variance, returns, fitted, for_paths)
        counts = np.empty(len(fitted), np.intp)
        squares = np.empty(len(fitted))
        # The past forecasts become the moves and then the residuals, in place, since a market's are large.
        _filters.scale_returns(
            returns, assets=fitted, largest=_LARGEST_MOVE, forecasts=found.forecasts, counts=counts, squares=squares
        )
        own = squares / counts
        is_odd = (own < _LEAST_FACTOR) | (own > _LARGEST_FACTOR)
        if len(status) > 1 and is_odd.any():
            status[fitted[is_odd]] = Status.CANNOT_BE_FITTED
            continue
        factors = _drawn_to_the_market(own, counts)
        residuals = found.forecasts[:, :-1]
        spread = _standardize(residuals, factors, counts)
        return status, Window(
            status=status,
            n=n,
            fitted=fitted,
            params=found.params,
            variances=factors * found.forecasts[:, -1],
            factors=factors,
            residuals=residuals,
            spread=spread,
            counts=counts,
            influence=found.influence,
            sensitivity=found.sensitivity,
            surprises=found.surprises,
            states=found.states,
        )
    return status, None


def _drawn_to_the_market(own: FloatArray, counts: NDArray[np.intp]) -> FloatArray:
    """Return each asset's factor for the night: the mean of its own and the market's, weighted by their days."""
    usual = middle(own)
    market = (counts * own.clip(usual / _ALIKE, usual * _ALIKE)).sum() / counts.sum()
    prior = np.minimum(np.maximum(market, own / _ALIKE), own * _ALIKE)
    return np.asarray((counts * own + MARKET_DAYS * prior) / (counts + MARKET_DAYS))


def _standardize(moves: FloatArray, factors: FloatArray, counts: NDArray[np.intp]) -> float:
    """Turn the moves into residuals, and return their root mean square.

    Each is scaled by the factor of the other days, as tomorrow's will be: its own part would tame a large one. The mean
    is taken out, or a rally would pass for a thin tail.
    """
    count = counts.sum()
    shares = (1 + MARKET_DAYS / count) / (counts + MARKET_DAYS)
    total, squares = _filters.leave_own_out(
        moves, factors=factors, shares=shares, least=1 / _ALIKE, largest=_LARGEST_MOVE
    )
    moves -= total / count
    return math.sqrt(squares / count)
