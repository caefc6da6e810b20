"""The regressions behind realized beta, for a row a day, in float64."""


def block_regressions(
    const double[:, ::1] y, const double[:, ::1] x, *, Py_ssize_t block_size,
    double[:, ::1] slope, double[:, ::1] noise, double[:, ::1] moved,
):
    """Each block's slope, its RSS / Sxx, and whether x moved. Where it did not, all are zero."""
    cdef Py_ssize_t day, block, i, end, blocks = slope.shape[1]
    cdef double xx, xy, fitted, residual, squares
    with nogil:
        for day in range(y.shape[0]):
            for block in range(blocks):
                xx = xy = squares = 0
                end = (block + 1) * block_size if block + 1 < blocks else y.shape[1]
                for i in range(block * block_size, end):
                    xx += x[day, i] * x[day, i]
                    xy += x[day, i] * y[day, i]
                fitted = xy / xx if xx > 0 else 0
                for i in range(block * block_size, end):
                    residual = y[day, i] - fitted * x[day, i]
                    squares += residual * residual
                slope[day, block] = fitted
                noise[day, block] = squares / xx if xx > 0 else 0
                moved[day, block] = xx > 0
