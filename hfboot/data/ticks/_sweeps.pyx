"""Passes over one column of ticks. Run r has the rows from edges[r] to edges[r + 1], in time order."""

from libc.stdint cimport int32_t, int64_t, uint8_t

ctypedef fused cell:
    double
    int64_t
    int32_t


def gather_by_code(const cell[::1] values, *, const int32_t[::1] codes, int64_t[::1] places, cell[::1] out):
    """Write each code's values side by side and in their order, from its place on. This moves the places."""
    cdef Py_ssize_t row
    with nogil:
        for row in range(values.shape[0]):
            out[places[codes[row]]] = values[row]
            places[codes[row]] += 1


def keep(const cell[::1] values, *, const uint8_t[::1] kept, cell[::1] out):
    """Copy the values that are kept, of which there are as many as `out` holds."""
    cdef Py_ssize_t row = 0, count = 0
    with nogil:
        while count < out.shape[0]:
            out[count] = values[row]
            count += kept[row]
            row += 1


def total_by_code(const int32_t[::1] codes, *, const double[::1] weights, double[::1] out):
    """Add to each code's total the weights of its rows, or with no weights their number. NaN counts for nothing."""
    cdef Py_ssize_t row
    cdef bint has_weights = weights is not None
    with nogil:
        for row in range(codes.shape[0]):
            if not has_weights:
                out[codes[row]] += 1
            elif weights[row] > 0:
                out[codes[row]] += weights[row]


def count_by_run(const uint8_t[::1] mask, *, const int64_t[::1] edges, int64_t[::1] out):
    cdef Py_ssize_t run, row, count
    with nogil:
        for run in range(edges.shape[0] - 1):
            count = 0
            for row in range(edges[run], edges[run + 1]):
                count += mask[row]
            out[run] = count


def merge_sizes(double[::1] sizes, *, const uint8_t[::1] is_last):
    """Give each stamp's last row the sum of the sizes that are known."""
    cdef Py_ssize_t row
    with nogil:
        for row in range(sizes.shape[0] - 1):
            if not is_last[row] and sizes[row] == sizes[row]:
                sizes[row + 1] = sizes[row] + (sizes[row + 1] if sizes[row + 1] == sizes[row + 1] else 0)


def find_bar_ends(
    const int64_t[::1] stamps, *, const double[::1] sizes, const int64_t[::1] edges, double least, uint8_t[::1] out
):
    """Mark the last row of each stamp at which the bar has reached this size, or with no sizes this many rows."""
    cdef Py_ssize_t run, row
    cdef double total
    cdef bint has_sizes = sizes is not None
    with nogil:
        for run in range(edges.shape[0] - 1):
            total = 0
            for row in range(edges[run], edges[run + 1]):
                total += sizes[row] if has_sizes else 1
                if row + 1 == edges[run + 1] or (total >= least and stamps[row + 1] > stamps[row]):
                    out[row] = True
                    total = 0
