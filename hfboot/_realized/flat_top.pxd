# The flat-top Tukey-Hanning kernel of one series of returns, and the choice of its bandwidth. See docs/kernel.md.

from libc.math cimport M_PI, M_PI_2, ceil, cos, fabs, log, pow, sin, sqrt

cdef enum:
    SURE = 3  # standard errors
    MOST_DIRECT_LAGS = 16  # beyond which running sums are quicker than a pass for each lag


cdef inline double dot(const double *a, const double *b, Py_ssize_t count) noexcept nogil:
    """In four sums, so that no addition waits for the one before it."""
    cdef Py_ssize_t i, whole = count - count % 4
    cdef double first = 0, second = 0, third = 0, fourth = 0
    for i in range(0, whole, 4):
        first += a[i] * b[i]
        second += a[i + 1] * b[i + 1]
        third += a[i + 2] * b[i + 2]
        fourth += a[i + 3] * b[i + 3]
    for i in range(whole, count):
        first += a[i] * b[i]
    return (first + second) + (third + fourth)


cdef inline void accumulate(const double *r, Py_ssize_t count, double *price) noexcept nogil:
    cdef Py_ssize_t i
    cdef double level = 0
    price[0] = 0
    for i in range(count):
        level += r[i]
        price[i + 1] = level


cdef inline double weight(Py_ssize_t lag, Py_ssize_t bandwidth) noexcept nogil:
    return pow(cos(M_PI_2 * (lag - 1) / bandwidth), 2) if lag <= bandwidth else 0


cdef inline void add_one_side(
    const double *r, Py_ssize_t count, Py_ssize_t stride, Py_ssize_t bandwidth, double factor, double *out
) noexcept nogil:
    """Add the weighted sum of the returns before each one, in a time that does not grow with the bandwidth H.

    With t = pi / H, the weight of lag h is (1 + cos((h - 1) t)) / 2. So the sum is the mean of a plain running sum and
    of the real part of one that turns by t at each step. The return that leaves it has turned by pi, to minus itself.
    """
    cdef Py_ssize_t i
    cdef double cosine = cos(M_PI / bandwidth), sine = sin(M_PI / bandwidth)
    cdef double plain = 0, real = 0, imaginary = 0, entering, leaving, turned
    for i in range(count):
        out[i * stride] += factor * (plain + real) / 2
        entering = r[i * stride]
        leaving = r[(i - bandwidth) * stride] if i >= bandwidth else 0
        plain += entering - leaving
        turned = cosine * real + (entering + leaving - sine * imaginary)
        imaginary = sine * real + cosine * imaginary
        real = turned


cdef inline void weigh(const double *r, Py_ssize_t count, Py_ssize_t bandwidth, double *out) noexcept nogil:
    """The kernel's weighted sum around each return."""
    cdef Py_ssize_t i, lag
    cdef double w
    for i in range(count):
        out[i] = r[i]
    if bandwidth > MOST_DIRECT_LAGS:
        add_one_side(r, count, 1, bandwidth, 1, out)
        add_one_side(r + count - 1, count, -1, bandwidth, 1, out + count - 1)
        return
    for lag in range(1, bandwidth + 1):
        w = weight(lag, bandwidth)
        for i in range(count - lag):
            out[i] += w * r[i + lag]
        for i in range(count - lag):
            out[i + lag] += w * r[i]


cdef inline Py_ssize_t widened(Py_ssize_t bandwidth) noexcept nogil:
    return 2 * bandwidth + 6


cdef inline double gain_from_widening(
    const double *r, Py_ssize_t count, Py_ssize_t narrow, double *terms
) noexcept nogil:
    """What the wider kernel adds to the variance, in the standard errors that this has if it adds only chance."""
    cdef Py_ssize_t i, lag, wide = widened(narrow)
    cdef double extra, gain, variance
    for i in range(count):
        terms[i] = 0
    if wide > 2 * MOST_DIRECT_LAGS:
        add_one_side(r, count, 1, wide, 1, terms)
        add_one_side(r, count, 1, narrow, -1, terms)
    else:
        for lag in range(2, min(wide + 1, count)):
            extra = weight(lag, wide) - weight(lag, narrow)
            for i in range(count - lag):
                terms[i + lag] += extra * r[i]
    gain = dot(terms, r, count)
    for i in range(count):
        terms[i] *= r[i]
    variance = dot(terms, terms, count)
    return gain / sqrt(variance) if variance else 0


cdef inline double remedi_at_lag_one(const double *price, Py_ssize_t count, Py_ssize_t window) noexcept nogil:
    """The sum of ReMeDI's products, over the prices of so many returns."""
    cdef Py_ssize_t i
    cdef double total = 0
    for i in range(2 * window, count - window):
        total += (price[i + 1] - price[i + 1 + window]) * (price[i] - price[i - 2 * window])
    return total


cdef inline Py_ssize_t lags_for_noise(const double *r, Py_ssize_t count, double *room) noexcept nogil:
    """Enough lags for lasting noise that a day could hide, or for what ReMeDI shows of it. `room` holds count + 1."""
    cdef Py_ssize_t window = 1
    cdef double variance, memory, chance, root = sqrt(count)
    cdef double lags = <Py_ssize_t> (pow(count, 0.4) + 1e-9)  # whole at an exact power, however that was rounded
    weigh(r, count, <Py_ssize_t> lags, room)
    variance = max(dot(r, room, count), dot(r, r, count) / root)
    accumulate(r, count, room)
    while 8 * window * window * window <= count and variance > 0:
        # The noise's autocovariance at lag one, over a return's variance; and its standard error if there is no noise.
        memory = fabs(remedi_at_lag_one(room, count, window)) / variance
        chance = sqrt((5 * pow(window, 3) + window) / 3) / root
        # A longer window asks for more lags, and so must be surer.
        if memory > sqrt(2 * log(2 * window)) * chance:
            # The noise's sum of autocovariances, S, is about `window * memory`. It biases the kernel by a multiple of
            # S / H^2, and the standard error is a multiple of sqrt(H / count). This keeps the two in proportion.
            lags = max(lags, min(5 * pow(window * memory * root, 0.4), count / 6.0))
        window *= 2
    return <Py_ssize_t> lags


cdef inline Py_ssize_t bandwidth_for(
    const double *r, Py_ssize_t count, Py_ssize_t least, double *room, double *left_out
) noexcept nogil:
    """Enough lags for the bounce that lag one shows, or many more if a wider kernel surely gives another answer."""
    cdef double squares = dot(r, r, count), lag_1 = dot(r, r + 1, count - 1)
    cdef double noise_ratio = -lag_1 / max(squares + 2 * lag_1, squares / sqrt(count))
    cdef Py_ssize_t bandwidth = max(least, <Py_ssize_t> ceil(4 * sqrt(max(0, noise_ratio))))
    left_out[0] = gain_from_widening(r, count, bandwidth, room)
    if fabs(left_out[0]) >= SURE:
        bandwidth = max(widened(bandwidth), <Py_ssize_t> (sqrt(count) / 2))
        left_out[0] = gain_from_widening(r, count, bandwidth, room)
    return bandwidth
