"""Chebyshev series by Clenshaw's recurrence. NumPy's takes a call for each term, which is slow on few points."""


def evaluate(const double[::1] x, *, const double[:, ::1] coefficients, double[:, ::1] out):
    """Fill a row for each series, at points within -1 and 1."""
    cdef Py_ssize_t series, i, k
    cdef double next_, after
    with nogil:
        for series in range(coefficients.shape[0]):
            for i in range(x.shape[0]):
                next_ = after = 0
                for k in range(coefficients.shape[1] - 1, 0, -1):
                    next_, after = (coefficients[series, k] - after) + 2 * x[i] * next_, next_
                out[series, i] = (coefficients[series, 0] - after) + x[i] * next_
