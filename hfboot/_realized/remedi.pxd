# The ReMeDI estimator's sum: Li and Linton (2022), with the windows k and 2k.

cdef inline double remedi_term(const double *price, Py_ssize_t lag, Py_ssize_t window) noexcept nogil:
    # The two changes do not overlap, so of their product only the noise at the two inner ends has a mean.
    return (price[lag] - price[lag + window]) * (price[0] - price[-2 * window])


cdef inline double remedi_sum(const double *price, Py_ssize_t terms, Py_ssize_t lag, Py_ssize_t window) noexcept nogil:
    """Sum so many terms, the first of which reaches back to `price[0]`. Four sums keep additions from waiting."""
    cdef Py_ssize_t i, whole = terms - terms % 4
    cdef double first = 0, second = 0, third = 0, fourth = 0
    price += 2 * window
    for i in range(0, whole, 4):
        first += remedi_term(price + i, lag, window)
        second += remedi_term(price + i + 1, lag, window)
        third += remedi_term(price + i + 2, lag, window)
        fourth += remedi_term(price + i + 3, lag, window)
    for i in range(whole, terms):
        first += remedi_term(price + i, lag, window)
    return (first + second) + (third + fourth)
