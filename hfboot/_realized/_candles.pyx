"""A bar's variance from its body and wicks, for a row a day. docs/candles.md has the formulas and their reasons."""

from libc.math cimport NAN, fabs, sqrt

cdef enum:
    REACH = 4  # bars on each side that give the local size

cdef double BODY_WEIGHT = 0.3862943611198906  # 2 ln 2 - 1
# Of Brownian bars with variance one: the mean candle among the six smallest of eight, and the mean wick.
cdef double TRIMMED_MEAN = 0.785
cdef double MEAN_WICK = 0.4
# No local size is below this share of the day's mean one, since a few flat bars would make any move a jump.
cdef double LEAST_SIZE = 0.4
# A wick below this share of its bar's range is rounding error.
cdef double NO_WICK = 1e-7
# The factor's line is followed down to bars this many times calmer than typical, and to this share of the factor.
cdef double MOST_CALM = 3
cdef double LEAST_FACTOR = 0.25

# Each weight rises from 0 to 1 between two sizes, in local standard deviations.
cdef struct Ramp:
    double start
    double end

cdef Ramp BAD_WICK = Ramp(3, 7)
cdef Ramp JUMP = Ramp(4.2, 6.2)
cdef Ramp DOUBT = Ramp(3, 4.8)

cdef struct Bars:  # of one day
    Py_ssize_t n
    const double *body
    double *candle  # mended
    double *size  # the local standard deviation, in the candles' own terms
    double *wick_doubt  # the variance of the candle that comes of not knowing whether a wick is true
    double *middle  # of the range, from the bar's start
    double zero_wicks


cdef inline double weight_of(Ramp ramp, double score) noexcept nogil:
    return min((score - ramp.start) / (ramp.end - ramp.start), 1) if score > ramp.start else 0


cdef inline double positive_part(double x) noexcept nogil:
    return (x + fabs(x)) / 2  # with no branch, which the signs of returns would defeat


cdef inline double garman_klass(double body, double upper, double lower) noexcept nogil:
    cdef double span = fabs(body) + upper + lower
    return span * span / 2 - BODY_WEIGHT * body * body


cdef inline double calmness(double typical_size, double size) noexcept nogil:
    return min(typical_size / size, MOST_CALM)


cdef inline double trimmed_mean(const double *window, Py_ssize_t own) noexcept nogil:
    """The mean of a window without its own bar and the two largest others."""
    cdef Py_ssize_t k
    cdef double value, total = 0, largest = 0, second = 0
    for k in range(2 * REACH):
        value = window[k + (k >= own)]
        total += min(value, second)  # whichever is now out of the top two
        second = max(min(value, largest), second)
        largest = max(value, largest)  # in this order it shares no comparison with the minimum, and needs no branch
    return total / (2 * REACH - 2)


cdef void find_sizes(Bars *bars, const double *periodicity) noexcept nogil:
    cdef Py_ssize_t i, n = bars.n
    cdef double least = 0
    cdef double *adjusted = bars.middle  # which is not needed yet
    for i in range(n):
        adjusted[i] = bars.candle[i] / (TRIMMED_MEAN * periodicity[i] * periodicity[i])
    for i in range(REACH, n - REACH):
        bars.size[i] = sqrt(trimmed_mean(adjusted + i - REACH, REACH))
    for i in range(REACH):
        bars.size[i] = sqrt(trimmed_mean(adjusted, i))
        bars.size[n - 1 - i] = sqrt(trimmed_mean(adjusted + n - 1 - 2 * REACH, 2 * REACH - i))
    for i in range(n):
        least += bars.size[i]
    least *= LEAST_SIZE / n
    for i in range(n):
        bars.size[i] = max(bars.size[i], least) * periodicity[i]


cdef inline double badness(double wick, double other_wick, double body, double size) noexcept nogil:
    """A true burst moves the close too, so only a wick that dwarfs the rest of its bar is suspect."""
    cdef double rest = fabs(body) + min(other_wick, BAD_WICK.start * size)
    return weight_of(BAD_WICK, wick / size) if wick > 2 * rest else 0


