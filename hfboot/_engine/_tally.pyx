"""From replicates to p-values."""

from libc.math cimport fabs, fabsf
from libc.stdint cimport int32_t, int64_t


# The members of hfboot._engine.draws.Tail.
cdef enum:
    UPPER, LOWER, BOTH


cdef inline bint is_milder(float replicate, float bound, int tail) noexcept nogil:
    if tail == LOWER:
        return replicate > bound
    return (fabsf(replicate) if tail == BOTH else replicate) < bound


cdef int64_t how_many_milder(const float *replicates, Py_ssize_t count, float bound, int tail) noexcept nogil:
    cdef Py_ssize_t start, i
    cdef int64_t total = 0
    cdef int32_t part  # as wide as a replicate, so that a vector holds as many
    for start in range(0, count, 65536):
        part = 0
        for i in range(start, min(start + 65536, count)):
            part += is_milder(replicates[i], bound, tail)
        total += part
    return total


def tally(
    const float[:, ::1] replicates, *, const int64_t[::1] days, const int64_t[::1] rows, const double[::1] statistic,
    int tail, double tie_share, double tie_floor, int64_t stop_after, int64_t[::1] used_so_far,
    int64_t[::1] extreme_so_far, double[::1] pvalue,
):
    """Add a row of replicates to each of `days`, or to every day. They take the `rows`, or else each the next one.

    Ties and undefined replicates are extreme. The p-value is (1 + extreme) / (1 + used), or Besag and Clifford's
    extreme / used once `stop_after` are extreme; zero never stops.
    """
    cdef Py_ssize_t place, row, day, i, count = replicates.shape[1]
    cdef int64_t used, extreme
    cdef double observed, slack
    cdef float bound
    with nogil:
        for place in range(replicates.shape[0] if rows is None else rows.shape[0]):
            day = place if days is None else days[place]
            row = place if rows is None else rows[place]
            observed = fabs(statistic[day]) if tail == BOTH else statistic[day]
            slack = tie_share * fabs(observed) + tie_floor
            bound = <float> (observed + slack if tail == LOWER else observed - slack)
            used = used_so_far[day]
            extreme = extreme_so_far[day]
            if stop_after:
                for i in range(count):
                    used += 1
                    extreme += not is_milder(replicates[row, i], bound, tail)
                    if extreme == stop_after:
                        break
            else:
                used += count
                extreme += count - how_many_milder(&replicates[row, 0], count, bound, tail)
            used_so_far[day] = used
            extreme_so_far[day] = extreme
            if stop_after and extreme == stop_after:
                pvalue[day] = extreme / <double> used
            else:
                pvalue[day] = (1.0 + extreme) / (1.0 + used)
