"""How fast an asset's volatility moves within the day. docs/spot.md explains the fit.

The sizes of two returns are the less alike, the more the volatility has moved between them. Only the way in which that
grows with their distance is used. So jumps, ticks and fat tails, which make sizes unlike at every distance, do not count.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hfboot._base.types import FloatArray
from hfboot._days.container import Days

_FEWEST_RETURNS = 12
_CHUNK_VALUES = 2**15
_LARGEST_SIZE = 8.0  # in the day's mean sizes
_REACH = 2.0  # the longest lag, in roots of the day's returns
_LAW_ERROR = 0.04  # how far a real curve may be from a power law, as a share of its height
_STALE_BIAS = 3.3  # in the change at lag 1, for each share of zero returns
# The candidates. Each is a Hurst index, and the variance of the log variance's change over so many returns.
_ANCHOR = 8
_HURSTS = np.linspace(0.025, 0.775, 16)
_HEIGHTS = np.geomspace(0.002, 4, 80)
_DOUBT_OF_MARKET = 3  # assets of any roughness that are added to the market's own
_MARKET_STEPS = 5


@dataclass(frozen=True)
class Roughness:
    """The law of the log variance within a day, without its pattern, on the grid that it was fitted on.

    Attributes
    ----------
    change : float
        The variance of its change from one return to the next.
    hurst : float
        The variance of its change grows as the time to the power ``2 hurst``. It is 0.5 for a random walk.
    error : float
        The standard error of ``change``.
    days : int
        How many days it rests on.
    """

    change: float
    hurst: float
    error: float
    days: int

    def changes(self, lags: ArrayLike) -> FloatArray:
        """Return the variance of the change between returns that are so many steps apart."""
        return self.change * _growth(lags, self.hurst)


def _growth(lags: ArrayLike, hurst: ArrayLike) -> FloatArray:
    """Return the variance of the change in a fractional Brownian motion's mean over a step, relative to that at lag 1."""
    lag = np.asarray(lags, np.float64)
    power = 2 * np.asarray(hurst) + 2
    return np.asarray(((lag + 1) ** power - 2 * lag**power + np.abs(lag - 1) ** power - 2) / (2**power - 4))


class Sums(NamedTuple):
    """A row for each asset. Octave k has the pairs of returns whose lag is above 2^(k-1), and at most 2^k."""

    products: FloatArray  # of the two sizes, for each octave
    squares: FloatArray  # the mean of the two squares, summed, for each octave
    fourth_powers: FloatArray  # of the volatility, from the products of neighbouring squares
    zero_share: FloatArray  # summed over the days
    days: FloatArray


def fit_roughness(days: Days, factors: FloatArray | None = None) -> list[Roughness]:
    """Fit each asset, and shrink it toward the others as far as its own days leave doubt.

    ``factors`` has each return's periodic factor, end to end as the returns are. Unusable days are passed over, and an
    asset with none gets the market's roughness.
    """
    return estimate(sum_pairs(days, factors))


