"""The observed side of the jump test, for a row a day, in float64: Dovonon, Goncalves, Hounyo and Meddahi (2016)."""

from libc.math cimport M_PI, log, sqrt
from libc.stdint cimport int64_t

from hfboot._realized.multipower cimport Measures, bipower_of, block_end, block_variance, measures_of

cdef double TAU = M_PI * M_PI / 4 + M_PI - 5

# In the order of _FORMS in bipower.py.
cdef enum:
    LINEAR, LOG, RATIO


cdef double statistic_of(Measures day, Py_ssize_t n, int form, double bipower_factor) noexcept nogil:
    """Equation 6, with a factor on the numerator's BV."""
    cdef double bipower = bipower_factor * day.bipower, adjustment = day.quarticity / (day.bipower * day.bipower)
    if form == LINEAR:
        return (day.variance - bipower) / sqrt(TAU / n * day.quarticity)
    cdef double excess = log(day.variance / bipower) if form == LOG else 1 - bipower / day.variance
    return excess / sqrt(TAU / n * (1 if adjustment < 1 else adjustment))


def statistics(const double[:, ::1] returns, *, int form, const double[::1] bipower_factor, double[::1] out):
    cdef Py_ssize_t day, n = returns.shape[1]
    with nogil:
        for day in range(returns.shape[0]):
            out[day] = statistic_of(measures_of(&returns[day, 0], n), n, form, bipower_factor[day])


def observe(
    const double[:, ::1] returns, *, const double[:, ::1] adjusted, const double[::1] scale, int form,
    double[::1] statistic, double[::1] realized_variance, double[::1] bipower_variation, double[::1] jump_share,
    int64_t[::1] jump_index, double[::1] jump_return,
):
    """The fields of JumpResult. The statistic and the index are of the `adjusted` returns, if there are any."""
    cdef Py_ssize_t day, n = returns.shape[1]
    cdef Measures raw, tested
    with nogil:
        for day in range(returns.shape[0]):
            raw = measures_of(&returns[day, 0], n)
            tested = raw if adjusted is None else measures_of(&adjusted[day, 0], n)
            statistic[day] = statistic_of(tested, n, form, 1)
            realized_variance[day] = raw.variance * (scale[day] * scale[day])
            bipower_variation[day] = raw.bipower * (scale[day] * scale[day])
            jump_share[day] = max(0.0, 1 - raw.bipower / raw.variance)
            jump_index[day] = tested.largest
            jump_return[day] = returns[day, tested.largest] * scale[day]


def null_days(
    const double[:, ::1] returns, *, double factor, Py_ssize_t block_size, bint bias_correction,
    float[:, ::1] volatility, double[::1] variance_centre, double[::1] bipower_centre,
):
    """The roots of the thresholded local variances, scaled to a mean square of one, and their E[RV*] and E[BV*]."""
    cdef Py_ssize_t day, i, start, end, n = returns.shape[1]
    cdef double threshold, total, first, current, last, squares, products
    with nogil:
        for day in range(returns.shape[0]):
            threshold = factor * sqrt(bipower_of(&returns[day, 0], n))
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
            variance_centre[day], bipower_centre[day] = squares, products
