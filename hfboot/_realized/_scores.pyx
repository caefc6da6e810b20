"""Weighted sums over a return's neighbours. A neighbour k steps away has the weight decay^(k - 1)."""


def neighbour_sums(const double[:, ::1] values, *, double decay, double[:, ::1] out):
    """For every return, over both sides."""
    cdef Py_ssize_t day, i, n = values.shape[1]
    cdef double before, after
    cdef const double *value
    cdef double *total
    with nogil:
        for day in range(values.shape[0]):
            value = &values[day, 0]
            total = &out[day, 0]
            before = after = 0
            for i in range(n):
                total[i] = 0
            # Each side's sum waits on itself, so the two run in one loop.
            for i in range(n):
                total[i] += before
                total[n - 1 - i] += after
                before = decay * before + value[i]
                after = decay * after + value[n - 1 - i]