def sum_pairs(days: Days, factors: FloatArray | None = None) -> Sums:
    assets = len(days.asset_offsets) - 1
    owner = np.arange(assets).repeat(np.diff(days.asset_offsets))
    octaves = _octaves(int(days.lengths().max(initial=0)))
    totals = np.zeros((assets, 2 * octaves + 3))
    patterns = None if factors is None else Days(factors.reshape(-1), days.offsets)
    for rows, returns in days.chunks(lambda n: _CHUNK_VALUES // (n + 1)):
        if returns.shape[1] < _FEWEST_RETURNS:
            continue
        with np.errstate(all="ignore"):
            sizes = np.abs(returns, dtype=np.float64)
            if patterns is not None:
                sizes /= patterns.matrix(rows)
            daily = _daily_sums(sizes, octaves)
        daily[~np.isfinite(daily).all(axis=1)] = 0
        owners, starts = np.unique(owner[rows], return_index=True)
        totals[owners] += np.add.reduceat(daily, starts)
    return Sums(totals[:, :octaves], totals[:, octaves:-3], *totals[:, -3:].T)


def _octaves(n: int) -> int:
    return 1 + int(math.log2(_REACH * math.sqrt(max(n, _FEWEST_RETURNS))))


def _lags(octave: int) -> range:
    return range(2**octave // 2 + 1, 2**octave + 1)


def _daily_sums(sizes: FloatArray, octaves: int) -> FloatArray:
    """Return a row a day, with the columns of `Sums`."""
    count, n = sizes.shape
    sizes /= sizes.mean(axis=1, keepdims=True)
    sizes = np.minimum(sizes, _LARGEST_SIZE).T.copy()  # a row a time of day, so that every slice is in one piece
    squares = sizes * sizes
    sums = np.zeros((2 * octaves + 3, count))
    window = sizes  # at each time, the sum of as many sizes from then on as the octave has lags
    for octave in range(_octaves(n)):
        lags = _lags(octave)
        if octave > 1:
            shorter = window
            window = shorter.copy()
            window[: -len(lags) // 2] += shorter[len(lags) // 2 :]
        pairs_ahead = (n - np.arange(n) - lags[0]).clip(0, len(lags))
        sums[octave] = np.einsum("td,td->d", sizes[: -lags[0]], window[lags[0] :])
        sums[octaves + octave] = np.einsum("td,t->d", squares, (pairs_ahead + pairs_ahead[::-1]) / 2)
    sums[-3] = np.einsum("td,td->d", squares[:-1], squares[1:])
    sums[-2] = (sizes == 0).mean(axis=0)
    sums[-1] = 1
    return sums.T


def estimate(sums: Sums) -> list[Roughness]:
    """Weigh the candidates by how well they fit each asset, and by how common they are in the market."""
    hurst, height = (grid.ravel() for grid in np.meshgrid(_HURSTS, _HEIGHTS))
    change = height / _growth(_ANCHOR, hurst)
    octaves = range(sums.products.shape[1])
    curves = np.array([change * _growth(np.array(_lags(k))[:, None], hurst).mean(axis=0) for k in octaves])
    likelihood = _likelihood(*_observed_changes(sums), curves)

    prior = anything = np.sqrt(height) / np.sqrt(height).sum()
    for _ in range(_MARKET_STEPS if len(likelihood) > 1 else 0):
        counts = prior * np.einsum("ac,a->c", likelihood, 1 / np.einsum("ac,c->a", likelihood, prior))
        prior = (counts + _DOUBT_OF_MARKET * anything) / (len(likelihood) + _DOUBT_OF_MARKET)

    def mean(values: FloatArray) -> FloatArray:
        return np.asarray(np.einsum("ac,c->a", likelihood, prior * values) / np.einsum("ac,c->a", likelihood, prior))

    changes = mean(change)
    errors = np.sqrt(np.maximum(mean(change**2) - changes**2, 0))
    hursts = np.interp(mean(height) / changes, _growth(_ANCHOR, _HURSTS), _HURSTS)
    return list(map(Roughness, changes.tolist(), hursts.tolist(), errors.tolist(), sums.days.astype(int).tolist()))


def _observed_changes(sums: Sums) -> tuple[FloatArray, FloatArray]:
    """Return each octave's variance of the change, up to a constant, and its precision, which is zero with no pairs.

    If the change is normal with the variance v, the products over the squares are (2 / pi) exp(-v / 8).
    """
    octaves = np.arange(sums.products.shape[1])
    widths = np.array([len(_lags(octave)) for octave in octaves])
    with np.errstate(all="ignore"):
        changes = -8 * np.log(sums.products / sums.squares)
        sampling = (8 * (1 - 2 / math.pi) / sums.products) ** 2 * widths * sums.fourth_powers[:, None]
        # A stale price makes the next return larger. Ticks do not, so the short lags are doubted and not corrected.
        staleness = _STALE_BIAS * (sums.zero_share / sums.days)[:, None] ** (2**octaves // 2 + 1)
        law = _LAW_ERROR * (changes - changes[:, :1])
        precision = 1 / (sampling + staleness**2 + law**2)
    known = np.isfinite(changes) & np.isfinite(precision)
    return np.where(known, changes, 0), np.where(known, precision, 0)


def _likelihood(changes: FloatArray, precision: FloatArray, curves: FloatArray) -> FloatArray:
    """Return assets x candidates, with each asset's constant at its best for each candidate."""
    total = precision.sum(axis=1, keepdims=True).clip(min=1e-300)
    centred = changes - (precision * changes).sum(axis=1, keepdims=True) / total
    misfit = np.einsum("ak,kc->ac", precision, curves**2)
    misfit -= np.einsum("ak,kc->ac", precision, curves) ** 2 / total
    misfit -= 2 * np.einsum("ak,kc->ac", precision * centred, curves)
    return np.asarray(np.exp((misfit.min(axis=1, keepdims=True) - misfit) / 2))