cdef void mend(Bars *bars, Py_ssize_t i, double upper, double lower) noexcept nogil:
    cdef double body = bars.body[i], size = bars.size[i]
    cdef double of_upper = badness(upper, lower, body, size)
    cdef double of_lower = badness(lower, upper, body, size)
    cdef double weight = max(of_upper, of_lower)
    if weight == 0:
        return
    upper = MEAN_WICK * size if of_upper else upper
    lower = MEAN_WICK * size if of_lower else lower
    cdef double mended = garman_klass(body, upper, lower)
    cdef double excess = bars.candle[i] - mended
    bars.candle[i] = mended + (1 - weight) * excess
    bars.wick_doubt[i] = weight * (1 - weight) * excess * excess
    bars.middle[i] = (body + upper - lower) / 2


cdef bint read_day(Bars *bars, const double *high, const double *low, const double *periodicity) noexcept nogil:
    """Fill in the bars, and tell whether they are all there."""
    cdef Py_ssize_t i, zeros = 0
    cdef double upper, lower, total = 0
    for i in range(bars.n):
        upper = high[i] - positive_part(bars.body[i])
        lower = -positive_part(-bars.body[i]) - low[i]
        bars.candle[i] = garman_klass(bars.body[i], upper, lower)
    for i in range(bars.n):
        total += bars.candle[i]
    if not 0 < total < 1e300:
        return False
    find_sizes(bars, periodicity)
    for i in range(bars.n):
        upper = high[i] - positive_part(bars.body[i])
        lower = -positive_part(-bars.body[i]) - low[i]
        zeros += (upper <= NO_WICK * (high[i] - low[i])) + (lower <= NO_WICK * (high[i] - low[i]))
        bars.middle[i] = (high[i] + low[i]) / 2
        bars.wick_doubt[i] = 0
        if max(upper, lower) > BAD_WICK.start * bars.size[i]:
            mend(bars, i, upper, lower)
    bars.zero_wicks = zeros / (2.0 * bars.n)
    return True


cdef Bars room_for_bars(double[:, ::1] scratch):
    return Bars(scratch.shape[1], NULL, &scratch[0, 0], &scratch[1, 0], &scratch[2, 0], &scratch[3, 0], 0)


def fit_sums(
    const double[:, ::1] returns, *, const double[:, ::1] highs, const double[:, ::1] lows,
    const double[:, ::1] periodicity, const double[::1] typical_size, const double[::1] rough_factor,
    double[:, ::1] scratch, double[:, ::1] candles, double[:, ::1] squares, double[:, ::1] bounces,
    double[:, ::1] products, double[::1] mean_size, double[::1] zero_wicks,
):
    """Each day's weighted sums of the candles, the squared returns and the noise in those, times x^0, x^1 (and x^2).

    Here x is a bar's calmness less one. `products` are the sums of the first two's squares and of their product.
    A day that lacks a high or a low gets a `mean_size` of NaN.
    """
    cdef Bars bars = room_for_bars(scratch)
    cdef Py_ssize_t day, i
    cdef double calm, x, smooth, weight, unit, bounce, total_size, last_weight, last_x, last_gap
    cdef double g0, g1, g2, r0, r1, b0, b1, gg, gr, rr, candle, square
    with nogil:
        for day in range(returns.shape[0]):
            bars.body = &returns[day, 0]
            if not read_day(&bars, &highs[day, 0], &lows[day, 0], &periodicity[day, 0]):
                mean_size[day] = NAN
                continue
            g0 = g1 = g2 = r0 = r1 = b0 = b1 = gg = gr = rr = total_size = last_weight = last_x = last_gap = 0
            unit = sqrt(rough_factor[day])
            for i in range(bars.n):
                calm = calmness(typical_size[day], bars.size[i])
                x = calm - 1
                smooth = 1 - weight_of(JUMP, fabs(bars.body[i]) / (unit * bars.size[i]))
                # Equal precision would take the square. This leans to the wild bars, which make up a day's variance.
                weight = smooth * calm * sqrt(calm)
                candle = weight * bars.candle[i]
                square = weight * bars.body[i] * bars.body[i]
                g0 += candle
                g1 += candle * x
                g2 += candle * x * x
                r0 += square
                r1 += square * x
                gg += candle * candle
                gr += candle * square
                rr += square * square
                # A close's distances from the middles of the bars on its two sides share nothing but its own noise.
                bounce = -2 * last_weight * smooth * last_gap * bars.middle[i]
                b0 += bounce
                b1 += bounce * last_x
                last_weight = weight
                last_x = x
                last_gap = bars.body[i] - bars.middle[i]
                total_size += bars.size[i]
            candles[day, 0] = g0
            candles[day, 1] = g1
            candles[day, 2] = g2
            squares[day, 0] = r0
            squares[day, 1] = r1
            bounces[day, 0] = b0
            bounces[day, 1] = b1
            products[day, 0] = gg
            products[day, 1] = gr
            products[day, 2] = rr
            mean_size[day] = total_size / bars.n
            zero_wicks[day] = bars.zero_wicks


