"""The noise's autocovariances by ReMeDI, and their standard errors, for a row of returns a day."""

from libc.math cimport NAN, sqrt
from libc.stdint cimport int64_t

from hfboot._realized.flat_top cimport accumulate, dot

import numpy as np

cdef enum:
    FEWEST_BLOCKS = 4
    MOST_BLOCKS = 64


cdef double error_of_sum(
    const double *before, const double *after, Py_ssize_t terms, double total, Py_ssize_t blocks
) noexcept nogil:
    """From the scatter of the products' sums over blocks, around their shares of the total."""
    cdef Py_ssize_t j, start, length
    cdef double deviation, squares = 0
    for j in range(blocks):
        start = j * terms // blocks
        length = (j + 1) * terms // blocks - start
        deviation = dot(before + start, after + start, length) - total * length / terms
        squares += deviation * deviation
    return sqrt(squares * blocks / (blocks - 1))


def autocovariances(
    const double[:, ::1] returns, *, const int64_t[:, :] lags, const int64_t[:, :] windows, bint with_errors,
    double[:, ::1] estimate, double[:, ::1] standard_error, int64_t[:, ::1] blocks,
):
    """Take a lag and a window for each entry of the results. What a day is too short for is NaN."""
    cdef Py_ssize_t day, entry, i, lag, window, span, terms, count = returns.shape[1] + 1
    cdef double total
    cdef double[:, ::1] room = np.empty((3, count))
    cdef double *price = &room[0, 0]
    cdef double *before = &room[1, 0]
    cdef double *after = &room[2, 0]
    with nogil:
        for day in range(returns.shape[0]):
            accumulate(&returns[day, 0], count - 1, price)
            window = 0
            for entry in range(lags.shape[1]):
                if windows[day, entry] != window:
                    # The two changes do not overlap, so of their product only the noise at the inner ends has a mean.
                    window = windows[day, entry]
                    for i in range(count - 3 * window):
                        before[i] = price[i + 2 * window] - price[i]
                        after[i] = price[i + 2 * window] - price[i + 3 * window]
                lag = lags[day, entry]
                span = 3 * window + lag
                terms = count - span
                total = dot(before, after + lag, terms) if terms > 0 else NAN
                estimate[day, entry] = total / count
                if not with_errors:
                    continue
                # Terms within a span of each other share prices. Blocks of two spans are nearly independent.
                blocks[day, entry] = min(max(terms // (2 * span), FEWEST_BLOCKS), MOST_BLOCKS)
                standard_error[day, entry] = NAN
                if terms >= 2 * span:
                    standard_error[day, entry] = error_of_sum(before, after + lag, terms, total, blocks[day, entry])
                    standard_error[day, entry] /= count
