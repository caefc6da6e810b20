"""The shares of a mixture's laws, by expectation and maximization."""

import numpy as np


def fit_shares(const double[:, ::1] likelihood, *, const double[::1] extra, Py_ssize_t steps, double[::1] shares):
    """Update `shares`, as counts. `likelihood` is laws x values, and each law counts `extra` more values."""
    cdef Py_ssize_t law, i, laws = likelihood.shape[0], count = likelihood.shape[1]
    cdef double[::1] totals = np.empty(laws)
    cdef double[::1] density = np.empty(count)
    cdef const double[:, ::1] by_value = np.ascontiguousarray(likelihood.T)  # so that the laws' sums run side by side
    with nogil:
        for _ in range(steps):
            density[:] = 0
            for law in range(laws):
                for i in range(count):
                    density[i] += shares[law] * likelihood[law, i]
            totals[:] = 0
            for i in range(count):
                for law in range(laws):
                    totals[law] += by_value[i, law] / density[i]
            for law in range(laws):
                shares[law] = shares[law] * totals[law] + extra[law]
