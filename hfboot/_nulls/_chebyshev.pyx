"""Chebyshev series by Clenshaw's recurrence. NumPy's takes a call for each term, which is slow on few points."""

cdef enum:
    TILE = 32  # points at a time, since each one's steps wait on one another


def evaluate(const double[::1] x, *, double low, double high, const double[:, ::1] coefficients, double[:, ::1] out):
    """Fill a row for each series, at points within `low` and `high`."""
    cdef Py_ssize_t series, start, count, i, k
    cdef double t[TILE]
    cdef double next_[TILE]
    cdef double after[TILE]
    with nogil:
        for start in range(0, x.shape[0], 32):
            count = min(TILE, x.shape[0] - start)
            for series in range(coefficients.shape[0]):
                for i in range(count):
                    t[i], next_[i], after[i] = (2 * x[start + i] - low - high) / (high - low), 0, 0
                for k in range(coefficients.shape[1] - 1, 0, -1):
                    for i in range(count):
                        next_[i], after[i] = (coefficients[series, k] - after[i]) + 2 * t[i] * next_[i], next_[i]
                for i in range(count):
                    out[series, start + i] = (coefficients[series, 0] - after[i]) + t[i] * next_[i]
