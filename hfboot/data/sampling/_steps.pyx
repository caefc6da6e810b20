"""The passes from bars to steps, over the sessions of all assets. Session s has the prices at first[s] to last[s]."""

from libc.math cimport fabs
from libc.stdint cimport int64_t, uint8_t

cdef extern from *:  # a constant that the compiler knows, so that it need not divide
    const int64_t MINUTE "60000000000LL"

cdef double SPIKE = 10  # times the day's usual move
cdef double UNDONE = 0.2  # the share of a spike that may remain
cdef double WILD_OPEN = 2  # times as far; the first price of a day is often far off without being false
cdef Py_ssize_t NEIGHBOURS = 5  # on each side


def find_seconds(const int64_t[::1] instants, *, const int64_t[::1] first, const int64_t[::1] last, uint8_t[::1] out):
    """Tell the sessions that have a price at other than a whole minute."""
    cdef Py_ssize_t session
    cdef int64_t row, final
    with nogil:
        for session in range(first.shape[0]):
            row = first[session]
            final = last[session]
            while row <= final and instants[row] % MINUTE == 0:
                row += 1
            out[session] = row <= final


def locate(
    const int64_t[::1] instants, *, const int64_t[::1] first, const int64_t[::1] last, const int64_t[::1] origins,
    const int64_t[::1] steps, const int64_t[::1] lengths, int64_t[::1] starts, int64_t[::1] ends, int64_t[::1] before,
    int64_t[::1] after,
):
    """Write when each step starts and ends, and where the latest price is before each grid and after each step."""
    cdef Py_ssize_t session, _, at = 0
    cdef int64_t position, final, now, step
    with nogil:
        for session in range(first.shape[0]):
            position = first[session]
            final = last[session]
            now = origins[session]
            step = steps[session]
            while position < final and instants[position + 1] <= now:
                position += 1
            before[session] = position
            for _ in range(lengths[session]):
                starts[at] = now
                now += step
                while position < final and instants[position + 1] <= now:
                    position += 1
                ends[at] = now
                after[at] = position
                at += 1


def read_steps(
    const double[::1] closes, *, const double[::1] highs, const double[::1] lows, const uint8_t[::1] traded,
    const double[::1] openings, const int64_t[::1] lengths, const int64_t[::1] before, const int64_t[::1] after,
    double[::1] prices, double[::1] rises, double[::1] falls, uint8_t[::1] has_traded, int64_t[::1] idle,
):
    """Write each step's last price, whether it traded, and its highest and lowest price over the one at its start.

    Each session's grid starts at its price in `openings`, and `idle` gets its number of steps with no new price.
    The highs and lows may be None, and then the rises and falls are too.
    """
    cdef Py_ssize_t session, _, at = 0
    cdef int64_t row, final, count
    cdef double old, new, high, low
    cdef uint8_t any_trade
    cdef bint has_range = highs is not None
    with nogil:
        for session in range(lengths.shape[0]):
            row = before[session]
            new = openings[session]
            count = 0
            for _ in range(lengths[session]):
                final = after[at]
                count += row == final
                old = new
                high = low = old
                any_trade = False
                while row < final:
                    row += 1
                    new = closes[row]
                    any_trade |= traded[row]
                    if has_range:
                        high = highs[row] if highs[row] > high else high
                        if lows[row] > 0:
                            low = lows[row] if lows[row] < low else low
                prices[at] = new
                has_traded[at] = any_trade
                if has_range:
                    rises[at] = max(high, new) / old
                    falls[at] = min(low, new) / old
                at += 1
            idle[session] = count


def to_returns(double[::1] logs, *, const double[::1] openings, const int64_t[::1] lengths):
    """Turn the log price after each step into its change. `openings` has that before each session's first step."""
    cdef Py_ssize_t session, at, start = 0
    with nogil:
        for session in range(lengths.shape[0]):
            for at in range(start + lengths[session] - 1, start, -1):
                logs[at] -= logs[at - 1]
            if lengths[session]:
                logs[start] -= openings[session]
            start += lengths[session]


cdef double total_size(const double *values, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i
    cdef double total = 0
    for i in range(count):
        total += fabs(values[i])
    return total


cdef inline bint is_undone(double leap, double then, double least) noexcept nogil:
    cdef double size = min(fabs(leap), fabs(then))
    return size > least and fabs(leap + then) < UNDONE * size


cdef bint stands_out(const double *returns, Py_ssize_t count, Py_ssize_t place, double size) noexcept nogil:
    """Whether a leap at a place of its day, and the return after it, dwarf both its other moves and their neighbours.

    The night before the day is at the place -1.
    """
    cdef Py_ssize_t i, others = 0, moves = 0, neighbours = 0
    cdef double total = 0, nearby = 0
    for i in range(count):
        if i == place or i == place + 1:
            continue
        total += fabs(returns[i])
        moves += returns[i] != 0
        if place - NEIGHBOURS <= others < place + NEIGHBOURS:
            nearby += fabs(returns[i])
            neighbours += 1
        others += 1
    if not moves:
        return False
    return size > (SPIKE * WILD_OPEN if place <= 0 else SPIKE) * max(total / moves, nearby / neighbours / 2)


def find_spikes(
    const double[::1] returns, *, const double[::1] nights, const int64_t[::1] offsets, const int64_t[::1] assets,
    uint8_t[::1] out,
):
    """Mark the days with a leap that the next return undoes. A bad first or last price pairs with the night beside it.

    Asset a has the days from assets[a] to assets[a + 1], and day d the returns from offsets[d] to offsets[d + 1].
    `nights` has the return before each day, or zero.
    """
    cdef Py_ssize_t asset, first, stop, day, count, place
    cdef const double *own
    cdef double total, least, leap, then
    if not returns.shape[0]:
        return
    with nogil:
        for asset in range(assets.shape[0] - 1):
            first = assets[asset]
            stop = assets[asset + 1]
            total = 0
            for day in range(first, stop):
                total += fabs(nights[day]) + total_size(&returns[0] + offsets[day], offsets[day + 1] - offsets[day])
            least = SPIKE / 2 * total / (offsets[stop] - offsets[first] + stop - first)
            for day in range(first, stop):
                own = &returns[0] + offsets[day]
                count = offsets[day + 1] - offsets[day]
                for place in range(-1, count):
                    leap = own[place] if place >= 0 else nights[day]
                    if not fabs(leap) > least:
                        continue
                    if place + 1 < count:
                        then = own[place + 1]
                    else:
                        then = nights[day + 1] if day + 1 < stop else 0
                    if is_undone(leap, then, least) and stands_out(own, count, place, min(fabs(leap), fabs(then))):
                        out[day] = True
