"""What a session's prices would show of noise, if they were sampled at another step."""

from libc.math cimport fabs, sqrt
from libc.stdint cimport int64_t


def signs(
    const int64_t[::1] instants, const double[::1] prices, *, const int64_t[::1] first, const int64_t[::1] last,
    int64_t step, double tolerance, double[::1] bounce, int64_t[::1] zeros, int64_t[::1] n,
):
    """Take the latest price at every `step` from a session's first row, and count the returns and their zeros.

    `bounce` is the sum of the products of neighbouring returns, in its own standard errors. That has no units, so
    changes of the price serve as returns, and no logarithm is taken.
    """
    cdef Py_ssize_t session, row, _
    cdef int64_t now, still
    cdef double price, change, earlier_change, product, total, squares
    with nogil:
        for session in range(first.shape[0]):
            row = first[session]
            now = instants[row]
            price = prices[row]
            n[session] = (instants[last[session]] - now) // step
            earlier_change = total = squares = 0
            still = 0
            for _ in range(n[session]):
                now += step
                while row < last[session] and instants[row + 1] <= now:
                    row += 1
                change = prices[row] - price
                product = change * earlier_change
                total += product
                squares += product * product
                still += fabs(change) <= tolerance
                price = prices[row]
                earlier_change = change
            zeros[session] = still
            bounce[session] = total / sqrt(squares) if squares else 0
