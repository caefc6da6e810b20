"""Sums and products of neighbouring returns, in float64."""


cdef inline void moving_sum(const double *x, Py_ssize_t count, Py_ssize_t width, double *out) noexcept nogil:
    """Write the count - width + 1 sums. `out` may be `x`."""
    cdef Py_ssize_t i
    cdef double total = 0, oldest
    for i in range(width - 1):
        total += x[i]
    for i in range(count - width + 1):
        total += x[i + width - 1]
        oldest = x[i]
        out[i] = total
        total -= oldest


def triangular_sums(const double[:, ::1] returns, Py_ssize_t window, double[:, ::1] out):
    """Sums with the weights min(l, window - l), in linear time: a triangle is two boxes convolved.

    `out` has the shape of `returns`, and its first n - window + 2 columns get the sums.
    """
    cdef Py_ssize_t day, n = returns.shape[1], half = window // 2
    with nogil:
        for day in range(returns.shape[0]):
            moving_sum(&returns[day, 0], n, half, &out[day, 0])
            moving_sum(&out[day, 0], n - half + 1, window - half, &out[day, 0])


def weighted_sums(const double[:, ::1] returns, const double[::1] weights, double[:, ::1] out):
    """The same for any weights; `out` starts as zeros."""
    cdef Py_ssize_t day, tap, i
    with nogil:
        for day in range(returns.shape[0]):
            for tap in range(weights.shape[0]):
                for i in range(returns.shape[1] - weights.shape[0] + 1):
                    out[day, i] += weights[tap] * returns[day, i + tap]


def mean_products(const double[:, ::1] values, *, Py_ssize_t order, Py_ssize_t gap, double[::1] out):
    """The mean product of `order` values that are `gap` apart."""
    cdef Py_ssize_t day, i, factor, count = values.shape[1] - (order - 1) * gap
    cdef double total, product
    with nogil:
        for day in range(values.shape[0]):
            total = 0
            for i in range(count):
                product = 1
                for factor in range(order):
                    product *= values[day, i + factor * gap]
                total += product
            out[day] = total / count
