"""The observed side of the variance interval, for a row a day: Hounyo (2013), section 3."""

from libc.math cimport sqrt


def observe(
    const double[:, ::1] block_variance, *, Py_ssize_t block_size, Py_ssize_t last_block_size,
    const double[::1] scale, double[::1] estimate, double[::1] standard_error, double[:, ::1] shares,
):
    """Realized variance and its standard error in the returns' own units, and each block's share of it."""
    cdef Py_ssize_t day, j, size, blocks = block_variance.shape[1]
    cdef double total, error_variance
    with nogil:
        for day in range(block_variance.shape[0]):
            total = error_variance = 0
            for j in range(blocks):
                # E[RV_j^2] = IV_j^2 (M + 2) / M, and the variance of RV_j is 2 IV_j^2 / M.
                size = block_size if j + 1 < blocks else last_block_size
                total += block_variance[day, j]
                error_variance += 2 * block_variance[day, j] * block_variance[day, j] / (size + 2)
            for j in range(blocks):
                shares[day, j] = block_variance[day, j] / total
            estimate[day] = total * (scale[day] * scale[day])
            standard_error[day] = sqrt(error_variance) * (scale[day] * scale[day])
