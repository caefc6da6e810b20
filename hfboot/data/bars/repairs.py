"""Prices that the rest of their bar, or the next bar, disowns."""

import numpy as np

from hfboot._base.types import BoolArray, FloatArray, IntArray
from hfboot._days.record import Flag
from hfboot.data.bars import _rows
from hfboot.data.bars.container import Bars

# As the kernel marks them.
_BAD_OPEN = 1
_BAD_CLOSE = 2
_BAD_BAR = 4

_ROUNDING = 2e-5
_FEWEST_BARS = 5
_SHORT_DAY = 20  # bars; a shorter day needs as much evidence as one of these


def with_prices_mended(bars: Bars) -> Bars:
    if bars.open is None or not bars.length.any():
        return bars
    if not (bars.open.min() > 0 and bars.open.max() < np.inf):
        bars = bars._replace(open=np.where(np.isfinite(bars.open) & (bars.open > 0), bars.open, np.nan))
    has_next = bars.pauses() == 0
    edges = bars.day_edges()
    with np.errstate(all="ignore"):
        return _without_bad_prices(_on_the_closes_basis(bars, has_next, edges), has_next, edges)


def _on_the_closes_basis(bars: Bars, has_next: BoolArray, edges: IntArray) -> Bars:
    """Rescale the opens, highs and lows of the days on which only the closes were adjusted."""
    assert bars.open is not None
    is_suspect = np.zeros(len(has_next), bool)
    if bars.high is not None and bars.low is not None:
        if not (bars.close > bars.high).any() and not (bars.close < bars.low).any():
            return bars
        is_suspect = (bars.close > bars.high * (1 + _ROUNDING)) | (bars.close < bars.low * (1 - _ROUNDING))
    slips = np.where(has_next, np.log(bars.close / np.roll(bars.open, -1)), np.nan)
    sizes = np.diff(edges).clip(_SHORT_DAY)
    is_mixed = np.add.reduceat(is_suspect, edges[:-1]) >= sizes / 10
    if bars.high is None:  # the sign is then a close that is always on one side of the next open
        is_mixed |= np.abs(np.add.reduceat(np.nan_to_num(np.sign(slips)), edges[:-1])) >= 0.9 * sizes
    factors = np.ones(len(slips))
    for day in np.flatnonzero(is_mixed):
        rows = slice(edges[day], edges[day + 1])
        known = slips[rows][np.isfinite(slips[rows])]
        if len(known) >= _FEWEST_BARS and abs(np.sign(known).mean()) > 0.5:
            factors[rows] = np.exp(np.median(known))
    if (factors == 1).all():
        return bars
    return bars.scaled(factors, "open", "high", "low").flagged(factors != 1, Flag.MIXED_ADJUSTMENT)


def _without_bad_prices(bars: Bars, has_next: BoolArray, edges: IntArray) -> Bars:
    assert bars.open is not None
    marks = np.zeros(len(has_next), np.int8)
    _rows.find_bad_prices(
        opens=bars.open,
        highs=bars.high,
        lows=bars.low,
        closes=bars.close,
        has_next=has_next.view(np.uint8),
        edges=edges,
        out=marks,
    )
    if not marks.any():
        return bars
    rows = np.flatnonzero(marks & (_BAD_CLOSE | _BAD_BAR))
    closes = bars.close.copy()
    closes[rows] = bars.open[rows + 1]
    opens = np.where(marks & _BAD_OPEN, closes, bars.open)
    whole = np.flatnonzero(marks & _BAD_BAR)
    opens[whole] = bars.close[whole - 1]

    def extreme(prices: FloatArray | None, furthest: np.ufunc) -> FloatArray | None:
        """Replace the high or the low as well, since it may be the bad price."""
        if prices is not None:
            prices = prices.copy()
            prices[rows] = furthest(opens[rows], closes[rows])
        return prices

    bars = bars._replace(open=opens, high=extreme(bars.high, np.fmax), low=extreme(bars.low, np.fmin), close=closes)
    return bars.flagged(marks != 0, Flag.BAD_PRICE_MENDED)
