"""Loops over the bars of a whole market. Asset a's are the rows from offsets[a] to offsets[a + 1], in time order."""

from libc.math cimport NAN, fabs
from libc.stdint cimport int8_t, int64_t, uint8_t

import numpy as np

cdef double FAR = 10  # times the usual move of a bar on that day
cdef double FAR_FROM_NEIGHBOURS = 8  # times theirs, which are larger near the open and after news
cdef double NEAR = 0.25  # of a price's distance from its neighbours, within which those agree with each other
cdef Py_ssize_t FEWEST_MOVES = 5
cdef Py_ssize_t NEIGHBOURS = 3  # on each side

cdef enum:
    BAD_OPEN = 1
    BAD_CLOSE = 2
    BAD_BAR = 4


cdef inline Py_ssize_t first_from(
    const int64_t *values, int64_t least, Py_ssize_t low, Py_ssize_t high, Py_ssize_t guess
) noexcept nogil:
    """Return the first place from low up to high with at least this value. Try a guess at it, and then gallop."""
    cdef Py_ssize_t middle, reach = 64
    if low <= guess < high and values[guess] >= least and (guess == low or values[guess - 1] < least):
        return guess
    while low + reach < high and values[low + reach] < least:
        low += reach
        reach *= 2
    high = min(high, low + reach)
    while low < high:
        middle = (low + high) // 2
        if values[middle] < least:
            low = middle + 1
        else:
            high = middle
    return low


def find_spans(
    const int64_t[::1] stamps, *, const int64_t[::1] offsets, const int64_t[::1] starts, const int64_t[::1] ends,
    int64_t[:, ::1] out,
):
    """Write a row for each asset and each span of time that holds some of its stamps, ends included.

    A row has the asset, the span, and where those stamps start and stop. Return how many rows were written.
    """
    cdef Py_ssize_t asset, span, row, stop, found, count = 0, spans = starts.shape[0]
    cdef Py_ssize_t skipped = 0, held = 0  # the rows before the last span and within it, which the next likely repeats
    if not stamps.shape[0]:
        return 0
    with nogil:
        for asset in range(offsets.shape[0] - 1):
            row = offsets[asset]
            stop = offsets[asset + 1]
            span = 0
            while span < spans and count < out.shape[0]:
                found = first_from(&stamps[0], starts[span], row, stop, row + skipped)
                if found > row:
                    skipped = found - row
                row = found
                if row == stop:
                    break
                if stamps[row] > ends[span]:
                    span = first_from(&ends[0], stamps[row], span + 1, spans, span + 1)
                    continue
                held = first_from(&stamps[0], ends[span] + 1, row, stop, row + held) - row
                out[count, 0] = asset
                out[count, 1] = span
                out[count, 2] = row
                out[count, 3] = row + held
                count += 1
                span += 1
    return count


def common_gaps(const int64_t[::1] stamps, *, const int64_t[::1] edges, int64_t[::1] common, int64_t[::1] counts):
    """Write the greatest common divisor of each day's gaps between stamps, or zero, and how many gaps equal it."""
    cdef Py_ssize_t day, row
    cdef int64_t gap, divisor, count
    with nogil:
        for day in range(edges.shape[0] - 1):
            divisor = count = 0
            for row in range(edges[day] + 1, edges[day + 1]):
                gap = stamps[row] - stamps[row - 1]
                if gap == divisor:
                    count += 1
                elif divisor == 0 or gap % divisor:
                    divisor = greatest_common_divisor(gap, divisor)
                    count = gap == divisor  # the earlier gaps are multiples of a larger one
            common[day] = divisor
            counts[day] = count


cdef int64_t greatest_common_divisor(int64_t one, int64_t other) noexcept nogil:
    return greatest_common_divisor(other, one % other) if other else one


cdef inline double apart(double price, double other) noexcept nogil:
    """Return about the size of the log return between two prices, with no logarithm."""
    return fabs(price - other) / (0.5 * fabs(price + other))


cdef inline bint is_disowned(double price, double before, double after, double far) noexcept nogil:
    """Whether a price lies far from two others that agree. It is false if any is NaN."""
    cdef double distance = min(apart(price, before), apart(price, after))
    return apart(price, before) > far and apart(before, after) < max(NEAR * distance, far / 3)


cdef double usual_move(const double *moves, Py_ssize_t count) noexcept nogil:
    """Return the mean of the moves that are not zero, with the day's own outliers cut down."""
    cdef Py_ssize_t i, _, moved = 0
    cdef double total = 0, largest = 0, cap
    for i in range(count):
        moved += moves[i] > 0
        total += moves[i]
        largest = max(largest, moves[i])
    if moved < FEWEST_MOVES:
        return NAN
    for _ in range(2):
        cap = 3 * total / moved
        if cap >= largest:
            break
        largest = cap
        total = 0
        for i in range(count):
            total += min(moves[i], cap)
    return total / moved


cdef double move_nearby(const double *moves, Py_ssize_t count, Py_ssize_t place) noexcept nogil:
    """Return the mean of the moves around those into and out of a bar's close."""
    cdef Py_ssize_t i
    cdef double total = 0
    for i in range(max(0, place - NEIGHBOURS), min(count, place + 2 + NEIGHBOURS)):
        if i != place and i != place + 1:
            total += moves[i]
    return total / (2 * NEIGHBOURS)


def find_bad_prices(
    *, const double[::1] opens, const double[::1] highs, const double[::1] lows, const double[::1] closes,
    const uint8_t[::1] has_next, const int64_t[::1] edges, int8_t[::1] out,
):
    """Mark an open far outside its bar with 1, a disowned close with 2, and a whole bar that is disowned with 4.

    `has_next` tells the bars that the next follows with no pause. The highs and lows may be None.
    """
    cdef double[::1] moves = np.zeros(np.diff(edges).max())
    cdef Py_ssize_t day, start, count, i, row
    cdef double move, far, far_here, beyond, slip
    cdef bint has_range = highs is not None and lows is not None
    with nogil:
        for day in range(edges.shape[0] - 1):
            start = edges[day]
            count = edges[day + 1] - start
            for i in range(1, count):
                move = apart(closes[start + i], closes[start + i - 1])
                moves[i] = move if move < 2 else 0  # or else one of the prices is missing or not positive
            far = FAR * usual_move(&moves[0], count)
            for i in range(count):
                row = start + i
                beyond = slip = 0
                if has_range and opens[row] > highs[row]:
                    beyond = apart(opens[row], highs[row])
                elif has_range and opens[row] < lows[row]:
                    beyond = apart(opens[row], lows[row])
                if has_next[row] and fabs(closes[row] - opens[row + 1]) > far / 4 * fabs(closes[row] + opens[row + 1]):
                    slip = apart(closes[row], opens[row + 1])  # a division, which the test above spares most rows
                if not (beyond > far or slip > far):
                    continue
                far_here = max(far, FAR_FROM_NEIGHBOURS * move_nearby(&moves[0], count, i))
                if beyond > far_here:
                    out[row] |= BAD_OPEN
                if not slip > far_here:
                    continue
                if is_disowned(closes[row], opens[row], opens[row + 1], far_here):
                    out[row] |= BAD_CLOSE
                elif row and has_next[row - 1] and is_disowned(closes[row], closes[row - 1], opens[row + 1], far_here):
                    out[row] |= BAD_BAR
