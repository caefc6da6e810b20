"""Chebyshev series by Clenshaw's recurrence. NumPy's takes a call for each term, which is slow on few points."""

cdef enum:
    TILE = 32  # points at a time, since each one's steps wait on one another


def evaluate(const double[::1] x, *, double low, double high, const double[:, ::1] coefficients, double[:, ::1] out):
    """Fill a row for each series, at points within `low` and `high`."""
    cdef Py_ssize_t series, start, count, i, k
    cdef double t[TILE]
    # The recurrence is b_k = c_k + 2 t b_(k+1) - b_(k+2), and the series is c_0 + t b_1 - b_2.
    cdef double b1[TILE]
    cdef double b2[TILE]
    cdef double b0
    with nogil:
        for start in range(0, x.shape[0], 32):  # TILE, which Cython takes only as a literal in a step
            count = min(TILE, x.shape[0] - start)
            for series in range(coefficients.shape[0]):
                for i in range(count):
                    t[i] = (2 * x[start + i] - low - high) / (high - low)
                    b1[i] = b2[i] = 0
                for k in range(coefficients.shape[1] - 1, 0, -1):
                    for i in range(count):
                        b0 = (coefficients[series, k] - b2[i]) + 2 * t[i] * b1[i]
                        b2[i] = b1[i]
                        b1[i] = b0
                for i in range(count):
                    out[series, start + i] = (coefficients[series, 0] - b2[i]) + t[i] * b1[i]
