"""What a day's zero returns say: its tick, its flat runs, and how much time each non-zero return spans.

docs/frictions.md derives each step and constant.
"""

from libc.math cimport M_PI_2, fabs, fmin, pow, sqrt
from libc.stdint cimport int8_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from hfboot._realized.multipower cimport block_end, block_variance

import numpy as np

cdef enum:
    CANDIDATES = 160
    MULTIPLES = 3
    AT_ONCE = 4
    SHORTEST_FLAT_RUN = 6

cdef double SHRINK = 0.97  # from one candidate tick to the next
cdef double LEAST_SCORE = 3.5
cdef double NEARLY = 0.8  # of the best score, which suffices for a coarser tick
cdef double LARGEST_ZERO = 0.1  # in ticks: a smaller return is a zero with rounding error in it


cdef inline uint64_t bits_of(double x) noexcept nogil:
    """Positive numbers are in the order of their bits, which are quicker to compare."""
    cdef uint64_t bits
    memcpy(&bits, &x, 8)
    return bits


cdef inline Py_ssize_t how_many_up_to(const double *size, Py_ssize_t count, double limit) noexcept nogil:
    """Among the first `count` sorted sizes. Several are looked at in one go, as a branch on each is hard to predict."""
    cdef Py_ssize_t k, before = count + AT_ONCE
    while count == before - AT_ONCE:
        before = count
        for k in range(1, AT_ONCE + 1):
            count -= bits_of(size[before - k]) > bits_of(limit)
    return count


cdef double lattice_scores(
    const double *size, Py_ssize_t count, double tick, double *sums, double *squares, double *scores
) noexcept nogil:
    """For ever finer ticks, how many standard errors closer than by chance the sorted sizes lie to their multiples.

    A size that is g ticks from one of the first three multiples scores 1 - 12 g^2, and one under half a tick scores -1.
    Running sums of the sizes and their squares give each multiple's total at once. The best score is returned.
    AT_ONCE zeros must stand before the sizes.
    """
    cdef Py_ssize_t i, step, k, whole_squares
    cdef Py_ssize_t below[MULTIPLES + 1]  # the sizes up to k + 1/2 ticks
    cdef Py_ssize_t zeros = count
    cdef double along, squared_gaps, score, variance, best = 0, per_tick = 1 / tick
    sums[0] = squares[0] = 0
    for i in range(count):
        sums[i + 1], squares[i + 1] = sums[i] + size[i], squares[i] + size[i] * size[i]
    for k in range(MULTIPLES + 1):
        below[k] = count
    for step in range(CANDIDATES):
        if size[zeros - 1] > LARGEST_ZERO * tick:
            zeros = how_many_up_to(size, zeros, LARGEST_ZERO * tick)
        for k in range(MULTIPLES + 1):
            below[k] = how_many_up_to(size, below[k], (k + 0.5) * tick)
        along, whole_squares = 0, 0
        for k in range(1, MULTIPLES + 1):
            along += k * (sums[below[k]] - sums[below[k - 1]])
            whole_squares += k * k * (below[k] - below[k - 1])
        squared_gaps = (squares[below[MULTIPLES]] - squares[below[0]]) * per_tick * per_tick
        squared_gaps += whole_squares - 2 * along * per_tick
        score = (below[MULTIPLES] - below[0]) - (below[0] - zeros) - 12 * squared_gaps
        variance, scores[step] = 0.8 * (below[MULTIPLES] - zeros), 0
        if score * fabs(score) > (NEARLY * LEAST_SCORE) ** 2 * variance > 0:  # or it could never be chosen
            scores[step] = score / sqrt(variance)
            best = max(best, scores[step])
        tick, per_tick = tick * SHRINK, per_tick * (1 / SHRINK)
        # No finer tick has enough sizes within reach to beat this, or to count at all.
        if below[MULTIPLES] < 0.8 * max(best, LEAST_SCORE) ** 2:
            break
    return best


