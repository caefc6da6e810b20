"""Passes over one column of ticks. Run r has the rows from edges[r] to edges[r + 1], in time order."""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport qsort

ctypedef fused cell:
    double
    int64_t
    int32_t

cdef enum:
    REACH = 25  # neighbours on each side
    SHORT = 32  # values, which are sorted by insertion

cdef double DEVIATIONS = 10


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


cdef int compare(const void *first, const void *second) noexcept nogil:
    cdef double difference = (<const double *>first)[0] - (<const double *>second)[0]
    return (difference > 0) - (difference < 0)


cdef inline double median_of(double *values, Py_ssize_t count) noexcept nogil:
    """This sorts the values."""
    cdef Py_ssize_t at, place
    cdef double value
    if count > SHORT:
        qsort(values, count, sizeof(double), compare)
    for at in range(1, count):
        value = values[at]
        place = at
        while place > 0 and values[place - 1] > value:
            values[place] = values[place - 1]
            place -= 1
        values[place] = value
    return (values[(count - 1) // 2] + values[count // 2]) / 2


def merge_prices(double[::1] prices, *, const double[::1] sizes, const uint8_t[::1] is_last):
    """Give each stamp's last row the mean price by size, or the median where there are no sizes."""
    cdef Py_ssize_t last, row, first = 0
    cdef double total, excess
    cdef bint has_sizes = sizes is not None
    with nogil:
        for last in range(prices.shape[0]):
            if not is_last[last]:
                continue
            if last > first:
                total = 0
                excess = 0  # over the last price, so that equal prices stay exactly as they are
                for row in range(first, last + 1 if has_sizes else first):
                    if sizes[row] > 0:
                        total += sizes[row]
                        excess += sizes[row] * (prices[row] - prices[last])
                if total > 0:
                    prices[last] += excess / total
                else:
                    prices[last] = median_of(&prices[first], last + 1 - first)
            first = last + 1


def merge_sizes(double[::1] sizes, *, const uint8_t[::1] is_last):
    """Give each stamp's last row the sum of the sizes that are known."""
    cdef Py_ssize_t row
    with nogil:
        for row in range(sizes.shape[0] - 1):
            if not is_last[row] and sizes[row] == sizes[row]:
                sizes[row + 1] = sizes[row] + (sizes[row + 1] if sizes[row + 1] == sizes[row + 1] else 0)


cdef struct Median:
    double value
    Py_ssize_t below  # how many of the window's prices are under it
    Py_ssize_t up_to  # and how many are not over it


cdef inline void count_in(Median *median, double price, Py_ssize_t change) noexcept nogil:
    median.below += change * (price < median.value)
    median.up_to += change * (price <= median.value)


cdef inline void settle(Median *median, const double *window, Py_ssize_t count) noexcept nogil:
    """Step from price to price until the lower median is reached. On a grid of ticks it seldom moves."""
    cdef Py_ssize_t at, rank = (count - 1) // 2
    cdef double sign, price, nearest
    while not median.below <= rank < median.up_to:
        sign = 1 if median.up_to <= rank else -1
        nearest = INFINITY
        for at in range(count):
            price = sign * window[at]
            nearest = min(nearest, price if price > sign * median.value else INFINITY)
        median[0] = Median(sign * nearest, 0, 0)
        for at in range(count):
            count_in(median, window[at], 1)


cdef void gaps_from_medians(const double *prices, Py_ssize_t count, double *gaps) noexcept nogil:
    cdef Py_ssize_t row, first
    cdef Median median = Median(prices[0], 0, 0)
    for row in range(min(REACH, count)):
        count_in(&median, prices[row], 1)
    for row in range(count):
        if row + REACH < count:
            count_in(&median, prices[row + REACH], 1)
        if row > REACH:
            count_in(&median, prices[row - REACH - 1], -1)
        first = max(row - REACH, 0)
        settle(&median, prices + first, min(row + REACH + 1, count) - first)
        gaps[row] = fabs(prices[row] - median.value)


def find_outliers(const double[::1] prices, *, double least, double margin, double[::1] gaps, uint8_t[::1] out):
    """Mark one run's prices whose gap from the local median is over `least`, and over ten times the local mean gap.

    Both must be passed by the margin, so that rounding decides nothing. `gaps` is scratch space.
    """
    cdef Py_ssize_t row, at, first, stop, count = prices.shape[0]
    cdef double total
    with nogil:
        gaps_from_medians(&prices[0], count, &gaps[0])
        for row in range(count):
            if gaps[row] > least + margin:
                first = max(row - REACH, 0)
                stop = min(row + REACH + 1, count)
                total = 0
                for at in range(first, stop):
                    total += gaps[at]
                out[row] = gaps[row] > DEVIATIONS * total / (stop - first) + margin


def find_moves(const double[::1] prices, *, double margin, double[::1] out):
    """Write the sizes of the changes in price that are over the margin, and return how many there are."""
    cdef Py_ssize_t row, count = 0
    with nogil:
        for row in range(1, prices.shape[0]):
            out[count] = fabs(prices[row] - prices[row - 1])
            count += out[count] > margin
    return count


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
