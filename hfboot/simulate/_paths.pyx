"""Euler schemes for the volatility models. Shocks are standard normal, a row a day and a column a step.

Each scheme writes the value at the start of every step, so a step's price shock never sees its own effect.
"""

from libc.math cimport exp, log, sqrt


def square_root_process(
    const double[::1] start, const double[:, ::1] shocks, *, double speed, double mean, double volatility,
    double[:, ::1] out,
):
    """dv = speed (mean - v) dt + volatility sqrt(v) dB, with full truncation at zero."""
    cdef Py_ssize_t day, i
    cdef double state, v, dt = 1.0 / shocks.shape[1]
    with nogil:
        for day in range(shocks.shape[0]):
            state = start[day]
            for i in range(shocks.shape[1]):
                v = out[day, i] = max(state, 0.0)
                state += speed * (mean - v) * dt + volatility * sqrt(v * dt) * shocks[day, i]


def linear_process(
    const double[::1] start, const double[:, ::1] shocks, *, double speed, double mean, double volatility,
    double feedback, double[:, ::1] out,
):
    """dx = speed (mean - x) dt + (volatility + feedback x) dB."""
    cdef Py_ssize_t day, i
    cdef double x, dt = 1.0 / shocks.shape[1], root_dt = sqrt(dt)
    with nogil:
        for day in range(shocks.shape[0]):
            x = start[day]
            for i in range(shocks.shape[1]):
                out[day, i] = x
                x += speed * (mean - x) * dt + (volatility + feedback * x) * root_dt * shocks[day, i]


def spliced_exp(double[:, ::1] values):
    """In place: exp(x) up to ln 1.5, and above it the curve of linear growth with the same value and slope."""
    cdef Py_ssize_t day, i
    cdef double x, knot = log(1.5)
    with nogil:
        for day in range(values.shape[0]):
            for i in range(values.shape[1]):
                x = values[day, i]
                values[day, i] = exp(x) if x <= knot else 1.5 * sqrt(1 - knot + x * x / knot)
