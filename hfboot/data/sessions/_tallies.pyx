"""The passes over an asset's rows that gather the evidence for its session. All else works on what they add up."""

from libc.math cimport INFINITY, NAN, fabs, log
from libc.stdint cimport int64_t, uint8_t, uint64_t

import numpy as np

cdef extern from *:  # constants that the compiler knows, so that it need not divide
    const int64_t MINUTE "60000000000LL"
    const int64_t DAY "86400000000000LL"


cdef inline double log_ratio(double price, double other) noexcept nogil:
    """Return log(price / other) with no logarithm. For a move of 1% the relative error is under 1e-5."""
    if price > 0 and other > 0 and price + other < INFINITY:
        return 2 * (price - other) / (price + other)
    return log(price) - log(other)


def measure_ranges(const double[::1] highs, const double[::1] lows, *, double[::1] out):
    """Write each bar's log range."""
    cdef Py_ssize_t row
    with nogil:
        for row in range(highs.shape[0]):
            out[row] = log_ratio(highs[row], lows[row])


def measure_moves(const double[::1] closes, *, const int64_t[::1] stamps, int64_t night, double[::1] out):
    """Write the size of each row's log return; NaN for the first, and after a pause of `night` or more."""
    cdef Py_ssize_t row
    with nogil:
        for row in range(closes.shape[0]):
            if row and stamps[row] - stamps[row - 1] < night:
                out[row] = fabs(log_ratio(closes[row], closes[row - 1]))
            else:
                out[row] = NAN


def scale(const double[::1] sizes, *, double usual, double cap, double plus, double[::1] out):
    """Write each size in units of the usual one, from zero to `cap`, and add `plus`. NaN counts as usual."""
    cdef Py_ssize_t row
    cdef double size
    with nogil:
        for row in range(sizes.shape[0]):
            size = sizes[row] / usual
            size = size if size == size else 1
            size = size if size > 0 else 0
            out[row] = (size if size < cap else cap) + plus


def add_by_minute(
    const int64_t[::1] stamps, *, const int64_t[::1] edges, const int64_t[::1] starts, const double[::1] movement,
    const double[::1] volume, const uint8_t[::1] has_one_price, double[:, ::1] out,
):
    """Add four things to each row's minute of the day: one, its movement, its volume, and whether it has one price.

    The rows from edges[d] to edges[d + 1] lie in the day that starts at starts[d]. The volume may be None.
    """
    cdef Py_ssize_t day, row
    cdef double *sums
    cdef bint has_volume = volume is not None
    with nogil:
        for day in range(starts.shape[0]):
            for row in range(edges[day], edges[day + 1]):
                sums = &out[<uint64_t> (stamps[row] - starts[day]) // <uint64_t> MINUTE, 0]
                sums[0] += 1
                sums[1] += movement[row]
                if has_volume:
                    sums[2] += volume[row]
                sums[3] += has_one_price[row]


def add_by_period(
    const int64_t[::1] stamps, *, const int64_t[::1] edges, const int64_t[::1] starts, const int64_t[::1] places,
    const int64_t[::1] cuts, const double[::1] weights, double[:, ::1] out,
):
    """Add each row's weight, or one if the weights are None, to out[places[d], p], for its day d and its period p.

    The days are as in `add_by_minute`. Period p starts at cuts[p] after the day's start, and cuts[0] is zero.
    """
    cdef const int64_t[::1] ends = np.append(cuts[1:], DAY)
    cdef const int64_t[::1] periods = np.searchsorted(ends, np.arange(0, DAY, MINUTE), side="right").astype(np.int64)
    cdef Py_ssize_t day, row, period
    cdef int64_t time
    cdef double *sums
    cdef bint is_weighted = weights is not None
    with nogil:
        for day in range(starts.shape[0]):
            sums = &out[places[day], 0]
            for row in range(edges[day], edges[day + 1]):
                time = stamps[row] - starts[day]
                period = periods[<uint64_t> time // <uint64_t> MINUTE]  # that in which its minute starts
                while time >= ends[period]:
                    period += 1
                sums[period] += weights[row] if is_weighted else 1
