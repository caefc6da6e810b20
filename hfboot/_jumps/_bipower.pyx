"""The observed side of the jump test, for a row a day, in float64: Dovonon, Goncalves, Hounyo and Meddahi (2016)."""

from libc.math cimport M_PI, log, sqrt
from libc.stdint cimport int64_t, uint8_t

from hfboot._realized.multipower cimport (
    Measures, bipower_of, block_end, block_variance, measures_of, without_quarticity,
)

import numpy as np

cdef double TAU = M_PI * M_PI / 4 + M_PI - 5

# In the order of _FORMS in bipower.py.
cdef enum:
    LINEAR, LOG, RATIO


cdef double statistic_of(Measures day, Py_ssize_t n, int form, double bipower_factor) noexcept nogil:
    """Equation 6, with a factor on the numerator's BV."""
    cdef double bipower = bipower_factor * day.bipower
    if form == LINEAR:
        return (day.variance - bipower) / sqrt(TAU / n * day.quarticity)
    cdef double excess = log(day.variance / bipower) if form == LOG else 1 - bipower / day.variance
    cdef double adjustment = day.quarticity / (day.bipower * day.bipower)
    return excess / sqrt(TAU / n * (1 if adjustment < 1 else adjustment))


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
            if adjusted is None:
                raw = tested = measures_of(&returns[day, 0], n)
            else:
                raw = without_quarticity(&returns[day, 0], n)
                tested = measures_of(&adjusted[day, 0], n)
            statistic[day] = statistic_of(tested, n, form, 1)
            realized_variance[day] = raw.variance * (scale[day] * scale[day])
            bipower_variation[day] = raw.bipower * (scale[day] * scale[day])
            jump_share[day] = max(0.0, 1 - raw.bipower / raw.variance)
            jump_index[day] = tested.largest
            jump_return[day] = returns[day, tested.largest] * scale[day]


cdef inline void bipower_centre(const float *unit, Py_ssize_t count, double *mean, double *end_effect) noexcept nogil:
    """E[BV*], and half a square from each end of the day. BV has one term fewer than RV, and lacks that much."""
    cdef Py_ssize_t i
    mean[0] = 0
    for i in range(1, count):
        mean[0] += <double> unit[i] * unit[i - 1]
    end_effect[0] = (<double> unit[0] * unit[0] + <double> unit[count - 1] * unit[count - 1]) / 2


def null_days(
    const double[:, ::1] returns, *, double factor, Py_ssize_t block_size, float[:, ::1] unit,
    double[::1] bipower_mean, double[::1] end_effect,
):
    """The roots of the thresholded local variances, scaled to a mean square of one."""
    cdef Py_ssize_t day, i, start, end, n = returns.shape[1]
    cdef double threshold, total
    cdef float current
    with nogil:
        for day in range(returns.shape[0]):
            threshold = factor * sqrt(bipower_of(&returns[day, 0], n))
            total = 0
            end = 0
            while end < n:
                start = end
                end = block_end(start, block_size, n)
                total += (end - start) * block_variance(&returns[day, start], end - start, threshold)
            end = 0
            while end < n:
                start = end
                end = block_end(start, block_size, n)
                current = <float> sqrt(n * block_variance(&returns[day, start], end - start, threshold) / total)
                for i in range(start, end):
                    unit[day, i] = current
            bipower_centre(&unit[day, 0], n, &bipower_mean[day], &end_effect[day])


cdef inline double tick_over_size(double tick, double size) noexcept nogil:
    """At most one, and zero with no tick whatever the size."""
    if not tick:
        return 0
    return tick / size if tick < size else 1


def null_days_without_zeros(
    const uint8_t[:, ::1] moved, *, const double[:, ::1] returns, const double[:, ::1] size, const double[:, ::1] tick,
    const double[:, ::1] doubt, const double[::1] mean_sizes, int form, float[:, ::1] unit, double[::1] bipower_mean,
    double[::1] end_effect, double[::1] coarseness, double[::1] statistic,
):
    """The same for the non-zero returns of Frictions, set side by side, with those returns' own statistic.

    `mean_sizes` is that column of the table in rounding.py. `coarseness` gets the mean of tick over size, in which a
    return weighs as it does in the statistic's variance.
    """
    cdef Py_ssize_t day, i, count, n = moved.shape[1], rows = mean_sizes.shape[0] - 1
    cdef double squares, scale, ratio, mean_size, last_mean_size, products, weight, weights, weighted, bipower_factor
    cdef double[::1] side_by_side = np.empty(n)
    with nogil:
        for day in range(moved.shape[0]):
            squares = products = last_mean_size = weights = weighted = 0
            for i in range(n):
                squares += size[day, i] * size[day, i]
            scale = sqrt(n / squares)
            count = 0
            for i in range(n):
                if not moved[day, i]:
                    continue
                side_by_side[count] = returns[day, i]
                unit[day, count] = <float> (scale * size[day, i])
                count += 1
                # Sizes on a tick grid vary less than normal ones, which raises their mean.
                ratio = tick_over_size(tick[day, i], size[day, i])
                mean_size = scale * size[day, i] * mean_sizes[<Py_ssize_t> (ratio * rows + 0.5)]
                # A return also spans an uncertain time T. If ln T has variance v, then doubt is exp(v), and the mean
                # size is lower by the factor E sqrt(T) / sqrt(E T) = exp(-v / 8).
                if doubt[day, i] != 1:
                    mean_size /= sqrt(sqrt(sqrt(doubt[day, i])))
                products += mean_size * last_mean_size
                last_mean_size = mean_size
                weight = (size[day, i] * size[day, i]) * (size[day, i] * size[day, i])
                weights += weight
                weighted += weight * ratio
            for i in range(count, n):
                side_by_side[i] = unit[day, i] = 0
            bipower_centre(&unit[day, 0], max(count, 1), &bipower_mean[day], &end_effect[day])
            coarseness[day] = weighted / weights if weights > 0 else 0
            # The mean of BV for normal returns of these sizes, over its mean for such returns as these.
            bipower_factor = bipower_mean[day] / (M_PI / 2 * products)
            statistic[day] = statistic_of(measures_of(&side_by_side[0], n), n, form, bipower_factor)
