"""Local scales, and returns over them: Hounyo and Varneskov (2018), equations 5 to 7."""

from libc.math cimport INFINITY, M_PI_2, fabs, sqrt


cdef inline double neighbours(const double *block, Py_ssize_t i, Py_ssize_t size) noexcept nogil:
    """The bipower products that hold return i."""
    return fabs(block[i]) * ((fabs(block[i - 1]) if i else 0) + (fabs(block[i + 1]) if i + 1 < size else 0))


cdef inline double bipower(const double *block, Py_ssize_t size, Py_ssize_t without) noexcept nogil:
    cdef Py_ssize_t i
    cdef double total = 0
    for i in range(1, size):
        if i != without and i != without + 1:
            total += fabs(block[i - 1] * block[i])
    return total


cdef inline double leave_out(const double *block, Py_ssize_t i, Py_ssize_t size, double total) noexcept nogil:
    # Subtracting would leave only rounding where return i carries nearly the whole sum.
    cdef double own = neighbours(block, i, size)
    return total - own if own <= 0.9 * total else bipower(block, size, i)


def spot_variance(const double[:, ::1] returns, *, Py_ssize_t size, bint leave_one_out, double[:, ::1] out):
    """Equation 5 for each block, or equation 6 for each return."""
    cdef Py_ssize_t day, block, i, n = returns.shape[1]
    cdef double total
    cdef const double *r
    with nogil:
        for day in range(returns.shape[0]):
            for block in range(n // size):
                r = &returns[day, block * size]
                total = bipower(r, size, -1)
                if not leave_one_out:
                    out[day, block] = M_PI_2 * n / (size - 1) * total
                    continue
                for i in range(size):
                    out[day, block * size + i] = M_PI_2 * n / (size - 3) * leave_out(r, i, size, total)


def standardize(const double[:, ::1] returns, *, Py_ssize_t size, Py_ssize_t used, double limit, double[:, ::1] out):
    """Each block's first `used` returns over their own scale; infinity where truncated, or where there is no scale."""
    cdef Py_ssize_t day, block, i
    cdef double total, others, largest
    cdef bint kept
    cdef const double *r
    with nogil:
        for day in range(returns.shape[0]):
            for block in range(returns.shape[1] // size):
                r = &returns[day, block * size]
                total = bipower(r, size, -1)
                largest = limit * sqrt(M_PI_2 / (size - 1) * total)
                for i in range(used):
                    others = M_PI_2 / (size - 3) * leave_out(r, i, size, total)
                    kept = others > 0 and fabs(r[i]) <= largest
                    out[day, block * used + i] = r[i] / sqrt(others) if kept else INFINITY
