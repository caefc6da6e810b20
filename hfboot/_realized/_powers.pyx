"""Many absolute values to one power, from tables: far faster than the C library, and within a few last bits."""

from libc.math cimport fabs, pow
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

cdef enum:
    FRACTION_BITS = 52
    CELL_BITS = 8
    NOT_FINITE = 2047  # the exponent's bits


def powers(
    const double[:, :] values, *, const double[:, :] tick, double hidden_size, double power,
    const double[::1] of_exponent, const double[:, ::1] of_cell, double[:, ::1] out,
):
    """With |x| = 2^e m, and m near its cell's centre c, |x|^p = (2^e)^p c^p (1 + d)^p for d = m / c - 1.

    `of_cell` has 1 / c and c^p. Given a tick, a size of at most half of it counts as `hidden_size` ticks.
    """
    cdef Py_ssize_t row, i, exponent, cell
    cdef uint64_t bits
    cdef double size, m, d
    # The binomial series. Its next term is below 1e-16 for powers up to one.
    cdef double second = power * (power - 1) / 2, third = second * (power - 2) / 3
    cdef double fourth = third * (power - 3) / 4, fifth = fourth * (power - 4) / 5
    with nogil:
        for row in range(values.shape[0]):
            for i in range(values.shape[1]):
                size = fabs(values[row, i])
                if tick is not None and size <= 0.5 * tick[row, i]:
                    size = hidden_size * tick[row, i]
                memcpy(&bits, &size, 8)
                exponent = bits >> FRACTION_BITS
                if exponent >= NOT_FINITE or bits - 1 < 1ULL << FRACTION_BITS:  # or subnormal
                    out[row, i] = pow(size, power)
                    continue
                bits = bits & (1ULL << FRACTION_BITS) - 1
                cell = bits >> (FRACTION_BITS - CELL_BITS)
                bits |= 1023ULL << FRACTION_BITS
                memcpy(&m, &bits, 8)
                d = m * of_cell[cell, 0] - 1
                d = d * (power + d * second) + d * d * d * (third + d * (fourth + d * fifth))
                out[row, i] = of_exponent[exponent] * of_cell[cell, 1] * (1 + d)
