"""The observed distances of an empirical CDF from the normal: Hounyo and Varneskov (2018), equations 11 and 23."""

from libc.math cimport INFINITY, sqrt


cdef extern from *:
    void prefetch "__builtin_prefetch"(const void *address) noexcept nogil


cdef double TIE = 1e-9  # values that differ by rounding alone are one step


cdef struct Place:
    Py_ssize_t row
    double fraction


cdef inline Place place_of(double x, double reach, Py_ssize_t rows) noexcept nogil:
    """Where x lies in a table whose rows are evenly spaced from -reach to reach."""
    cdef double place = (min(max(x, -reach), reach) + reach) * (0.5 * (rows - 1) / reach)
    cdef Py_ssize_t row = min(<Py_ssize_t> place, rows - 2)
    return Place(row, place - row)


cdef inline double between(const double *column, Py_ssize_t stride, Place place) noexcept nogil:
    column += stride * place.row
    return column[0] + place.fraction * (column[stride] - column[0])


# Below, `z` is sorted, with its kept values first. Step c runs from z[c - 1] to z[c], and has weight[c - 1].

def supremum(
    const double[:, ::1] z, *, const double[::1] kept, const double[:, ::1] region, const double[:, ::1] table,
    double reach, double[::1] statistic, float[:, ::1] weight,
):
    """sup |F - T| over sorted intervals, for the rising T in the table. A step's weight is whether it meets them."""
    cdef Py_ssize_t day, c, count, first, part, rows = table.shape[0]
    cdef double start, end, level, lowest, highest, largest
    with nogil:
        for day in range(z.shape[0]):
            count = <Py_ssize_t> kept[day]
            largest = 0
            first = 0
            end = -INFINITY
            for c in range(count + 1):
                start = end
                end = z[day, c] if c < count else INFINITY
                if end - start < TIE:
                    continue
                # The intervals from `first` up to `part` meet this step.
                while first < region.shape[0] and region[first, 1] < start:
                    first += 1
                part = first
                while part < region.shape[0] and region[part, 0] < end:
                    part += 1
                if part == first:
                    continue
                # F is level on the step and T rises, so their gap is widest at one of its ends.
                level = c / kept[day]
                lowest = between(&table[0, 0], 1, place_of(max(start, region[first, 0]), reach, rows))
                highest = between(&table[0, 0], 1, place_of(min(end, region[part - 1, 1]), reach, rows))
                largest = max(largest, level - lowest, highest - level)
                if c:
                    weight[day, c - 1] = 1
            statistic[day] = sqrt(kept[day]) * largest


def integral(
    const double[:, ::1] z, *, const double[:, ::1] heights, const double[::1] kept, const double[:, ::1] table,
    double reach, double[::1] statistic, float[:, ::1] weight,
):
    """The integral of (F - T)^2, from running integrals of 1, T and T^2. F is heights[c - 1] / kept on step c."""
    cdef Py_ssize_t day, c, count, power
    cdef double level, total, now, per_kept
    cdef const double *height
    cdef Place place
    cdef double so_far[3]
    cdef double gain[3]
    with nogil:
        for day in range(z.shape[0]):
            count = <Py_ssize_t> kept[day]
            per_kept = 1 / kept[day]
            height = &heights[day % heights.shape[0], 0]  # one row may serve all days
            total = 0
            so_far[0] = so_far[1] = so_far[2] = 0
            for c in range(count):  # the table is larger than the processor's cache
                prefetch(&table[place_of(z[day, c], reach, table.shape[0]).row + 1, 0])
            for c in range(count + 1):
                place = place_of(z[day, c] if c < count else reach, reach, table.shape[0])
                for power in range(3):
                    now = between(&table[0, power], 3, place)
                    gain[power] = now - so_far[power]
                    so_far[power] = now
                level = height[c - 1] * per_kept if c else 0
                # Over the step, (F - T)^2 is F^2 - 2 F T + T^2, with F level.
                total += level * (level * gain[0] - 2 * gain[1]) + gain[2]
                if c:
                    weight[day, c - 1] = <float> gain[0]
            statistic[day] = kept[day] * total
