"""The first pass over each day: is it usable, what is its scale, and which stream does it draw from."""

from libc.math cimport INFINITY, NAN, fabs
from libc.stdint cimport int8_t, uint32_t, uint64_t


# The first members of hfboot._days.status.Status.
cdef enum:
    OK, NOT_FINITE, TOO_SHORT, ALL_ZEROS, PRICES, OUT_OF_RANGE


cdef inline uint64_t mix(uint64_t x) noexcept nogil:
    # The output function of SplitMix64 (Steele, Lea and Flood 2014).
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9ULL
    x = (x ^ (x >> 27)) * 0x94D049BB133111EBULL
    return x ^ (x >> 31)


cdef inline void absorb(uint32_t *key, uint64_t word) noexcept nogil:
    cdef uint64_t low = key[0] | <uint64_t> key[1] << 32
    cdef uint64_t high = key[2] | <uint64_t> key[3] << 32
    low = mix(low ^ word) + high
    high = mix(high ^ low) + 0x9E3779B97F4A7C15ULL
    key[0], key[1], key[2], key[3] = <uint32_t> low, low >> 32, <uint32_t> high, high >> 32


cdef inline bint like_prices(double lowest, double highest, Py_ssize_t n) noexcept nogil:
    # Returns this many, or this close together, practically never share one sign.
    if highest < 0:
        lowest, highest = -highest, -lowest
    return lowest > 0 and (n >= 50 or (n >= 10 and highest < 1.5 * lowest) or (n >= 3 and highest < 1.01 * lowest))


def screen(
    const double[:, ::1] returns, *, Py_ssize_t fewest, uint32_t[:, ::1] keys, double[:, ::1] normalised,
    double[::1] scale, double[::1] zero_share, int8_t[::1] status,
):
    """Fold each day's length and signs into its key, and divide it by its largest absolute return."""
    cdef Py_ssize_t day, i, start, zeros, n = returns.shape[1]
    cdef double r, lowest, highest, largest
    cdef uint64_t signs
    cdef bint has_nan
    with nogil:
        for day in range(returns.shape[0]):
            lowest, highest, zeros, has_nan = INFINITY, -INFINITY, 0, False
            absorb(&keys[day, 0], n)
            for start in range(0, n, 32):
                signs = 0
                for i in range(start, min(start + 32, n)):
                    r = returns[day, i]
                    signs = 4 * signs + 2 * (r > 0) + (r < 0)
                    zeros += r == 0
                    has_nan |= r != r
                    lowest = r if r < lowest else lowest
                    highest = r if r > highest else highest
                absorb(&keys[day, 0], signs)
            largest = max(fabs(lowest), fabs(highest))
            scale[day] = largest
            zero_share[day] = <double> zeros / n if n else NAN
            if status[day] != OK:  # another asset's fault
                continue
            if n and (has_nan or largest == INFINITY):
                status[day] = NOT_FINITE
            elif n < fewest:
                status[day] = TOO_SHORT
            elif zeros == n:
                status[day] = ALL_ZEROS
            elif like_prices(lowest, highest, n):
                status[day] = PRICES
            elif not 1e-60 < largest < 1e60:
                status[day] = OUT_OF_RANGE
            else:
                for i in range(n):
                    normalised[day, i] = returns[day, i] / largest
