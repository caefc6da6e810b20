"""The rules of cleaning that rest on medians. Run r has the rows from edges[r] to edges[r + 1], in time order."""

from libc.math cimport INFINITY, NAN, fabs
from libc.stdint cimport int64_t, uint8_t, uint64_t

import numpy as np

cdef enum:
    REACH = 25  # neighbours on each side

cdef double DEVIATIONS = 10
cdef double LEAST_MOVES = 5


cdef double median_of(double *values, Py_ssize_t count) noexcept nogil:
    """Hoare's selection, which reorders the values. Its pivots are scattered, since prices rise and fall in order."""
    cdef Py_ssize_t left, right, low = 0, high = count - 1, rank = count // 2
    cdef uint64_t scatter = 1
    cdef double pivot, below
    if count < 3:
        return (values[0] + values[high]) / 2 if count else NAN
    while low < high:
        scatter = scatter * 6364136223846793005ULL + 1
        pivot = values[low + <Py_ssize_t>(scatter >> 33) % (high + 1 - low)]
        left = low
        right = high
        while left <= right:
            while values[left] < pivot:
                left += 1
            while values[right] > pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left += 1
                right -= 1
        low = left if right < rank else low
        high = right if rank < left else high
    if count % 2:
        return values[rank]
    below = values[0]
    for left in range(rank):
        below = max(below, values[left])
    return (below + values[rank]) / 2


cdef double[::1] scratch_for(const int64_t[::1] edges):
    return np.empty(np.diff(edges).max(initial=1))


def merge_prices(double[::1] prices, *, const double[::1] sizes, const uint8_t[::1] is_last):
    """Give each stamp's last row the mean price by size, or the median where there are no sizes."""
    cdef Py_ssize_t last, row, first = 0
    cdef double total, excess
    cdef bint has_sizes = sizes is not None
    with nogil:
        for last in range(prices.shape[0]):
            if not is_last[last]:
                continue
            if last > first:
                total = 0
                excess = 0  # over the last price, so that equal prices stay exactly as they are
                for row in range(first, last + 1 if has_sizes else first):
                    if sizes[row] > 0:
                        total += sizes[row]
                        excess += sizes[row] * (prices[row] - prices[last])
                if total > 0:
                    prices[last] += excess / total
                else:
                    prices[last] = median_of(&prices[first], last + 1 - first)
            first = last + 1


def median_spreads(const double[::1] bids, const double[::1] asks, *, const int64_t[::1] edges, double[::1] out):
    cdef double[::1] spreads = scratch_for(edges)
    cdef Py_ssize_t run, row
    with nogil:
        for run in range(edges.shape[0] - 1):
            for row in range(edges[run], edges[run + 1]):
                spreads[row - edges[run]] = asks[row] - bids[row]
            out[run] = median_of(&spreads[0], edges[run + 1] - edges[run])


cdef struct Median:
    double value
    Py_ssize_t below  # how many of the window's prices are under it
    Py_ssize_t up_to  # and how many are not over it


cdef inline void count_in(Median *median, double price, Py_ssize_t change) noexcept nogil:
    median.below += change * (price < median.value)
    median.up_to += change * (price <= median.value)


cdef inline void settle(Median *median, const double *window, Py_ssize_t count) noexcept nogil:
    """Step from price to price until the lower median is reached. On a grid of ticks it seldom moves."""
    cdef Py_ssize_t at, rank = (count - 1) // 2
    cdef double sign, price, nearest
    while not median.below <= rank < median.up_to:
        sign = 1 if median.up_to <= rank else -1
        nearest = INFINITY
        for at in range(count):
            price = sign * window[at]
            nearest = min(nearest, price if price > sign * median.value else INFINITY)
        median[0] = Median(sign * nearest, 0, 0)
        for at in range(count):
            count_in(median, window[at], 1)


cdef void gaps_from_medians(const double *prices, Py_ssize_t count, double *gaps) noexcept nogil:
    cdef Py_ssize_t row, first
    cdef Median median = Median(prices[0], 0, 0)
    for row in range(min(REACH, count)):
        count_in(&median, prices[row], 1)
    for row in range(count):
        if row + REACH < count:
            count_in(&median, prices[row + REACH], 1)
        if row > REACH:
            count_in(&median, prices[row - REACH - 1], -1)
        first = max(row - REACH, 0)
        settle(&median, prices + first, min(row + REACH + 1, count) - first)
        gaps[row] = fabs(prices[row] - median.value)


cdef double usual_move(const double *prices, Py_ssize_t count, double margin, double *moves) noexcept nogil:
    """Return the median size of the changes in price that are over the margin; NaN if there are none."""
    cdef Py_ssize_t row, found = 0
    for row in range(1, count):
        moves[found] = fabs(prices[row] - prices[row - 1])
        found += moves[found] > margin
    return median_of(moves, found)


cdef inline double mean_around(const double *gaps, Py_ssize_t row, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t at, first = max(row - REACH, 0), stop = min(row + REACH + 1, count)
    cdef double total = 0
    for at in range(first, stop):
        total += gaps[at]
    return total / (stop - first)


def find_outliers(const double[::1] prices, *, const int64_t[::1] edges, double tolerance, uint8_t[::1] out):
    """Mark the prices whose gap from the median of the 51 around them is over ten times the mean of those 51 gaps.

    Where prices sit on one tick any move at all would be that, so the gap must be over five usual moves too.
    """
    cdef double[::1] gaps = scratch_for(edges)
    cdef Py_ssize_t run, row, first, count
    cdef double least, gap
    with nogil:
        for run in range(edges.shape[0] - 1):
            first = edges[run]
            count = edges[run + 1] - first
            if not count:
                continue
            least = LEAST_MOVES * usual_move(&prices[first], count, tolerance * prices[first + count // 2], &gaps[0])
            gaps_from_medians(&prices[first], count, &gaps[0])
            for row in range(count):
                gap = gaps[row] - tolerance * prices[first + row]  # so that rounding decides nothing
                out[first + row] = gap > least and gap > DEVIATIONS * mean_around(&gaps[0], row, count)
