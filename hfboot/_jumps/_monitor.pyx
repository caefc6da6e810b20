"""One step of the live jump monitor, which the live day and the replay both take. docs/monitor.md has the formulas."""

from libc.math cimport isfinite, log1p, sqrt

import numpy as np

from hfboot._base.errors import InputError

cdef double CAP = 16  # a squared return counts as at most this many variances, so that a jump hides no later one


cdef struct Rules:
    double decay, stale_share, opening_variance, opening_weight


cdef struct State:
    double squares  # the weighted sum of the earlier squared returns
    double steps  # the same for the steps that they span
    double noise  # the variance of `squares`, in units of twice a step's squared variance
    double zeros  # since the last move


cdef inline State opening(Rules rules) noexcept nogil:
    return State(rules.opening_variance * rules.opening_weight, rules.opening_weight, rules.opening_weight, 0)


cdef inline double advance(State *state, Rules rules, double adjusted_return) noexcept nogil:
    """Take in one return, and give its score."""
    if adjusted_return == 0:
        state.zeros += 1
        return 0
    cdef double steps = 1 + state.zeros, span = 1 + rules.stale_share * state.zeros
    cdef double square = adjusted_return * adjusted_return, expected = span * state.squares / state.steps
    cdef double degrees = state.steps * state.steps / state.noise
    state.squares = rules.decay * state.squares + min(square, CAP * expected)
    state.steps = rules.decay * state.steps + steps
    state.noise = rules.decay * rules.decay * state.noise + span * span + (steps - span)
    state.zeros = 0
    # Wallace's normal score of Student's t, which makes early and late returns comparable.
    return sqrt((degrees - 0.5) * log1p(square / (expected * degrees)))


def scores(const double[:, ::1] adjusted, *, Rules rules, double[:, ::1] out):
    cdef Py_ssize_t day, i
    cdef State state
    with nogil:
        for day in range(adjusted.shape[0]):
            state = opening(rules)
            for i in range(adjusted.shape[1]):
                out[day, i] = advance(&state, rules, adjusted[day, i])


cdef class Tracker:
    """The state of one day, and the rules and factors that it needs."""

    cdef Rules rules
    cdef State state
    cdef const double[::1] factors
    cdef readonly Py_ssize_t position

    def __init__(self, *, Rules rules, factors, Py_ssize_t position, state=None):
        self.rules, self.factors, self.position = rules, np.array(factors, dtype=np.float64), position
        if state is None:
            self.state = opening(rules)
        else:
            self.state = state

    def stored_state(self):
        return self.state

    def score(self, double log_return):
        if not isfinite(log_return):
            raise InputError(f"The return is {log_return}. Pass 0 for a step with no new price. Nothing has changed.")
        if not 0 <= self.position < self.factors.shape[0]:
            raise InputError(f"All {self.factors.shape[0]} returns of this day are in. Call start() for the next day.")
        self.position += 1
        return advance(&self.state, self.rules, log_return / self.factors[self.position - 1])