def find_tick(const double[:, ::1] sizes, double[::1] out):
    """The coarsest lattice that fits each row of sorted absolute returns nearly as well as any, or zero.

    Only small multiples count, so a tick may drift by a few percent, and some returns may be off the lattice.
    """
    cdef Py_ssize_t day, first, count, i, step
    cdef double scores[CANDIDATES]
    cdef double top, best, tick, whole, along, squares
    cdef const double *size
    cdef double[:, ::1] running = np.zeros((3, sizes.shape[1] + AT_ONCE))
    with nogil:
        for day in range(sizes.shape[0]):
            first = 0
            while first < sizes.shape[1] - 1 and sizes[day, first] == 0:
                first += 1
            count = sizes.shape[1] - first
            size = <double *> memcpy(&running[2, AT_ONCE], &sizes[day, first], count * sizeof(double))
            top, out[day] = 1.25 * size[count * 2 // 3], 0
            best = lattice_scores(size, count, top, &running[0, 0], &running[1, 0], scores)
            if best < LEAST_SCORE:
                continue
            step = 0
            while scores[step] < NEARLY * best:
                step += 1
            # Least squares on the multiples that this candidate assigns.
            tick, along, squares = top * pow(SHRINK, step), 0, 0
            for i in range(count):
                if size[i] > (MULTIPLES + 0.5) * tick:
                    break
                whole = <int> (size[i] / tick + 0.5)
                along, squares = along + whole * size[i], squares + whole * whole
            out[day] = along / squares


cdef void local_size(const double *r, Py_ssize_t n, double factor, Py_ssize_t block_size, double *out) noexcept nogil:
    """The root mean square of the non-zero returns in each one's block, thresholded as in the jump paper."""
    cdef Py_ssize_t i, start, end = 0, moved, pairs = 0
    cdef double product, products = 0, threshold, size
    for i in range(1, n):
        product = fabs(r[i] * r[i - 1])
        products, pairs = products + product, pairs + (product > 0)
    threshold = factor * sqrt(M_PI_2 * (n - 1) * products / pairs)
    while end < n:
        start, end, moved = end, block_end(end, block_size, n), 0
        for i in range(start, end):
            moved += r[i] != 0
        size = sqrt(block_variance(r + start, end - start, threshold) / (max(moved, 1) / <double> (end - start)))
        for i in range(start, end):
            out[i] = size


def fit(
    const double[:, ::1] raw, *, const double[:, ::1] periodicity, const double[::1] raw_tick,
    const double[::1] zero_chances, double threshold_factor, Py_ssize_t block_size,
    double[:, ::1] returns, double[:, ::1] size, double[:, ::1] tick, uint8_t[:, ::1] moved, double[:, ::1] span,
    double[:, ::1] stale, double[:, ::1] doubt,
):
    """Fill the fields of Frictions. `zero_chances` is that column of the table in rounding.py."""
    cdef Py_ssize_t day, i, n = raw.shape[1], rows = zero_chances.shape[0] - 1
    cdef double factor, rounds_to_zero, unexplained, variance, would_have_moved, miss_chance, steps, square, chance
    with nogil:
        for day in range(raw.shape[0]):
            for i in range(n):
                factor = 1 if periodicity is None else periodicity[day, i]
                moved[day, i] = fabs(raw[day, i]) > LARGEST_ZERO * raw_tick[day]
                returns[day, i] = raw[day, i] / factor if moved[day, i] else 0
                tick[day, i] = raw_tick[day] / factor

            # The zeros that rounding does not explain are missed updates. Too few of those would raise false alarms,
            # and too many cost little power, so their number is raised by its standard error.
            if raw_tick[day] > 0:
                local_size(&returns[day, 0], n, threshold_factor, block_size, &size[day, 0])
            unexplained = variance = would_have_moved = rounds_to_zero = 0
            for i in range(n):
                if raw_tick[day] > 0:
                    rounds_to_zero = zero_chances[<Py_ssize_t> (fmin(tick[day, i] / size[day, i], 1) * rows + 0.5)]
                unexplained += (not moved[day, i]) - rounds_to_zero
                variance += rounds_to_zero * (1 - rounds_to_zero)
                would_have_moved += 1 - rounds_to_zero
                stale[day, i] = rounds_to_zero
            miss_chance = min(max((unexplained + sqrt(variance)) / would_have_moved, 0), 1)

            # The steps since the last update grow by one with the chance that the zero before was a missed update.
            steps = square = 1
            for i in range(n):
                rounds_to_zero = stale[day, i]
                stale[day, i] = miss_chance / (miss_chance + (1 - miss_chance) * rounds_to_zero) if miss_chance else 0
                span[day, i], doubt[day, i] = steps, 1
                if steps > 1:
                    doubt[day, i] = square / (steps * steps)
                    returns[day, i] /= sqrt(steps)
                    tick[day, i] /= sqrt(steps)
                chance = 0 if moved[day, i] else stale[day, i]
                steps, square = 1 + chance * steps, 1 + chance * (2 * steps + square)

            local_size(&returns[day, 0], n, threshold_factor, block_size, &size[day, 0])
            for i in range(n):
                size[day, i] *= moved[day, i]


def updates(
    const uint8_t[:, ::1] moved, *, const double[:, ::1] returns, const double[:, ::1] tick, const double[:, ::1] span,
    const double[:, ::1] stale, bint whole_ticks, double[:, ::1] kept_returns, double[:, ::1] kept_tick,
    int64_t[::1] counts,
):
    """Fill the fields of Updates. Which zeros are missed updates is unknown, so their expected number goes, evenly."""
    cdef Py_ssize_t day, i, count, n = moved.shape[1]
    cdef double owed, stretch
    with nogil:
        for day in range(moved.shape[0]):
            count, owed = 0, 0.5
            for i in range(n):
                if not moved[day, i]:
                    owed += 1 - stale[day, i] if tick[day, i] > 0 else 0
                    if owed < 1:
                        continue
                    owed -= 1
                stretch = sqrt(span[day, i]) if whole_ticks and tick[day, i] > 0 and span[day, i] > 1 else 1
                kept_returns[day, count], kept_tick[day, count] = returns[day, i] * stretch, tick[day, i] * stretch
                count += 1
            counts[day] = count
            for i in range(count, n):
                kept_returns[day, i] = kept_tick[day, i] = 0


def flat_runs(const double[:, ::1] returns, *, int8_t code, int8_t[::1] out):
    """Give `code` to days with a run of zeros that is long, and that those around it make once in 1,000 days."""
    cdef Py_ssize_t day, start, end, i, length, longest, around, zeros, n = returns.shape[1]
    with nogil:
        for day in range(returns.shape[0]):
            start = length = longest = 0
            for i in range(n):  # with no branch, which settles nearly every day
                length = (length + 1) * (returns[day, i] == 0)
                longest = max(longest, length)
            while start < n and longest >= SHORTEST_FLAT_RUN:
                end = start
                while end < n and returns[day, end] == 0:
                    end += 1
                length = end - start
                if length >= SHORTEST_FLAT_RUN and 20 * length >= n:
                    around, zeros = min(n, end + length) - max(0, start - length) - length, -length
                    for i in range(max(0, start - length), min(n, end + length)):
                        zeros += returns[day, i] == 0
                    if n * pow((zeros + 1.0) / (around + 2), length) < 1e-3:
                        out[day] = code
                start = end + 1
