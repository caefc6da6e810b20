"""Loops over unsynchronised ticks. Asset a's are the rows first[a] to last[a] of the arrays, with rising times."""

from libc.stdint cimport INT64_MAX, int64_t

import numpy as np


def refresh_rows(
    const int64_t[::1] times, *, const int64_t[::1] first, const int64_t[::1] last, int64_t[:, ::1] rows,
    int64_t[::1] refresh_times,
):
    """Write each refresh time, and each asset's latest row then. Return how many there are."""
    cdef int64_t[::1] unseen = np.array(first)
    cdef Py_ssize_t asset, count = 0, assets = first.shape[0]
    cdef int64_t now, row
    cdef bint is_over = False
    with nogil:
        while not is_over:
            now = times[unseen[0]]
            for asset in range(1, assets):
                now = max(now, times[unseen[asset]])
            for asset in range(assets):
                row = unseen[asset]
                while row < last[asset] and times[row + 1] <= now:
                    row += 1
                rows[count, asset] = row
                unseen[asset] = row + 1
                is_over |= row == last[asset]
            refresh_times[count] = now
            count += 1
    return count


def overlap_sums(
    const int64_t[::1] times, const double[::1] levels, *, const int64_t[::1] first, const int64_t[::1] last,
    int asset_bits, double[:, ::1] out,
):
    """Add each product of two overlapping returns to the row of the one that ends later, and half of each square.

    One pass takes all ticks in time order. The returns of another asset that overlap the one now ending, and that have
    ended themselves, add up to that asset's move since this return began. So each tick costs one vector step.
    """
    cdef Py_ssize_t asset, assets = first.shape[0]
    cdef int64_t[::1] row = np.array(first)  # of each asset's next tick
    cdef double[::1] latest = np.asarray(levels)[np.asarray(first)]
    cdef double[:, ::1] at_start = np.tile(latest, (assets, 1))  # all levels, when each asset's current return began
    # A tournament of the assets' next ticks tells which comes first.
    cdef Py_ssize_t leaves = 1 << asset_bits
    cdef int64_t[::1] tree = np.full(2 * leaves, INT64_MAX)
    cdef int64_t opening = np.asarray(times)[np.asarray(first)].min()
    cdef int64_t key = 0
    # The assets that ticked at the time `before`, and whose new starts are not yet noted.
    cdef int64_t[::1] just_ticked = np.empty(assets, np.int64)
    cdef Py_ssize_t waiting = 0
    cdef int64_t now, before = 0
    cdef double level, move
    with nogil:
        # A tick's key is its time, above the bits of its asset.
        for asset in range(assets):
            key = enter(&tree[0], leaves + asset, (times[row[asset]] - opening) << asset_bits | asset)
        while key != INT64_MAX:
            now = key >> asset_bits
            asset = key & (leaves - 1)
            level = levels[row[asset]]
            row[asset] += 1
            key = (times[row[asset]] - opening) << asset_bits | asset if row[asset] <= last[asset] else INT64_MAX
            key = enter(&tree[0], leaves + asset, key)

            # A return does not overlap one that ends as it starts, so its start is noted after all ticks of that time.
            while waiting and now != before:
                waiting -= 1
                copy(&latest[0], &at_start[just_ticked[waiting], 0], assets)
            move = level - latest[asset]
            add_moves(move, &latest[0], &at_start[asset, 0], &out[asset, 0], assets)
            out[asset, asset] += move * move / 2
            latest[asset] = level
            just_ticked[waiting] = asset
            waiting += 1
            before = now


cdef inline int64_t enter(int64_t *tree, Py_ssize_t node, int64_t key) noexcept nogil:
    """Replace a leaf of a tournament tree, and return the smallest key of all."""
    while node > 1:
        tree[node] = key
        key = min(key, tree[node ^ 1])
        node >>= 1
    return key


cdef inline void copy(const double *source, double *target, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        target[i] = source[i]


cdef inline void add_moves(
    double move, const double *now, const double *before, double *total, Py_ssize_t count
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        total[i] += move * (now[i] - before[i])
