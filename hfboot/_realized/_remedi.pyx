"""The noise's autocovariances by ReMeDI, and their standard errors, for a row of log prices a day."""

from libc.math cimport NAN, sqrt
from libc.stdint cimport int64_t

from hfboot._realized.remedi cimport remedi_sum

cdef enum:
    FEWEST_BLOCKS = 4
    MOST_BLOCKS = 64


def autocovariances(
    const double[:, ::1] prices, *, const int64_t[:, ::1] lags, const int64_t[:, ::1] windows,
    double[:, ::1] estimate, double[:, ::1] standard_error, int64_t[:, ::1] blocks,
):
    """Take a lag and a window for each entry of the results. What a day is too short for is NaN."""
    cdef Py_ssize_t day, entry, j, lag, window, span, terms, number, start, count = prices.shape[1]
    cdef double total, squares, deviation
    cdef double sums[MOST_BLOCKS]
    cdef Py_ssize_t lengths[MOST_BLOCKS]
    with nogil:
        for day in range(prices.shape[0]):
            for entry in range(lags.shape[1]):
                lag = lags[day, entry]
                window = windows[day, entry]
                span = 3 * window + lag
                terms = count - span
                estimate[day, entry] = standard_error[day, entry] = NAN
                # Terms within a span of each other share prices. Blocks of two spans are nearly independent.
                number = blocks[day, entry] = min(max(terms // (2 * span), FEWEST_BLOCKS), MOST_BLOCKS)
                if terms < 1:
                    continue
                total = 0
                for j in range(number):
                    start = j * terms // number
                    lengths[j] = (j + 1) * terms // number - start
                    sums[j] = remedi_sum(&prices[day, start], lengths[j], lag, window)
                    total += sums[j]
                estimate[day, entry] = total / count
                if terms < 2 * span:
                    continue
                squares = 0
                for j in range(number):
                    deviation = sums[j] - total * lengths[j] / terms
                    squares += deviation * deviation
                standard_error[day, entry] = sqrt(squares * number / (number - 1)) / count
