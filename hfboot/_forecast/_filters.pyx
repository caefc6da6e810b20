"""The passes over assets x days of the models of risk. A day is usable if its variance is above zero."""

cimport cython
from libc.math cimport NAN, exp, isnan, log, sqrt

import numpy as np

cdef enum:
    WEEK = 5
    MONTH = 22
    TERMS = 6


# The columns of the terms, as in pooled_har.py. The first is the constant.
cdef enum:
    LOG_DAY = 1
    LOG_WEEK = 2
    LOG_MONTH = 3
    SHOCK = 4
    WEEKS_SHOCK = 5


cdef inline double clip(double value, double low, double high) noexcept nogil:
    return low if value < low else high if value > high else value


@cython.final
@cython.initializedcheck(False)
cdef class Terms:
    """One asset's HAR terms, with a row for each usable day, in units of its level."""

    cdef double[:, ::1] rows
    cdef double[::1] variances
    cdef Py_ssize_t[::1] dates
    cdef Py_ssize_t count
    cdef double level, furthest, largest_shock

    def __init__(self, Py_ssize_t days, double furthest, double largest_shock):
        self.rows = np.ones((days, TERMS))
        self.variances = np.empty(days)
        self.dates = np.empty(days, np.intp)
        self.furthest = furthest
        self.largest_shock = largest_shock

    cdef void fill(self, const double[:] variance, const double[:] returns) noexcept nogil:
        cdef double[:, ::1] rows = self.rows
        cdef double[::1] variances = self.variances
        cdef Py_ssize_t date, day, count = 0
        cdef double log_limit = log(self.furthest)
        cdef double log_level = 0, shock
        cdef double week = 0, month = 0, shocks = 0  # moving sums
        for date in range(variance.shape[0]):
            if variance[date] > 0:
                self.dates[count] = date
                rows[count, LOG_DAY] = log(variance[date])
                log_level += rows[count, LOG_DAY]
                count += 1
        log_level /= count
        self.count = count
        self.level = exp(log_level)

        for day in range(count):
            date = self.dates[day]
            variances[day] = clip(variance[date] / self.level, 1 / self.furthest, self.furthest)
            shock = 0 if isnan(returns[date]) else returns[date] / sqrt(variance[date])
            rows[day, LOG_DAY] = clip(rows[day, LOG_DAY] - log_level, -log_limit, log_limit)
            rows[day, SHOCK] = clip(shock, -self.largest_shock, self.largest_shock)
            week += variances[day] - (variances[day - WEEK] if day >= WEEK else 0)
            month += variances[day] - (variances[day - MONTH] if day >= MONTH else 0)
            shocks += rows[day, SHOCK] - (rows[day - WEEK, SHOCK] if day >= WEEK else 0)
            rows[day, LOG_WEEK] = log(week / min(day + 1, <Py_ssize_t>WEEK))
            rows[day, LOG_MONTH] = log(month / min(day + 1, <Py_ssize_t>MONTH))
            rows[day, WEEKS_SHOCK] = shocks / min(day + 1, <Py_ssize_t>WEEK)


def har_products(
    const double[:, :] variance,
    const double[:, :] returns,
    *,
    const Py_ssize_t[::1] assets,
    Py_ssize_t warm_up,
    double furthest,
    double largest_shock,
    double[:, :, ::1] products,
):
    """Sum each asset's products of the six terms and the next day's log variance, into assets x 7 x 7."""
    cdef Terms terms = Terms(variance.shape[1], furthest, largest_shock)
    cdef double[:, ::1] rows = terms.rows
    cdef Py_ssize_t asset, day, i, j
    cdef double row[TERMS + 1]
    cdef double sums[TERMS + 1][TERMS + 1]
    with nogil:
        for asset in range(assets.shape[0]):
            terms.fill(variance[assets[asset]], returns[assets[asset]])
            for i in range(TERMS + 1):
                for j in range(i + 1):
                    sums[i][j] = 0
            for day in range(warm_up, terms.count):
                for i in range(TERMS):
                    row[i] = rows[day - 1, i]
                row[TERMS] = rows[day, LOG_DAY]
                for i in range(TERMS + 1):
                    for j in range(i + 1):
                        sums[i][j] += row[i] * row[j]
            for i in range(TERMS + 1):
                for j in range(i + 1):
                    products[asset, i, j] = sums[i][j]
                    products[asset, j, i] = sums[i][j]


def har_forecasts(
    const double[:, :] variance,
    const double[:, :] returns,
    *,
    const Py_ssize_t[::1] assets,
    Py_ssize_t warm_up,
    double furthest,
    double largest_shock,
    const double[::1] params,
    const double[::1] weights,
    double[:, ::1] forecasts,
    double[::1] levels,
    double[:, ::1] latest,
    double[:, ::1] scores,
):
    """Write the forecast of each usable day after the warm-up, NaN on other days, and tomorrow's in the last column.

    `latest` gets tomorrow's terms. Each date's row of `scores` gains the assets' weighted errors times their terms.
    """
    cdef Terms terms = Terms(variance.shape[1], furthest, largest_shock)
    cdef double[:, ::1] rows = terms.rows
    cdef Py_ssize_t asset, date, day, i
    cdef double fitted, error
    with nogil:
        for asset in range(assets.shape[0]):
            terms.fill(variance[assets[asset]], returns[assets[asset]])
            levels[asset] = terms.level
            forecasts[asset, :] = NAN
            for day in range(warm_up, terms.count + 1):
                fitted = 0
                for i in range(TERMS):
                    fitted += params[i] * rows[day - 1, i]
                date = terms.dates[day] if day < terms.count else variance.shape[1]
                forecasts[asset, date] = terms.level * exp(fitted)
                if day < terms.count:
                    error = weights[asset] * (rows[day, LOG_DAY] - fitted)
                    for i in range(TERMS):
                        scores[date, i] += error * rows[day - 1, i]
            for i in range(TERMS):
                latest[asset, i] = rows[terms.count - 1, i]


