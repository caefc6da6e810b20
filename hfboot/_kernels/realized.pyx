"""Sums over one day's returns, for a row a day, in float64."""

from libc.math cimport M_SQRT1_2, erfc, fabs, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy


cdef inline double power_four_thirds(double x) noexcept nogil:
    # The C library's cube root is several times slower. The bits give x^(-1/3) to 4%,
    # and each of Newton's steps doubles its digits.
    cdef int64_t bits
    cdef double y
    memcpy(&bits, &x, 8)
    bits = 0x553EF0FF289DD796LL - bits // 3
    memcpy(&y, &bits, 8)
    for _ in range(4):
        y += y * (1 - x * y * y * y) * (1.0 / 3)
    return (x * y) * (x * y)


def jump_sums(const double[:, ::1] returns, double[:, ::1] sums, int64_t[::1] largest):
    """Rows of `sums`: r_i^2, |r_i r_(i-1)| and |r_i r_(i-1) r_(i-2)|^(4/3). Also find the largest |r_i|."""
    cdef Py_ssize_t day, i
    cdef double size, last_size, last_pair, triple, squares, bipower, tripower, peak
    with nogil:
        for day in range(returns.shape[0]):
            squares = bipower = tripower = last_size = last_pair = 0
            peak = -1
            for i in range(returns.shape[1]):
                size = fabs(returns[day, i])
                triple = size * last_pair
                last_pair = size * last_size
                last_size = size
                squares += size * size
                bipower += last_pair
                tripower += power_four_thirds(triple)
                if size > peak:
                    peak, largest[day] = size, i
            sums[0, day], sums[1, day], sums[2, day] = squares, bipower, tripower


def block_squares(const double[:, ::1] returns, Py_ssize_t block_size, const double[::1] threshold, double[:, ::1] out):
    """Each block's sum of squared returns, leaving out those above the day's threshold if there is one."""
    cdef Py_ssize_t day, block, i, end, blocks = out.shape[1]
    cdef double total, r
    with nogil:
        for day in range(returns.shape[0]):
            for block in range(blocks):
                total = 0
                end = (block + 1) * block_size if block + 1 < blocks else returns.shape[1]
                for i in range(block * block_size, end):
                    r = returns[day, i]
                    if threshold is None or fabs(r) <= threshold[day]:
                        total += r * r
                out[day, block] = total


def null_volatility(const double[:, ::1] variance, float[:, ::1] volatility, double[:, ::1] moments):
    """Local volatilities with mean square one. Rows of `moments`: the E[RV*] and E[BV*] that they imply."""
    cdef Py_ssize_t day, i, n = variance.shape[1]
    cdef double total, current = 0, last, squares, products
    with nogil:
        for day in range(variance.shape[0]):
            total = squares = products = last = 0
            for i in range(n):
                total += variance[day, i]
            for i in range(n):
                if i == 0 or variance[day, i] != variance[day, i - 1]:
                    current = <float> sqrt(n * variance[day, i] / total)
                volatility[day, i] = <float> current
                squares += current * current
                products += current * last
                last = current
            moments[0, day], moments[1, day] = squares, products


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
