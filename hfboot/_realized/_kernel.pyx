"""The flat-top realized kernel of two assets in refresh time, and its sums over blocks.

One asset is paired with itself. docs/kernel.md has the formulas.
"""

from libc.math cimport NAN, sqrt
from libc.stdint cimport int64_t, uint8_t

from hfboot._realized.flat_top cimport bandwidth_for, dot, lags_for_noise, weigh

import numpy as np

cdef enum:
    FEWEST_BLOCKS = 4

# The three products of a symmetric 2 x 2 matrix. The middle one is the sum of both off-diagonal entries.
cdef enum:
    YY, XY, XX


cdef struct Series:
    double *smooth  # the refresh returns without their jumps
    double *jump
    double *around  # the kernel's weighted sum of `smooth` around each return


cdef Py_ssize_t refresh(
    const double *y, const double *x, const uint8_t *is_jump, Py_ssize_t n, bint every_step, Series to_y, Series to_x
) noexcept nogil:
    """Sum the returns until both assets have moved, again and again, and return how many such sums there are."""
    cdef Py_ssize_t i, count = 0
    cdef bint y_moved = False, x_moved = False
    to_y.smooth[0] = to_y.jump[0] = to_x.smooth[0] = to_x.jump[0] = 0
    for i in range(n):
        if is_jump[i]:
            to_y.jump[count] += y[i]
            to_x.jump[count] += x[i]
        else:
            to_y.smooth[count] += y[i]
            to_x.smooth[count] += x[i]
        y_moved |= y[i] != 0
        x_moved |= x[i] != 0
        if every_step or (y_moved and x_moved):
            count += 1
            y_moved = x_moved = False
            to_y.smooth[count] = to_y.jump[count] = to_x.smooth[count] = to_x.jump[count] = 0
    return count + (y_moved or x_moved)


cdef inline void weigh_both(Series y, Series x, Py_ssize_t count, Py_ssize_t bandwidth) noexcept nogil:
    weigh(y.smooth, count, bandwidth, y.around)
    if x.around != y.around:
        weigh(x.smooth, count, bandwidth, x.around)


cdef inline void products(double *out, const double *y, const double *x, Series of_y, Series of_x, Py_ssize_t start,
                          Py_ssize_t end) noexcept nogil:
    out[YY] = dot(y + start, of_y.around + start, end - start)
    out[XY] = dot(y + start, of_x.around + start, end - start) + dot(x + start, of_y.around + start, end - start)
    out[XX] = dot(x + start, of_x.around + start, end - start)


cdef void add_jump_noise(double *out, double jump_y, double jump_x, Series y, Series x, Py_ssize_t start,
                         Py_ssize_t end) noexcept nogil:
    """A jump's square is not random, but its products with nearby returns are. Add their 3 x 3 covariance."""
    cdef Py_ssize_t i, row, column
    cdef double term[3]
    for i in range(start, end):
        term[YY] = 2 * jump_y * y.around[i]
        term[XY] = 2 * (jump_y * x.around[i] + jump_x * y.around[i])
        term[XX] = 2 * jump_x * x.around[i]
        for row in range(3):
            for column in range(3):
                out[3 * row + column] += term[row] * term[column] / (end - start)


cdef bint sum_blocks(
    Series y, Series x, Py_ssize_t count, Py_ssize_t number, double *block_sums, double *total, double *jump_noise
) noexcept nogil:
    """Fill so many blocks' sums and their total, and tell whether any step jumped."""
    cdef Py_ssize_t i, j, k, start, end
    cdef double jump_y, jump_x
    cdef bint jumped = False
    for j in range(number):
        start = j * count // number
        end = (j + 1) * count // number
        products(block_sums + 3 * j, y.smooth, x.smooth, y, x, start, end)
        for k in range(3):
            total[k] += block_sums[3 * j + k]
            block_sums[3 * j + k] *= count / <double> (number * (end - start))
        if jump_noise == NULL:
            continue
        jump_y = jump_x = 0
        for i in range(start, end):
            jump_y += y.jump[i]
            jump_x += x.jump[i]
            jumped |= (y.jump[i] != 0) | (x.jump[i] != 0)
        if jump_y or jump_x:  # the block and its two neighbours give the returns' size around the jump
            start = max(0, j - 1) * count // number
            end = min(number, j + 2) * count // number
            add_jump_noise(jump_noise, jump_y, jump_x, y, x, start, end)
    return jumped


