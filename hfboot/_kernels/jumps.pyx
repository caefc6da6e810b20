"""The observed side of the jump test, for a row a day, in float64: Dovonon, Goncalves, Hounyo and Meddahi (2016)."""

from libc.math cimport M_PI, M_PI_2, fabs, isnan, log, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy

cdef double TAU = M_PI * M_PI / 4 + M_PI - 5
cdef double TRIPOWER_FACTOR = 1.7434720745319836  # 1 / (E|Z|^(4/3))^3

cdef enum:
    LINEAR, LOG, RATIO

cdef enum:
    TILE = 64

cdef struct Measures:
    double variance, bipower, quarticity
    Py_ssize_t largest


cdef inline double add_powers(double total, const double *x, Py_ssize_t count) noexcept nogil:
    """Add each x^(4/3). The C library's cube root is many times slower."""
    cdef double y[TILE]
    cdef int64_t bits
    cdef Py_ssize_t i
    # The bits give x^(-1/3) to 4%, and each of Newton's steps doubles its digits.
    for i in range(count):
        memcpy(&bits, &x[i], 8)
        bits = 0x553EF0FF289DD796LL - bits // 3
        memcpy(&y[i], &bits, 8)
    for _ in range(4):
        for i in range(count):
            y[i] += y[i] * (1 - x[i] * y[i] * y[i] * y[i]) * (1.0 / 3)
    for i in range(count):
        total += (x[i] * y[i]) * (x[i] * y[i])
    return total


cdef Measures measures_of(const double *r, Py_ssize_t n) noexcept nogil:
    cdef double triple[TILE]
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
                peak, largest = size, i
        triples = add_powers(triples, triple, min(TILE, n - start))
    return Measures(squares, M_PI_2 * pairs, n * TRIPOWER_FACTOR * triples, largest)


cdef double statistic_of(Measures m, Py_ssize_t n, int form, double boost) noexcept nogil:
    """Equation 6, with the factor `boost` on the numerator's BV."""
    cdef double bipower = boost * m.bipower, adjustment = m.quarticity / (m.bipower * m.bipower)
    if form == LINEAR:
        return (m.variance - bipower) / sqrt(TAU / n * m.quarticity)
    cdef double excess = log(m.variance / bipower) if form == LOG else 1 - bipower / m.variance
    return excess / sqrt(TAU / n * (1 if adjustment < 1 else adjustment))


def measures(const double[:, ::1] returns, double[:, ::1] out):
    """Rows of `out`: BV and tripower quarticity, with no finite-sample factors."""
    cdef Py_ssize_t day
    cdef Measures m
    with nogil:
        for day in range(returns.shape[0]):
            m = measures_of(&returns[day, 0], returns.shape[1])
            out[0, day], out[1, day] = m.bipower, m.quarticity


def boosted_statistics(const double[:, ::1] returns, int form, const double[::1] boost, double[::1] out):
    cdef Py_ssize_t day, n = returns.shape[1]
    with nogil:
        for day in range(returns.shape[0]):
            out[day] = statistic_of(measures_of(&returns[day, 0], n), n, form, boost[day])


def observe(
    const double[:, ::1] returns, const double[:, ::1] adjusted, const double[::1] scale, int form,
    double[:, ::1] out, int64_t[::1] largest,
):
    """Rows of `out`: the statistic and BV of the `adjusted` returns, if there are any; then RV, BV, the jump share and
    the likeliest jump, of the returns times their scale."""
    cdef Py_ssize_t day, n = returns.shape[1]
    cdef Measures raw, tested
    with nogil:
        for day in range(returns.shape[0]):
            raw = measures_of(&returns[day, 0], n)
            tested = raw if adjusted is None else measures_of(&adjusted[day, 0], n)
            out[0, day], out[1, day] = statistic_of(tested, n, form, 1), tested.bipower
            out[2, day] = raw.variance * (scale[day] * scale[day])
            out[3, day] = raw.bipower * (scale[day] * scale[day])
            out[4, day] = max(0.0, 1 - raw.bipower / raw.variance)
            out[5, day] = returns[day, tested.largest] * scale[day]
            largest[day] = tested.largest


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


def local_variance(
    const double[:, ::1] returns, const double[::1] bipower, double factor, Py_ssize_t block_size, double[:, ::1] out
):
    """For each return, its block's variance under the threshold factor sqrt(BV)."""
    cdef Py_ssize_t day, i, start, end, n = returns.shape[1]
    cdef double variance
    with nogil:
        for day in range(returns.shape[0]):
            end = 0
            while end < n:
                start, end = end, block_end(end, block_size, n)
                variance = block_variance(&returns[day, start], end - start, factor * sqrt(bipower[day]))
                for i in range(start, end):
                    out[day, i] = variance


def null_days(
    const double[:, ::1] returns, const double[::1] bipower, double factor, Py_ssize_t block_size,
    int form, bint bias_correction, float[:, ::1] volatility, double[:, ::1] options,
):
    """The input of src_c/kernels/jump.h: the roots of `local_variance`, scaled to a mean square of one, and the E[RV*]
    and E[BV*] that they imply."""
    cdef Py_ssize_t day, i, start, end, n = returns.shape[1]
    cdef double threshold, total, first, current, last, squares, products
    with nogil:
        for day in range(returns.shape[0]):
            threshold = factor * sqrt(bipower[day])
            total = squares = products = last = 0
            end = 0
            while end < n:
                start, end = end, block_end(end, block_size, n)
                total += (end - start) * block_variance(&returns[day, start], end - start, threshold)
            end = 0
            while end < n:
                start, end = end, block_end(end, block_size, n)
                current = <float> sqrt(n * block_variance(&returns[day, start], end - start, threshold) / total)
                for i in range(start, end):
                    volatility[day, i] = <float> current
                squares += (end - start) * current * current
                products += current * (last + (end - start - 1) * current)
                last = current
            if bias_correction:
                # BV has n - 1 terms. Adding the missing ends to its centre leaves that bias in the replicates.
                first = volatility[day, 0]
                products += (first * first + last * last) / 2
            options[day, 0], options[day, 1], options[day, 2] = form, squares, products
            options[day, 3], options[day, 4] = 0, 1  # no tick, and so no boost