def variances(
    const double[:, ::1] returns, *, const double[:, ::1] highs, const double[:, ::1] lows,
    const double[:, ::1] periodicity, const double[::1] typical_size, const double[::1] factor,
    const double[::1] slope, const double[::1] dispersion, bint with_jumps, Py_ssize_t block_size,
    double[:, ::1] scratch, double[:, ::1] of_bars, double[:, ::1] jump_weights, double[:, ::1] block_errors,
    double[::1] total, double[::1] doubt, double[::1] smooth, double[::1] candles, double[::1] calm_candles,
    double[::1] squares, double[::1] zero_wicks,
):
    """Each day's variance and the parts of its error; `_Sums` in candle_variance.py describes them.

    `of_bars` and `jump_weights` may be None. A day that lacks a high or a low gets a `total` of NaN.
    """
    cdef Bars bars = room_for_bars(scratch)
    cdef Py_ssize_t day, i, block, end, blocks = block_errors.shape[1]
    cdef bint lists_bars = of_bars is not None
    cdef double calm, own_factor, candle, local, square, score, jump, unsure, other, other_error, gap, variance
    cdef double of_block, of_day, day_doubt, day_smooth, day_candles, day_calm, day_squares
    with nogil:
        for day in range(returns.shape[0]):
            bars.body = &returns[day, 0]
            if not read_day(&bars, &highs[day, 0], &lows[day, 0], &periodicity[day, 0]):
                total[day] = NAN
                continue
            of_day = day_doubt = day_smooth = day_candles = day_calm = day_squares = 0
            for block in range(blocks):
                end = (block + 1) * block_size if block + 1 < blocks else bars.n
                of_block = 0
                for i in range(block * block_size, end):
                    calm = calmness(typical_size[day], bars.size[i])
                    own_factor = max(factor[day] + slope[day] * (calm - 1), LEAST_FACTOR * factor[day])
                    candle = own_factor * bars.candle[i]
                    local = own_factor * bars.size[i] * bars.size[i]
                    square = bars.body[i] * bars.body[i]
                    variance = candle
                    jump = unsure = 0
                    if square > DOUBT.start * DOUBT.start * local:
                        score = sqrt(square / local)
                        jump = weight_of(JUMP, score)
                        unsure = weight_of(DOUBT, score)
                        # What the bar counts for if it holds a jump, and the variance of that.
                        other = square if with_jumps else local
                        other_error = 4 * square * local if with_jumps else dispersion[day] * local * local
                        gap = other - candle
                        variance += jump * gap
                        day_doubt += unsure * other_error
                        day_doubt += (unsure * (1 - jump) * (1 - jump) + (1 - unsure) * jump * jump) * gap * gap
                    of_day += variance
                    of_block += (1 - unsure) * candle * candle
                    day_doubt += own_factor * own_factor * bars.wick_doubt[i]
                    day_smooth += (1 - jump) * candle
                    day_candles += (1 - jump) * bars.candle[i]
                    day_calm += (1 - jump) * bars.candle[i] * calm
                    day_squares += (1 - jump) * square
                    if lists_bars:
                        of_bars[day, i] = variance
                        jump_weights[day, i] = jump
                # A candle's square has the mean (1 + v) s^4, and its variance is v s^4.
                block_errors[day, block] = dispersion[day] / (1 + dispersion[day]) * of_block
            total[day] = of_day
            doubt[day] = day_doubt
            smooth[day] = day_smooth
            candles[day] = day_candles
            calm_candles[day] = day_calm
            squares[day] = day_squares
            zero_wicks[day] = bars.zero_wicks
