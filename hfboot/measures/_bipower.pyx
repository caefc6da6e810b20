from libc.math cimport fabs


def polarized(const double[:, ::1] returns, *, double[:, ::1] out):
    """Add the neighbours' products of x + y, less those of x - y, on and above the diagonal. A row is a step."""
    cdef Py_ssize_t i, j, step, assets = returns.shape[1]
    cdef double x, x_before
    cdef const double *y
    cdef const double *y_before
    cdef double *total
    with nogil:
        for i in range(assets):
            total = &out[i, 0]
            for step in range(1, returns.shape[0]):
                y, y_before = &returns[step, 0], &returns[step - 1, 0]
                x, x_before = y[i], y_before[i]
                for j in range(i, assets):
                    total[j] += (
                        fabs((x + y[j]) * (x_before + y_before[j])) - fabs((x - y[j]) * (x_before - y_before[j]))
                    )
