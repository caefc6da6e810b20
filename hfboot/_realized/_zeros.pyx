"""What a day's zero returns say: its tick, its flat runs, and how much time each non-zero return spans."""

from libc.math cimport pow, sqrt
from libc.stdint cimport uint8_t


cdef double lattice_score(const double *size, Py_ssize_t count, double tick) noexcept nogil:
    """How many standard errors closer than by chance the sorted sizes lie to the first three multiples of `tick`."""
    cdef Py_ssize_t i, used = 0
    cdef double ticks, gap, score = 0, per_unit = 1 / tick
    for i in range(count):
        ticks = size[i] * per_unit
        if ticks > 3.5:
            break
        if ticks > 0.1:  # anything smaller is a zero with rounding error in it
            gap = ticks - <int> (ticks + 0.5)
            score += 1 - 12 * gap * gap if ticks > 0.5 else -1
            used += 1
    return score / sqrt(0.8 * used) if used else 0


def find_tick(const double[:, ::1] sizes, double[::1] out):
    """The coarsest lattice that fits each row of sorted absolute returns nearly as well as any, or zero.

    Only small multiples count, so a tick may drift by a few percent, and some returns may be off the lattice.
    """
    cdef Py_ssize_t day, first, count, i, step
    cdef double scores[160]
    cdef double top, best, tick, whole, along, squares
    cdef const double *size
    with nogil:
        for day in range(sizes.shape[0]):
            first = 0
            while first < sizes.shape[1] - 1 and sizes[day, first] == 0:
                first += 1
            size, count = &sizes[day, first], sizes.shape[1] - first
            top, best, out[day] = 1.25 * size[count * 2 // 3], 0, 0
            tick = top
            for step in range(160):
                scores[step] = lattice_score(size, count, tick)
                best, tick = max(best, scores[step]), tick * 0.97
            if best < 3.5:
                continue
            step = 0
            while scores[step] < 0.8 * best:
                step += 1
            tick, along, squares = top * pow(0.97, step), 0, 0
            for i in range(count):
                if size[i] > 3.5 * tick:
                    break
                whole = <int> (size[i] / tick + 0.5)
                along, squares = along + whole * size[i], squares + whole * whole
            out[day] = along / squares


def spans(const uint8_t[:, ::1] zero, *, const double[:, ::1] stale, double[:, ::1] mean, double[:, ::1] mean_square):
    """The mean and mean square of the steps since the last update, if a zero is a missed one by the chance `stale`."""
    cdef Py_ssize_t day, i
    cdef double span, square, chance
    with nogil:
        for day in range(zero.shape[0]):
            span = square = 1
            for i in range(zero.shape[1]):
                mean[day, i], mean_square[day, i] = span, square
                chance = stale[day, i] if zero[day, i] else 0
                span, square = 1 + chance * span, 1 + chance * (2 * span + square)


def flat_runs(const double[:, ::1] returns, uint8_t[::1] out):
    """Flag days with a run of zeros that is long, and that the zeros around it would make once in 1,000 days."""
    cdef Py_ssize_t day, start, end, i, length, around, zeros, n = returns.shape[1]
    with nogil:
        for day in range(returns.shape[0]):
            out[day], start = False, 0
            while start < n:
                end = start
                while end < n and returns[day, end] == 0:
                    end += 1
                length = end - start
                if length >= 6 and 20 * length >= n:
                    around, zeros = min(n, end + length) - max(0, start - length) - length, -length
                    for i in range(max(0, start - length), min(n, end + length)):
                        zeros += returns[day, i] == 0
                    if n * pow((zeros + 1.0) / (around + 2), length) < 1e-3:
                        out[day] = True
                start = end + 1