def heavy_equation(
    const double[:, ::1] measures,
    const double[:, ::1] outcomes,
    *,
    const double[::1] params,
    double[::1] gradient,
    double[:, ::1] forecasts = None,
    double[:, :, ::1] slopes = None,
):
    """Return the sum of ln h + y / h over the outcomes y, where h is 1 and then omega + alpha measure + beta h.

    A day whose measure is NaN is skipped, and an outcome of NaN adds nothing. `gradient` gets that of the sum. If they
    are given, `forecasts` gets each h and `slopes` the gradient of its log, with tomorrow's after the last day's.
    """
    cdef double omega = params[0], alpha = params[1], beta = params[2]
    cdef double h, ratio, pull, total = 0
    cdef double by_omega, by_alpha, by_beta  # the derivatives of h
    cdef Py_ssize_t asset, date, days = measures.shape[1]
    cdef bint keeps = forecasts is not None
    with nogil:
        gradient[:] = 0
        for asset in range(measures.shape[0]):
            h = 1
            by_omega = by_alpha = by_beta = 0
            for date in range(days + 1):
                if date < days and isnan(measures[asset, date]):
                    continue
                if keeps:
                    forecasts[asset, date] = h
                    slopes[asset, date, 0] = by_omega / h
                    slopes[asset, date, 1] = by_alpha / h
                    slopes[asset, date, 2] = by_beta / h
                if date == days:
                    break
                if not isnan(outcomes[asset, date]):
                    ratio = outcomes[asset, date] / h
                    total += log(h) + ratio
                    pull = (1 - ratio) / h  # the derivative of ln h + y / h in h
                    gradient[0] += pull * by_omega
                    gradient[1] += pull * by_alpha
                    gradient[2] += pull * by_beta
                by_omega = 1 + beta * by_omega
                by_alpha = measures[asset, date] + beta * by_alpha
                by_beta = h + beta * by_beta
                h = omega + alpha * measures[asset, date] + beta * h
    return total


def scale_returns(
    const double[:, :] returns,
    *,
    const Py_ssize_t[::1] assets,
    double largest,
    double[:, ::1] forecasts,
    Py_ssize_t[::1] counts,
    double[::1] squares,
):
    """Turn each day's forecast into its move, the return over the forecast's root. Count them and sum their squares."""
    cdef Py_ssize_t asset, date, count
    cdef double move, total
    with nogil:
        for asset in range(assets.shape[0]):
            count = 0
            total = 0
            for date in range(returns.shape[1]):
                move = clip(returns[assets[asset], date] / sqrt(forecasts[asset, date]), -largest, largest)
                forecasts[asset, date] = move
                if not isnan(move):
                    count += 1
                    total += move * move
            counts[asset] = count
            squares[asset] = total


def leave_own_out(
    double[:, :] moves, *, const double[::1] factors, const double[::1] shares, double least, double largest
):
    """Divide each move by the root of the factor that the other days give. Return the sum and the sum of squares.

    A day has the weight `shares` in its asset's factor, which falls to no less than `least` times itself.
    """
    cdef Py_ssize_t asset, date
    cdef double move, others, total = 0, squares = 0
    with nogil:
        for asset in range(moves.shape[0]):
            for date in range(moves.shape[1]):
                move = moves[asset, date]
                if not isnan(move):
                    others = (factors[asset] - shares[asset] * move * move) / (1 - shares[asset])
                    move = clip(move / sqrt(max(others, least * factors[asset])), -largest, largest)
                    moves[asset, date] = move
                    total += move
                    squares += move * move
    return total, squares


def bin_losses(const double[:, :] residuals, *, double first, double step, double[:, ::1] bins):
    """Add each loss, a residual's negative, to the bins around it. `bins` has one row, or a row a date.

    Bin k is centred on first + k step, and a loss is shared between the two nearest, so that no count jumps.
    """
    cdef Py_ssize_t asset, date, below, row, last = bins.shape[1] - 1
    cdef double place
    cdef bint is_by_date = bins.shape[0] > 1
    with nogil:
        for asset in range(residuals.shape[0]):
            for date in range(residuals.shape[1]):
                if not isnan(residuals[asset, date]):
                    place = clip((-residuals[asset, date] - first) / step, 0, last)
                    below = min(<Py_ssize_t>place, last - 1)
                    row = date if is_by_date else 0
                    bins[row, below] += below + 1 - place
                    bins[row, below + 1] += place - below
