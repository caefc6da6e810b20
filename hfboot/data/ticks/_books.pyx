"""The best bid and offer, and trades against it. Run r has the rows from edges[r] to edges[r + 1], in time order."""

from libc.math cimport INFINITY, NAN
from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t

import numpy as np


cdef struct Side:
    # Asks are negated, so that on both sides the best price is the highest. No quote is minus infinity.
    double *prices
    double *sizes
    Py_ssize_t exchanges
    double best
    double depth


cdef inline void quote(Side *side, Py_ssize_t exchange, double price, double size) noexcept nogil:
    cdef Py_ssize_t at
    cdef bint moves_the_best = price >= side.best or side.prices[exchange] == side.best
    side.prices[exchange] = price
    side.sizes[exchange] = size
    if moves_the_best:
        side.best = -INFINITY
        for at in range(side.exchanges):
            side.best = max(side.best, side.prices[at])
        side.depth = 0
        for at in range(side.exchanges):
            side.depth += side.sizes[at] if side.prices[at] == side.best else 0


cdef inline void expire(Side *side, double limit, Py_ssize_t newest) noexcept nogil:
    """Withdraw the other exchanges' quotes that are better than the limit."""
    cdef Py_ssize_t at
    for at in range(side.exchanges if side.best > limit else 0):
        if at != newest and side.prices[at] > limit:
            quote(side, at, -INFINITY, 0)


cdef inline bint update(
    Side *side, Py_ssize_t exchange, double price, double size, double sign, bint zero_withdraws
) noexcept nogil:
    """Return whether the row says anything of this side."""
    if 0 < price < INFINITY:
        quote(side, exchange, sign * price, size)
        return True
    if zero_withdraws and price == 0:
        quote(side, exchange, -INFINITY, 0)
        return True
    return False


def build_best(
    double[::1] bids, double[::1] asks, *, double[::1] bid_sizes, double[::1] ask_sizes, const int32_t[::1] exchanges,
    Py_ssize_t n_exchanges, bint zero_withdraws, bint crossing_expires,
):
    """Replace each row of one run by the best of the exchanges' latest quotes, with the size of all at that price.

    With no exchanges, this carries each side forward. A row gets NaN if it says nothing, or a side has no quote.
    With `crossing_expires`, a quote is gone once another exchange's newer quote crosses it.
    """
    cdef double[:, ::1] prices = np.full((2, n_exchanges), -np.inf)
    cdef double[:, ::1] sizes = np.zeros((2, n_exchanges))
    cdef Side bid = Side(&prices[0, 0], &sizes[0, 0], n_exchanges, -INFINITY, 0)
    cdef Side ask = Side(&prices[1, 0], &sizes[1, 0], n_exchanges, -INFINITY, 0)
    cdef Py_ssize_t row, exchange
    cdef bint is_news, is_whole, has_sizes = bid_sizes is not None, has_exchanges = exchanges is not None
    with nogil:
        for row in range(bids.shape[0]):
            exchange = exchanges[row] if has_exchanges else 0
            is_news = update(&bid, exchange, bids[row], bid_sizes[row] if has_sizes else 0, 1, zero_withdraws)
            is_news |= update(&ask, exchange, asks[row], ask_sizes[row] if has_sizes else 0, -1, zero_withdraws)
            if crossing_expires and not bids[row] > asks[row] > 0:
                if bids[row] > 0:
                    expire(&ask, -bids[row], exchange)
                if asks[row] > 0:
                    expire(&bid, asks[row], exchange)
            is_whole = is_news and bid.best > -INFINITY and ask.best > -INFINITY
            bids[row] = bid.best if is_whole else NAN
            asks[row] = -ask.best if is_whole else NAN
            if has_sizes:
                bid_sizes[row] = bid.depth
                ask_sizes[row] = ask.depth


def find_prevailing(
    const int64_t[::1] trades, const int64_t[::1] quotes, *, const int64_t[::1] edges, const int64_t[::1] starts,
    const int64_t[::1] stops, int64_t delay, int64_t[::1] out,
):
    """Write the row of the last quote that is `delay` or more before each trade, or -1.

    The quotes of a run of trades are the rows from its start to its stop.
    """
    cdef Py_ssize_t run, row, known, stop
    cdef int64_t latest
    with nogil:
        for run in range(edges.shape[0] - 1):
            known = starts[run]
            stop = stops[run]
            for row in range(edges[run], edges[run + 1]):
                latest = trades[row] - delay
                while known < stop and quotes[known] <= latest:
                    known += 1
                out[row] = known - 1 if known > starts[run] else -1


def take_prevailing(const double[::1] values, *, const int64_t[::1] prevailing, double[::1] out):
    cdef Py_ssize_t row
    with nogil:
        for row in range(prevailing.shape[0]):
            out[row] = values[prevailing[row]] if prevailing[row] >= 0 else NAN


def find_outside(
    const double[::1] prices, *, const int64_t[::1] edges, const int64_t[::1] prevailing, const int64_t[::1] stops,
    const double[::1] bids, const double[::1] asks, const double[::1] least_spreads, double tolerance,
    uint8_t[::1] out,
):
    """Mark the trades that are over a spread outside both the prevailing quote and the next of their run."""
    cdef Py_ssize_t run, row, at
    cdef double slack
    with nogil:
        for run in range(edges.shape[0] - 1):
            for row in range(edges[run], edges[run + 1]):
                out[row] = 0 <= prevailing[row] < stops[run] - 1
                if out[row]:
                    for at in range(prevailing[row], prevailing[row] + 2):
                        slack = max(asks[at] - bids[at], least_spreads[run]) + tolerance * prices[row]
                        out[row] &= (prices[row] > asks[at] + slack) | (prices[row] < bids[at] - slack)


cdef inline int8_t side_of(double excess, double margin, int8_t otherwise) noexcept nogil:
    cdef int8_t sign = (excess > margin) - (excess < -margin)
    return sign + otherwise * (sign == 0)


def find_directions(
    const double[::1] prices, *, const int64_t[::1] edges, const double[::1] bids, const double[::1] asks,
    double tolerance, int8_t[::1] out,
):
    """Lee and Ready's rule: the side of the mid-quote, and else that of the last change in price. No price gets 0."""
    cdef Py_ssize_t run, row
    cdef double price, before
    cdef int8_t tick
    with nogil:
        for run in range(edges.shape[0] - 1):
            before = NAN
            tick = 1
            for row in range(edges[run], edges[run + 1]):
                price = prices[row]
                out[row] = 0
                if 0 < price < INFINITY:
                    tick = side_of(price - before, tolerance * price, tick)
                    out[row] = side_of(price - (bids[row] + asks[row]) / 2, tolerance * price, tick)
                    before = price
