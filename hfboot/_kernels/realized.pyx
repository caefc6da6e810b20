"""Sums over one day's returns, for a row a day, in float64."""

from libc.math cimport M_SQRT1_2, erfc


def block_squares(const double[:, ::1] returns, Py_ssize_t block_size, double[:, ::1] out):
    """Each block's sum of squared returns."""
    cdef Py_ssize_t day, block, i, end, blocks = out.shape[1]
    cdef double total
    with nogil:
        for day in range(returns.shape[0]):
            for block in range(blocks):
                total = 0
                end = (block + 1) * block_size if block + 1 < blocks else returns.shape[1]
                for i in range(block * block_size, end):
                    total += returns[day, i] * returns[day, i]
                out[day, block] = total


def normal_cdf(const double[::1] x, double[::1] out):
    cdef Py_ssize_t i
    with nogil:
        for i in range(x.shape[0]):
            out[i] = 0.5 * erfc(-M_SQRT1_2 * x[i])


def block_regressions(const double[:, ::1] y, const double[:, ::1] x, Py_ssize_t block_size, double[:, :, ::1] out):
    """Planes of `out`: each block's slope, its RSS / Sxx, and whether x moved. Where it did not, all are zero."""
    cdef Py_ssize_t day, block, i, end, blocks = out.shape[2]
    cdef double xx, xy, slope, residual, squares
    with nogil:
        for day in range(y.shape[0]):
            for block in range(blocks):
                xx = xy = squares = 0
                end = (block + 1) * block_size if block + 1 < blocks else y.shape[1]
                for i in range(block * block_size, end):
                    xx += x[day, i] * x[day, i]
                    xy += x[day, i] * y[day, i]
                slope = xy / xx if xx > 0 else 0
                for i in range(block * block_size, end):
                    residual = y[day, i] - slope * x[day, i]
                    squares += residual * residual
                out[0, day, block] = slope
                out[1, day, block] = squares / xx if xx > 0 else 0
                out[2, day, block] = xx > 0
