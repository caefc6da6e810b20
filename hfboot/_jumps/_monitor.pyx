"""One step of the live jump monitor, which the live day and the replay both take. docs/monitor.md has the formulas."""

from libc.math cimport isfinite, log1p, sqrt
from libc.stdint cimport uint8_t

import numpy as np

from hfboot._base.errors import InputError

cdef double CAP = 16  # a squared return counts as at most this many variances, so that a jump hides no later one


cdef enum:
    TILE = 256


cdef struct Rules:
    double decay, stale_share, opening_variance, opening_weight
    double longest_run  # of zeros in the history: a longer one is an outage


cdef struct State:
    double squares  # the weighted sum of the earlier squared returns
    double steps  # the same for the steps that they span
    double noise  # the variance of `squares`, in units of twice a step's squared variance
    double zeros  # since the last move
    double still  # the sum of those steps' squared factors
    double unseen  # the same for the steps since the last move that were not seen


cdef inline State opening(Rules rules) noexcept nogil:
    cdef double weight = rules.opening_weight
    return State(squares=rules.opening_variance * weight, steps=weight, noise=weight, zeros=0, still=0, unseen=0)


cdef inline bint has_opened(State *state, Rules rules) noexcept nogil:
    return state.zeros > 0 or state.unseen > 0 or state.noise != rules.opening_weight


cdef struct Surprise:
    double ratio  # Student's t squared, over its degrees of freedom
    double degrees


cdef inline double advance(State *state, Rules rules, double log_return, double factor) noexcept nogil:
    """Take in one return, and give its score."""
    return normal_score(take_in(state, rules, log_return, factor))


cdef inline Surprise take_in(State *state, Rules rules, double log_return, double factor) noexcept nogil:
    if log_return == 0:
        state.zeros += 1
        state.still += factor * factor
        return Surprise(0, 1)
    if state.zeros > rules.longest_run:
        state.unseen += state.still
        state.zeros = 0
    cdef double steps = 1 + state.zeros
    cdef double span = 1 + rules.stale_share * state.zeros  # the steps whose variance this move holds, on average
    if state.unseen > 0:
        # The move holds those steps too. Scaled down, it counts as one return and does not rule the mean.
        factor = sqrt(factor * factor + state.unseen / span)
    cdef double adjusted_return = log_return / factor
    cdef double square = adjusted_return * adjusted_return
    cdef double expected = span * state.squares / state.steps
    cdef double degrees = state.steps * state.steps / state.noise  # Satterthwaite's
    state.squares = rules.decay * state.squares + min(square, CAP * expected)
    state.steps = rules.decay * state.steps + steps
    state.noise = rules.decay * rules.decay * state.noise + span * span + (steps - span)
    state.zeros = state.still = state.unseen = 0
    return Surprise(square / (expected * degrees), degrees)


cdef inline double normal_score(Surprise surprise) noexcept nogil:
    # Wallace's normal score of Student's t, which makes early and late returns comparable.
    return sqrt((surprise.degrees - 0.5) * log1p(surprise.ratio))


def open_all(const double[:, ::1] rules, *, double[:, ::1] states):
    """Give each asset its opening state. A row of either array holds the fields of its struct."""
    cdef Py_ssize_t asset
    for asset in range(rules.shape[0]):
        (<State *> &states[asset, 0])[0] = opening((<const Rules *> &rules[asset, 0])[0])


def advance_all(
    const double[::1] returns, *, const double[::1] factors, const uint8_t[::1] trading, const double[:, ::1] rules,
    double[:, ::1] states, double[::1] out,
):
    """Take in one return of each asset that is trading, and write the scores."""
    cdef Py_ssize_t tile, start, i, count, asset
    cdef State *state
    cdef const Rules *own
    cdef Surprise surprises[TILE]
    with nogil:
        # In separate loops, the divisions of neighbouring assets overlap, and so do their logarithms.
        for tile in range((returns.shape[0] + TILE - 1) // TILE):
            start = tile * TILE
            count = min(<Py_ssize_t> TILE, returns.shape[0] - start)
            for i in range(count):
                asset = start + i
                state = <State *> &states[asset, 0]
                own = <const Rules *> &rules[asset, 0]
                surprises[i] = Surprise(0, 1)
                if trading[asset]:
                    surprises[i] = take_in(state, own[0], returns[asset], factors[asset])
                elif has_opened(state, own[0]):
                    state.unseen += factors[asset] * factors[asset]
            for i in range(count):
                out[start + i] = normal_score(surprises[i])


def skip_all(const double[:, ::1] factors, *, double[:, ::1] states):
    """Note that no asset was seen in these steps, which are the rows of the factors."""
    cdef Py_ssize_t step, asset
    for step in range(factors.shape[0]):
        for asset in range(factors.shape[1]):
            (<State *> &states[asset, 0]).unseen += factors[step, asset] * factors[step, asset]


def scores(const double[:, ::1] returns, *, const double[:, ::1] factors, Rules rules, double[:, ::1] out):
    cdef Py_ssize_t day, i
    cdef State state
    with nogil:
        for day in range(returns.shape[0]):
            state = opening(rules)
            for i in range(returns.shape[1]):
                out[day, i] = advance(&state, rules, returns[day, i], factors[day, i])


cdef class Tracker:
    """The state of one day, and the rules and factors that it needs."""

    cdef Rules rules
    cdef State state
    cdef const double[::1] factors
    cdef readonly Py_ssize_t position

    def __init__(self, *, Rules rules, factors, Py_ssize_t position, state=None):
        self.rules = rules
        self.factors = np.array(factors, dtype=np.float64)
        self.position = position
        if state is None:
            self.state = opening(rules)
        else:
            self.state = state

    def stored_state(self):
        return self.state

    def score(self, double log_return):
        if not isfinite(log_return):
            raise InputError(
                f"The return is {log_return}. Pass 0 for a step in which the price did not change, or call skip() for "
                "one that was not seen. Nothing has changed."
            )
        if not 0 <= self.position < self.factors.shape[0]:
            raise InputError(f"All {self.factors.shape[0]} returns of this day are in. Call start() for the next day.")
        self.position += 1
        return advance(&self.state, self.rules, log_return, self.factors[self.position - 1])

    def skip(self, Py_ssize_t steps):
        for _ in range(min(steps, self.factors.shape[0] - self.position)):
            self.state.unseen += self.factors[self.position] * self.factors[self.position]
            self.position += 1
