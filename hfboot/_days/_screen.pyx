"""The first pass over each day: is it usable, what is its scale, and which stream does it draw from."""

from libc.math cimport INFINITY, NAN, fabs
from libc.stdint cimport int8_t, int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

cdef uint64_t SIGN_BIT = 1ULL << 63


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


cdef inline bint like_prices(const double *r, Py_ssize_t n, double largest) noexcept nogil:
    """Of values that share one sign. Returns this many, or this close together, practically never do."""
    cdef Py_ssize_t i
    cdef double least = largest
    for i in range(n):
        least = min(least, fabs(r[i]))
    return n >= 50 or (n >= 10 and largest < 1.5 * least) or (n >= 3 and largest < 1.01 * least)


def screen(
    const double[:, ::1] returns, *, Py_ssize_t fewest, uint32_t[:, ::1] keys, double[:, ::1] normalised,
    double[::1] scale, double[::1] zero_share, int8_t[::1] status,
):
    """Fold each day's length and signs into its key, and divide it by its largest absolute return."""
    cdef Py_ssize_t day, i, start, rises, falls, n = returns.shape[1]
    cdef double largest
    cdef uint64_t bits, signs, rose, fell, largest_bits
    with nogil:
        for day in range(returns.shape[0]):
            rises = falls = largest_bits = 0
            absorb(&keys[day, 0], n)
            for start in range(0, n, 32):
                signs = 0
                for i in range(start, min(start + 32, n)):
                    # Sizes are in the order of their bits, with NaN last, and bits are quicker to compare.
                    memcpy(&bits, &returns[day, i], 8)
                    rose, fell = <int64_t> bits > 0, bits > SIGN_BIT
                    signs, rises, falls = 4 * signs + 2 * rose + fell, rises + rose, falls + fell
                    largest_bits = max(largest_bits, bits & ~SIGN_BIT)
                absorb(&keys[day, 0], signs)
            memcpy(&largest, &largest_bits, 8)
            scale[day] = largest
            zero_share[day] = <double> (n - rises - falls) / n if n else NAN
            if status[day] != OK:  # another asset's fault
                continue
            if not largest < INFINITY:
                status[day] = NOT_FINITE
            elif n < fewest:
                status[day] = TOO_SHORT
            elif not largest:
                status[day] = ALL_ZEROS
            elif (rises == n or falls == n) and like_prices(&returns[day, 0], n, largest):
                status[day] = PRICES
            elif not 1e-60 < largest < 1e60:
                status[day] = OUT_OF_RANGE
            else:
                for i in range(n):
                    normalised[day, i] = returns[day, i] / largest