def sums(
    const double[:, ::1] y_returns, const double[:, ::1] x_returns, *, const uint8_t[:, ::1] is_jump,
    Py_ssize_t least_lags, bint from_noise, bint with_jumps, Py_ssize_t fewest, double[:, ::1] total,
    double[:, :, ::1] block_sums, double[:, :, ::1] jump_noise, int64_t[::1] returns_used, int64_t[::1] blocks,
    int64_t[::1] noise_lags, double[:, ::1] left_out,
):
    """Fill the fields of KernelSums, which start as zeros. With no lags, every step counts."""
    cdef Py_ssize_t day, i, count, least, bandwidth, n = y_returns.shape[1]
    cdef bint jumped, alone = &y_returns[0, 0] == &x_returns[0, 0]
    cdef double[:, ::1] room = np.empty((6, n + 1))
    cdef Series y = Series(&room[0, 0], &room[1, 0], &room[2, 0])
    cdef Series x = Series(&room[3, 0], &room[4, 0], &room[5, 0])
    if alone:
        x.around = y.around
    with nogil:
        for day in range(y_returns.shape[0]):
            count = refresh(&y_returns[day, 0], &x_returns[day, 0], &is_jump[day, 0], n, not least_lags, y, x)
            returns_used[day] = count
            blocks[day] = FEWEST_BLOCKS
            if count < fewest:
                total[day, YY] = total[day, XY] = total[day, XX] = NAN
                continue

            least = least_lags
            if from_noise:
                least = lags_for_noise(y.smooth, count, y.around)
                if not alone:
                    least = max(least, lags_for_noise(x.smooth, count, x.around))
            noise_lags[day] = least
            bandwidth = 0
            if least:
                bandwidth = bandwidth_for(y.smooth, count, least, y.around, &left_out[day, 0])
                if not alone:
                    bandwidth = max(bandwidth, bandwidth_for(x.smooth, count, least, x.around, &left_out[day, 1]))
                bandwidth = min(bandwidth, count - 1)
            weigh_both(y, x, count, bandwidth)

            blocks[day] = max(FEWEST_BLOCKS, <Py_ssize_t> (count / max(sqrt(count / 2.0), 2 * bandwidth)))
            jumped = sum_blocks(
                y, x, count, blocks[day], &block_sums[day, 0, 0], &total[day, 0],
                &jump_noise[day, 0, 0] if with_jumps else NULL,
            )
            if jumped:
                for i in range(count):
                    y.smooth[i] += y.jump[i]
                    x.smooth[i] += x.jump[i]
                weigh_both(y, x, count, bandwidth)
            if with_jumps:
                products(&total[day, 0], y.smooth, x.smooth, y, x, 0, count)
            if total[day, YY] <= 0 or total[day, XX] <= 0:
                total[day, YY] = total[day, XY] = total[day, XX] = NAN


def lags_of_days(const double[:, ::1] returns, *, int64_t[::1] out):
    """Fill in the lags that each day's noise calls for, on the day's own grid."""
    cdef Py_ssize_t day
    cdef double[::1] room = np.empty(returns.shape[1] + 1)
    with nogil:
        for day in range(returns.shape[0]):
            out[day] = lags_for_noise(&returns[day, 0], returns.shape[1], &room[0])


def block_variances(
    const double[:, :, ::1] block_sums, *, const double[:, :, ::1] jump_noise, const int64_t[::1] returns_used,
    const int64_t[::1] blocks, const int64_t[::1] noise_lags, const double[:, ::1] gradient,
    double[::1] standard_error, float[:, ::1] deviation, double[::1] jump_share,
):
    """Fill the fields of BlockVariances. `deviation` starts as zeros, and `gradient` has a row for each product."""
    cdef Py_ssize_t day, j, k, last
    cdef double length, reach, factor, gap, part, total, of_jumps
    cdef double[::1] of_blocks = np.empty(block_sums.shape[1])
    with nogil:
        for day in range(blocks.shape[0]):
            total = 0
            for j in range(3):
                for k in range(3):
                    total += jump_noise[day, j, k] * gradient[j, day] * gradient[k, day]
            total = of_jumps = 0 if total < 0 else total

            # Both factors come from simulation: for the covariance that neighbouring blocks share, and for a short day.
            # A kernel that is widened for lasting noise ties together the returns within a third of those lags.
            length = returns_used[day] / <double> blocks[day]
            reach = max(1, min(noise_lags[day] / 3.0, length / 2))
            factor = length / (length - reach) * (1 + 8 * reach / returns_used[day])
            # Differences between neighbours take out the moving level of volatility. An end block has its one twice.
            last = blocks[day] - 1
            of_blocks[0] = 0
            for j in range(last):
                gap = 0
                for k in range(3):
                    gap += (block_sums[day, j + 1, k] - block_sums[day, j, k]) * gradient[k, day]
                part = factor * gap * gap / 4
                of_blocks[j] += part * (1 + (j == 0))
                of_blocks[j + 1] = part * (1 + (j + 1 == last))
            for j in range(last + 1):
                total += of_blocks[j]
            standard_error[day] = sqrt(total)
            jump_share[day] = of_jumps / total
            for j in range(last + 1):
                deviation[day, j] = <float> sqrt(of_blocks[j] / total)


cdef double bounce_of(const double *r, Py_ssize_t n) noexcept nogil:
    """The sum of the products of neighbouring returns, in its own standard errors."""
    cdef Py_ssize_t i
    cdef double product, total = 0, squares = 0
    for i in range(1, n):
        product = r[i] * r[i - 1]
        total += product
        squares += product * product
    return total / sqrt(squares) if squares else 0


def bounce(const double[:, ::1] y, const double[:, ::1] x, *, double[:, ::1] out):
    cdef Py_ssize_t day
    with nogil:
        for day in range(y.shape[0]):
            out[day, 0] = bounce_of(&y[day, 0], y.shape[1])
            out[day, 1] = out[day, 0] if &x[0, 0] == &y[0, 0] else bounce_of(&x[day, 0], x.shape[1])
