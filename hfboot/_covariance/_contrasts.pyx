"""Hayashi and Yoshida's sum at every lag of an even grid, in one pass over the pairs of returns that can meet."""

from libc.stdint cimport int64_t


def add_changes(
    const int64_t[::1] x_starts, const int64_t[::1] x_ends, const double[::1] x_moves,
    const int64_t[::1] y_starts, const int64_t[::1] y_ends, const double[::1] y_moves,
    *, int64_t first_lag, int64_t step, double[::1] out,
):
    """Add to `out` how the sum changes from each lag to the next. It has one more place than there are lags.

    With y's clock set back by a lag, two returns overlap if y_start - x_end < lag < y_end - x_start. That is a run of
    lags, so their product is added where the run starts, and taken off where it stops.
    """
    cdef int64_t lags = out.shape[0] - 1
    cdef int64_t last_lag = first_lag + (lags - 1) * step
    cdef int64_t start, stop
    cdef Py_ssize_t i, j, earliest = 0
    cdef double product
    with nogil:
        for i in range(x_moves.shape[0]):
            while earliest < y_moves.shape[0] and y_ends[earliest] - x_starts[i] <= first_lag:
                earliest += 1
            for j in range(earliest, y_moves.shape[0]):
                if y_starts[j] - x_ends[i] >= last_lag:
                    break
                start = lags_up_to(y_starts[j] - x_ends[i] - first_lag, step)
                stop = min(lags_up_to(y_ends[j] - x_starts[i] - first_lag - 1, step), lags)
                product = x_moves[i] * y_moves[j]
                out[start] += product
                out[stop] -= product


cdef inline int64_t lags_up_to(int64_t distance, int64_t step) noexcept nogil:
    """Count the lags that lie at most this far beyond the first.

    Doubles divide faster than integers, and their quotient has the same whole part up to 2^53 ns, which is 104 days.
    """
    return 0 if distance < 0 else <int64_t>(<double>distance / <double>step) + 1
