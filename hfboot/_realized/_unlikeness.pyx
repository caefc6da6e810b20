"""The sums behind hfboot/_realized/unlikeness.py. Days are added one at a time, so chunks do not change the bits."""

from libc.math cimport INFINITY, M_PI, exp, fabs
from libc.stdint cimport int64_t

cdef enum:
    BLOCK = 6  # returns

cdef double LARGEST_SIZE = 8  # in the day's mean sizes
cdef double DAMPING = 3  # in local variances

cdef enum:  # the columns of `totals`
    DAYS
    RETURNS
    ZEROS
    FOURTH_POWERS
    CONTRAST
    WEIGHT


def add_days(
    const double[:, ::1] returns,
    *,
    const int64_t[::1] owners,
    Py_ssize_t octaves,
    double[:, ::1] scratch,
    double[:, ::1] products,
    double[:, ::1] squares,
    double[:, ::1] totals,
):
    """Add each usable day to its owner's row of the last three. `scratch` is 3 x (n + 1)."""
    cdef Py_ssize_t day, owner, n = returns.shape[1]
    cdef double *sizes = &scratch[0, 0]
    cdef double *sizes_before = &scratch[1, 0]
    cdef double *squares_before = &scratch[2, 0]
    with nogil:
        for day in range(returns.shape[0]):
            owner = owners[day]
            if relative_sizes(&returns[day, 0], n, sizes):
                add_running_sums(sizes, n, sizes_before, squares_before, &totals[owner, 0])
                add_pairs(sizes, sizes_before, squares_before, n, octaves, &products[owner, 0], &squares[owner, 0])
                add_blocks(sizes, sizes_before, n // BLOCK, &totals[owner, 0])


cdef bint relative_sizes(const double *returns, Py_ssize_t n, double *sizes) noexcept nogil:
    """Write the sizes over their mean, and tell whether the day is usable."""
    cdef Py_ssize_t i
    cdef double mean = 0
    for i in range(n):
        mean += fabs(returns[i])
    mean /= n
    if not 0 < mean < INFINITY:
        return False
    for i in range(n):
        sizes[i] = min(fabs(returns[i]) / mean, LARGEST_SIZE)
    return True


cdef void add_running_sums(
    const double *sizes, Py_ssize_t n, double *sizes_before, double *squares_before, double *totals
) noexcept nogil:
    cdef Py_ssize_t i, zeros = 0
    cdef double size_sum = 0, square_sum = 0, fourth_powers = 0, square, previous = 0
    sizes_before[0] = squares_before[0] = 0
    for i in range(n):
        square = sizes[i] * sizes[i]
        size_sum += sizes[i]
        square_sum += square
        sizes_before[i + 1] = size_sum
        squares_before[i + 1] = square_sum
        zeros += sizes[i] == 0
        fourth_powers += square * previous
        previous = square
    totals[DAYS] += 1
    totals[RETURNS] += n
    totals[ZEROS] += zeros
    totals[FOURTH_POWERS] += fourth_powers


cdef void add_pairs(
    const double *sizes,
    const double *sizes_before,
    const double *squares_before,
    Py_ssize_t n,
    Py_ssize_t octaves,
    double *products,
    double *squares,
) noexcept nogil:
    """Add two sums over each octave's pairs: of the product of the sizes, and of their mean square."""
    cdef Py_ssize_t octave, i, lag, shortest, longest
    cdef double total
    for octave in range(octaves):
        longest = 1 << octave
        shortest = longest // 2 + 1
        total = 0
        for i in range(n - shortest):
            total += sizes[i] * (sizes_before[min(i + longest + 1, n)] - sizes_before[i + shortest])
        products[octave] += total
        for lag in range(shortest, longest + 1):
            squares[octave] += (squares_before[n - lag] + squares_before[n] - squares_before[lag]) / 2


cdef void add_blocks(const double *sizes, const double *sizes_before, Py_ssize_t count, double *totals) noexcept nogil:
    """Add a contrast of all pairs within blocks, and its weight. It is the first of hfboot/_realized/rotation.py.

    It is zero for normal returns of any one variance. Jumps have no weight, nor have zeros and the returns after them.
    """
    cdef Py_ssize_t block, i
    cdef double precision, scaled, damped, firsts, seconds, thirds, with_itself, uneven, even
    for block in range(count if count >= 3 else 0):
        precision = precision_beside(sizes, sizes_before, block, count)
        firsts = seconds = thirds = with_itself = 0
        for i in range(BLOCK * block, BLOCK * (block + 1)):
            if i and sizes[i - 1] == 0:
                continue
            scaled = precision * sizes[i] * sizes[i]
            damped = scaled * exp(scaled * (-1 / DAMPING))
            firsts += damped
            seconds += damped * scaled
            thirds += damped * scaled * scaled
            with_itself += (damped * scaled) * (damped * scaled)
        uneven = firsts * thirds - with_itself
        even = seconds * seconds - with_itself
        totals[CONTRAST] += 3 * uneven - 5 * even
        totals[WEIGHT] += 2 * (uneven + even)


cdef inline double precision_beside(
    const double *sizes, const double *sizes_before, Py_ssize_t block, Py_ssize_t count
) noexcept nogil:
    """One over the variance that the moves of the two nearest blocks give, or zero if they have none."""
    cdef Py_ssize_t i, moves = 0, start = BLOCK * (min(max(block, 1), count - 2) - 1), own = BLOCK * block
    cdef double total = sizes_before[own] - sizes_before[start]
    total += sizes_before[start + 3 * BLOCK] - sizes_before[own + BLOCK]
    for i in range(start, start + 3 * BLOCK):
        moves += sizes[i] != 0
    for i in range(own, own + BLOCK):
        moves -= sizes[i] != 0
    return 2 / M_PI * (moves / total) * (moves / total) if total > 0 else 0
