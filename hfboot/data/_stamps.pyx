"""Loops over the readings of a clock, in nanoseconds. They need not be in order, but are quickest if they are."""

from libc.stdint cimport int64_t, uint8_t, uint64_t

cdef extern from *:  # a constant that the compiler knows, so that it need not divide
    const int64_t DAY "86400000000000LL"


cdef inline int64_t time_of_day(int64_t stamp) noexcept nogil:
    cdef int64_t time = stamp % DAY
    return time + DAY if time < 0 else time  # C's remainder is negative before 1970


def find_days(const int64_t[::1] stamps, *, int64_t origin, int64_t[::1] out):
    """Write the rows at which the day changes, and then the number of rows. Return how many numbers that makes.

    A day starts at the time `origin`.
    """
    cdef Py_ssize_t row = 0, count = 0, rows = stamps.shape[0]
    cdef uint64_t start
    with nogil:
        while row < rows:
            out[count] = row
            count += 1
            start = <uint64_t> stamps[row] - time_of_day(stamps[row] - origin)
            row += 1
            while row < rows and <uint64_t> stamps[row] - start < <uint64_t> DAY:  # an earlier stamp wraps round
                row += 1
        out[count] = rows
    return count + 1


def mark_hours(const int64_t[::1] stamps, *, int64_t start, int64_t end, uint8_t[::1] out):
    """Mark the stamps that lie from one time of day to another, both included, and leave the others as they are."""
    cdef Py_ssize_t row
    with nogil:
        for row in range(stamps.shape[0]):
            out[row] |= time_of_day(stamps[row] - start) <= end - start
