# One day's multipower variations and thresholded variances, for the loops of several modules.

from libc.math cimport M_PI_2, fabs, isnan
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

cdef enum:
    TILE = 64

cdef struct Measures:
    double variance, bipower, quarticity
    Py_ssize_t largest


cdef inline double add_powers(double total, const double *x, Py_ssize_t count) noexcept nogil:
    """Add each x^(4/3). The C library's cube root is many times slower."""
    cdef double y[TILE]
    cdef double gap
    cdef uint64_t bits
    cdef Py_ssize_t i
    # The bits give x^(-1/3) to 4%, and each step takes that error to its fourth power.
    for i in range(count):
        memcpy(&bits, &x[i], 8)
        bits = (0x553EF0FFULL - ((bits >> 32) * 0x55555555ULL >> 32)) << 32
        memcpy(&y[i], &bits, 8)
    for _ in range(2):
        for i in range(count):
            gap = 1 - x[i] * y[i] * (y[i] * y[i])
            y[i] += y[i] * gap * (1.0 / 3 + gap * (2.0 / 9 + gap * (14.0 / 81)))
    for i in range(count):
        total += (x[i] * y[i]) * (x[i] * y[i])
    return total


cdef inline Measures measures_of(const double *r, Py_ssize_t n) noexcept nogil:
    cdef double triple[TILE]
    cdef double tripower_factor = 1.7434720745319836  # 1 / (E|Z|^(4/3))^3
    cdef double size, last_size = 0, last_pair = 0, squares = 0, pairs = 0, triples = 0, peak = -1
    cdef Py_ssize_t start, i, largest = 0
    for start in range(0, n, 64):
        for i in range(start, min(start + TILE, n)):
            size = fabs(r[i])
            triple[i - start] = size * last_pair
            last_pair = size * last_size
            last_size = size
            squares += size * size
            pairs += last_pair
            if size > peak:
                peak = size
                largest = i
        triples = add_powers(triples, triple, min(TILE, n - start))
    return Measures(squares, M_PI_2 * pairs, n * tripower_factor * triples, largest)


cdef inline Measures without_quarticity(const double *r, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t i
    cdef double squares = r[0] * r[0], pairs = 0
    for i in range(1, n):
        squares += r[i] * r[i]
        pairs += fabs(r[i] * r[i - 1])
    return Measures(squares, M_PI_2 * pairs, 0, 0)


cdef inline double bipower_of(const double *r, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t i
    cdef double pairs = 0
    for i in range(1, n):
        pairs += fabs(r[i]) * fabs(r[i - 1])
    return M_PI_2 * pairs


cdef inline Py_ssize_t block_end(Py_ssize_t start, Py_ssize_t block_size, Py_ssize_t n) noexcept nogil:
    return start + block_size if start + 2 * block_size <= n else n


cdef inline double block_variance(const double *r, Py_ssize_t count, double threshold) noexcept nogil:
    """The mean of r^2 1{|r| <= threshold}, or NaN if the threshold is."""
    cdef Py_ssize_t i
    cdef double total = 0
    for i in range(count):
        if fabs(r[i]) <= threshold:
            total += r[i] * r[i]
    return threshold if isnan(threshold) else total / count
