"""Weighted sums over a return's neighbours. A neighbour k steps away has the weight decay^(k - 1)."""

from libc.stdint cimport int64_t


def neighbour_sums(const double[:, ::1] values, *, double decay, double[:, ::1] out):
    """For every return, over both sides."""
    cdef Py_ssize_t day, i, n = values.shape[1]
    cdef double before, after
    cdef const double *value
    cdef double *total
    with nogil:
        for day in range(values.shape[0]):
            value, total, before, after = &values[day, 0], &out[day, 0], 0, 0
            for i in range(n):
                total[i] = 0
            # Each side's sum waits on itself, so the two run in one loop.
            for i in range(n):
                total[i] += before
                total[n - 1 - i] += after
                before = decay * before + value[i]
                after = decay * after + value[n - 1 - i]


def one_side(
    const double[:, ::1] squares, *, const double[:, ::1] weights, const int64_t[::1] day, const int64_t[::1] index,
    Py_ssize_t direction, double decay, double[::1] variance, double[::1] degrees,
):
    """For the listed returns, the weighted mean of the squares on one side, and its degrees of freedom; or NaN."""
    cdef Py_ssize_t row, i
    cdef double nearness, total, mass, squared_mass
    with nogil:
        for row in range(day.shape[0]):
            i, nearness = index[row] + direction, 1
            total = mass = squared_mass = 0
            while 0 <= i < squares.shape[1] and nearness > 1e-9:
                total += nearness * squares[day[row], i]
                mass += nearness * weights[day[row], i]
                squared_mass += nearness * nearness * weights[day[row], i]
                i, nearness = i + direction, nearness * decay
            variance[row], degrees[row] = total / mass, mass * mass / squared_mass
