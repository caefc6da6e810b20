"""The recursions behind the drift: an exponential kernel's sum is the one before it, decayed, plus a term."""

import numpy as np

from libc.math cimport exp
from libc.stdint cimport int64_t


def durations(const int64_t[:, :] starts, const int64_t[:, :] ends):
    """Return how long each day's returns last in all, and whether they all last equally long."""
    cdef int64_t[::1] totals = np.empty(starts.shape[0], np.int64)
    cdef int64_t[::1] unequal = np.empty(starts.shape[0], np.int64)
    cdef Py_ssize_t day, i
    cdef int64_t first, duration, total, differences
    with nogil:
        for day in range(starts.shape[0]):
            first = ends[day, 0] - starts[day, 0]
            total = 0
            differences = 0
            for i in range(starts.shape[1]):
                duration = ends[day, i] - starts[day, i]
                total += duration
                differences |= duration - first
            totals[day] = total
            unequal[day] = differences
    return np.asarray(totals), np.asarray(unequal) == 0


def fill_steps(
    const double[:, ::1] returns, *, const int64_t[:, :] ends, const int64_t[::1] rows, const int64_t[::1] origins,
    int64_t width, double[:, ::1] sums, int64_t[:, ::1] last,
):
    """Sum the returns that end in each step of this width, and note the last one's position, or -1 if there is none.

    A step includes its end. The days are these `rows`, and their first steps start at the `origins`.
    """
    cdef Py_ssize_t day, row, step, i, first, n = returns.shape[1]
    cdef double total
    with nogil:
        for day in range(rows.shape[0]):
            row = rows[day]
            i = 0
            for step in range(sums.shape[1]):
                first = i
                total = 0
                while i < n and ends[row, i] <= origins[day] + (step + 1) * width:
                    total += returns[row, i]
                    i += 1
                sums[day, step] = total
                last[day, step] = i - 1 if i > first else -1


def decayed_sums(const double[:, :] values, double decay):
    """Return the sum of decay^(i - j) values[j] over j <= i, along each row."""
    out = np.empty((values.shape[0], values.shape[1]))
    cdef double[:, ::1] sums = out
    cdef Py_ssize_t day, i
    cdef double total
    with nogil:
        for day in range(values.shape[0]):
            total = 0
            for i in range(values.shape[1]):
                total = decay * total + values[day, i]
                sums[day, i] = total
    return out


def smoothed_returns(const double[:, ::1] returns, const double[:, ::1] inertia):
    """Return the moves of a price that closes the share 1 - inertia of its gap to the observed one at each step."""
    out = np.empty((returns.shape[0], returns.shape[1]))
    cdef double[:, ::1] moves = out
    cdef Py_ssize_t day, i
    cdef double gap
    with nogil:
        for day in range(returns.shape[0]):
            gap = 0
            for i in range(returns.shape[1]):
                gap += returns[day, i]
                moves[day, i] = (1 - inertia[day, i]) * gap
                gap *= inertia[day, i]
    return out


cdef inline double dot(const double *x, const double *y, Py_ssize_t count) noexcept nogil:
    # Two sums, so that each addition need not wait for the one before.
    cdef double even = 0, odd = 0
    cdef Py_ssize_t i
    for i in range(count // 2):
        even += x[2 * i] * y[2 * i]
        odd += x[2 * i + 1] * y[2 * i + 1]
    if count % 2:
        even += x[count - 1] * y[count - 1]
    return even + odd


def tick_sums(
    const double[::1] averaged, *, const int64_t[::1] starts, const int64_t[::1] last, int64_t width,
    double bandwidth, double variance_bandwidth, const double[::1] lag_weights, double[::1] drift,
    double[::1] variance,
):
    """Fill in one day's two sums at the end t of each step, over the returns i that have ended by then.

    drift    = sum exp((starts[i] - t) / bandwidth) averaged[i]
    variance = sum u[i] sum over the lags l of lag_weights[l] u[i - l],
    where u[i] = exp((starts[i] - t) / variance_bandwidth) averaged[i]
    """
    cdef Py_ssize_t step, j, i = 0, lags = lag_weights.shape[0]
    cdef double age, drift_sum = 0, variance_sum = 0
    cdef double decay = exp(-width / bandwidth), variance_decay = exp(-width / variance_bandwidth)
    cdef double[::1] oldest_first = np.array(lag_weights[::-1])
    cdef double[::1] u = np.zeros(lags - 1 + averaged.shape[0])  # after a zero for each lag before the day
    with nogil:
        for step in range(last.shape[0]):
            drift_sum *= decay
            variance_sum *= variance_decay * variance_decay
            for j in range(i, i + lags - 1):  # no later product reaches further back
                u[j] *= variance_decay
            while i <= last[step]:
                if averaged[i] != 0:
                    age = (step + 1) * width - starts[i]
                    drift_sum += exp(-age / bandwidth) * averaged[i]
                    u[i + lags - 1] = exp(-age / variance_bandwidth) * averaged[i]
                    variance_sum += u[i + lags - 1] * dot(&oldest_first[0], &u[i], lags)
                i += 1
            drift[step] = drift_sum
            variance[step] = variance_sum
