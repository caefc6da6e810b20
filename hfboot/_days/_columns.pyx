"""Sums down each time of day's column of absolute returns, in which NaN is a return that a day lacks."""

from libc.stdint cimport int64_t


def power_sums(
    const double[:, ::1] size, *, const double[::1] largest, int64_t[::1] kept, double[::1] squares,
    double[::1] fourth_powers,
):
    """Add the returns that are no larger than their column's `largest`."""
    cdef Py_ssize_t day, i
    cdef double square
    with nogil:
        for day in range(size.shape[0]):
            for i in range(size.shape[1]):
                if size[day, i] <= largest[i]:
                    square = size[day, i] * size[day, i]
                    kept[i] += 1
                    squares[i] += square
                    fourth_powers[i] += square * square
