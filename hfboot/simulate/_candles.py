import numpy as np
from numpy.typing import ArrayLike

from hfboot._base.arrays import as_numbers, read_only
from hfboot._base.checks import check_integer, check_number
from hfboot._base.errors import InputError
from hfboot._base.types import FloatArray, Seed
from hfboot._days.container import CHUNK_VALUES, Days
from hfboot._days.intraday import IntradayReturns, view
from hfboot._days.record import Record
from hfboot._days.session import Session
from hfboot.simulate._days import generator


def candles(
    returns: ArrayLike, n: int, *, spread: ArrayLike = 0.0, tick: float = 0.0, rng: Seed = None
) -> IntradayReturns:
    """Gather the returns from trade to trade into bars that have highs and lows, as `load_days` gives them.

    Parameters
    ----------
    returns : array_like
        A row a day, from any model. Its length is ``n`` times the number of trades in a bar.
    n : int
        Bars a day.
    spread : float or array
        The ask less the bid, as a share of the price: 3e-4 is three basis points. Each trade is at one of the two, by
        the toss of a coin. An array gives the spread of each day.
    tick : float
        The spacing of the grid of prices, in the same unit. Its offset is random.
    rng : optional

    Returns
    -------
    IntradayReturns
        With no dates and no times of day.

    Examples
    --------
    >>> trades = hf.simulate.heston(3, 78 * 100, rng=1)
    >>> hf.simulate.candles(trades.returns, 78, spread=2e-4, rng=1)
    IntradayReturns(3 days, 78 returns a day)
    """
    fine = np.atleast_2d(as_numbers(returns, "returns"))
    check_integer("n", n, 1)
    check_number("tick", tick, 0, brackets="[)")
    if fine.ndim != 2 or not fine.size or not np.isfinite(fine).all():
        raise InputError("returns must be a row a day, of finite numbers.")
    count, trades = fine.shape
    if trades % n:
        raise InputError(f"A day's {trades:,} returns do not divide into {n:,} bars. Simulate a multiple of {n:,}.")
    spreads = as_numbers(spread, "spread")
    if spreads.shape not in ((), (count,)) or not np.all((spreads >= 0) & (spreads < 1)):
        raise InputError(f"spread must be a share of the price from 0 to 1, or {count:,} of them, not {spread!r}.")
    spreads = np.broadcast_to(spreads, count)

    random = generator(rng)
    step = max(1, CHUNK_VALUES // trades)
    chunks = (slice(start, start + step) for start in range(0, count, step))
    parts = [_bars(_traded_prices(fine[rows], spreads[rows], tick, random), n) for rows in chunks]
    closes, highs, lows = np.concatenate(parts, axis=1)
    record = Record(
        session=Session(),
        overnight=np.full(count, np.nan),
        close_to_close=np.full(count, np.nan),
        flags=np.zeros(count, np.uint16),
        traded=np.ones(count * n, bool),
        highs=read_only(highs.ravel()),
        lows=read_only(lows.ravel()),
    )
    return view(Days.from_lengths(closes.ravel(), np.full(count, n), None, None, record))


def _traded_prices(returns: FloatArray, spreads: FloatArray, tick: float, random: np.random.Generator) -> FloatArray:
    prices = np.insert(returns, 0, 0, axis=1).cumsum(axis=1, dtype=np.float64)
    if spreads.any():
        is_at_ask = random.integers(2, size=prices.shape, dtype=bool)
        prices += spreads[:, None] * (is_at_ask - 0.5)
    if tick:
        prices = tick * np.floor(prices / tick + random.random((len(prices), 1)))
    return prices


def _bars(prices: FloatArray, n: int) -> FloatArray:
    """Return each bar's close, high and low, less the price at its start, which counts among the extremes."""
    trades = prices[:, 1:].reshape(len(prices), n, -1)
    starts = prices[:, : -1 : trades.shape[2]]
    highs = np.maximum(trades.max(axis=2), starts)
    lows = np.minimum(trades.min(axis=2), starts)
    return np.asarray(np.array([trades[:, :, -1], highs, lows]) - starts)
