"""Sums over one day's returns, for a row a day, in float64."""

from libc.math cimport M_SQRT1_2, erfc, sqrt

from hfboot._realized.multipower cimport Measures, block_end, block_variance, measures_of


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


def multipower(const double[:, ::1] returns, *, double[::1] bipower, double[::1] quarticity):
    """BV and tripower quarticity, with no finite-sample factors."""
    cdef Py_ssize_t day
    cdef Measures found
    with nogil:
        for day in range(returns.shape[0]):
            found = measures_of(&returns[day, 0], returns.shape[1])
            bipower[day] = found.bipower
            quarticity[day] = found.quarticity


def local_variance(
    const double[:, ::1] returns, *, const double[::1] bipower, double factor, Py_ssize_t block_size,
    double[:, ::1] out,
):
    """For each return, its block's variance under the threshold factor sqrt(BV)."""
    cdef Py_ssize_t day, i, start, end, n = returns.shape[1]
    cdef double variance
    with nogil:
        for day in range(returns.shape[0]):
            end = 0
            while end < n:
                start = end
                end = block_end(start, block_size, n)
                variance = block_variance(&returns[day, start], end - start, factor * sqrt(bipower[day]))
                for i in range(start, end):
                    out[day, i] = variance
