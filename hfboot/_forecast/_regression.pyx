"""Least squares on an orthonormal basis of the terms, with Newey and West's errors and each row's held-out fit."""

from libc.math cimport sqrt

cdef enum:
    MOST_TERMS = 8

# A term of which less than this share is new, beside those before it, is left out.
cdef double NEW = 1e-10
# A row that alone settles a parameter cannot be forecast from the others. This bounds its error.
cdef double LEAST_PIVOT = 1e-2


cdef inline double dot(const double *a, const double *b, Py_ssize_t count) noexcept nogil:
    """In four partial sums, which do not wait for each other."""
    cdef double[4] sums = [0, 0, 0, 0]
    cdef Py_ssize_t i, lane
    for i in range(count // 4):
        for lane in range(4):
            sums[lane] += a[4 * i + lane] * b[4 * i + lane]
    for i in range(count - count % 4, count):
        sums[0] += a[i] * b[i]
    return (sums[0] + sums[1]) + (sums[2] + sums[3])


cdef inline void add(double *a, double factor, const double *b, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        a[i] += factor * b[i]


def running_means(const double[::1] values, *, double[::1] out):
    """Add to `out` the means of as many values in a row as leave one for each. A running sum would lose digits."""
    cdef Py_ssize_t lag, span = values.shape[0] - out.shape[0] + 1
    with nogil:
        for lag in range(span):
            add(&out[0], 1.0 / span, &values[lag], out.shape[0])


def orthonormalize(double[:, ::1] basis, *, double[:, ::1] mixing):
    """Turn terms x rows into an orthonormal basis, by Gram and Schmidt's steps taken twice. Return its rank.

    `mixing` starts as the identity, and its rows end as each basis vector's weights of the terms.
    """
    cdef Py_ssize_t term, earlier, i, rank = 0, terms = basis.shape[0], rows = basis.shape[1]
    cdef double size, left, along, factor
    with nogil:
        for term in range(terms):
            size = sqrt(dot(&basis[term, 0], &basis[term, 0], rows))
            for _ in range(2):
                for earlier in range(term):
                    along = dot(&basis[term, 0], &basis[earlier, 0], rows)
                    add(&basis[term, 0], -along, &basis[earlier, 0], rows)
                    add(&mixing[term, 0], -along, &mixing[earlier, 0], terms)
            left = sqrt(dot(&basis[term, 0], &basis[term, 0], rows))
            factor = 1 / left if left > NEW * size else 0
            rank += factor > 0
            for i in range(rows):
                basis[term, i] *= factor
            for i in range(terms):
                mixing[term, i] *= factor
    return rank


def project(const double[:, ::1] basis, const double[::1] target, *, double[::1] weights, double[::1] fitted):
    """Write the target's weight on each basis vector, and add their sum to `fitted`."""
    cdef Py_ssize_t term, rows = basis.shape[1]
    with nogil:
        for term in range(basis.shape[0]):
            weights[term] = dot(&basis[term, 0], &target[0], rows)
            add(&fitted[0], weights[term], &basis[term, 0], rows)


def newey_west(
    const double[:, ::1] basis, const double[::1] errors, *, Py_ssize_t lags, double[:, ::1] windows, double[:, ::1] out
):
    """Write the covariance of the weights. `windows` is scratch space, of terms x (rows + lags).

    Two rows h apart share lags + 1 - h windows of lags + 1 rows, which gives Bartlett's weights.
    """
    cdef Py_ssize_t term, other, row, rows = basis.shape[1]
    cdef double window, change
    with nogil:
        for term in range(basis.shape[0]):
            window = 0
            for row in range(rows + lags):
                change = basis[term, row] * errors[row] if row < rows else 0
                if row > lags:
                    change -= basis[term, row - lags - 1] * errors[row - lags - 1]
                window += change
                windows[term, row] = window
            for other in range(term + 1):
                out[term, other] = dot(&windows[term, 0], &windows[other, 0], rows + lags) / (lags + 1)
                out[other, term] = out[term, other]


def held_out_errors(const double[:, ::1] basis, const double[::1] errors, *, Py_ssize_t reach, double[::1] out):
    """Write each row's error under a fit without the rows that lie within `reach` of it.

    With Q the basis of those rows and e their errors, it is the row's own plus q' (I - Q'Q)^-1 Q'e.
    """
    cdef Py_ssize_t row, i, j, k, terms = basis.shape[0], rows = basis.shape[1]
    cdef double[MOST_TERMS][MOST_TERMS + 1] sums, system
    cdef double[MOST_TERMS] own
    cdef double leverage, pivot, ratio
    assert terms <= MOST_TERMS
    with nogil:
        if reach == 0:
            for row in range(rows):
                leverage = 0
                for i in range(terms):
                    leverage += basis[i, row] * basis[i, row]
                out[row] = errors[row] / max(1 - leverage, LEAST_PIVOT)
        else:
            # The sums are [I - Q'Q | Q'e], and move with the row.
            for i in range(terms):
                for j in range(terms + 1):
                    sums[i][j] = i == j
            for row in range(-reach, rows):
                if row + reach < rows:
                    hold_out(sums, basis, errors, row + reach, 1)
                if row > reach:
                    hold_out(sums, basis, errors, row - reach - 1, -1)
                if row < 0:
                    continue
                for i in range(terms):
                    own[i] = basis[i, row]
                    for j in range(i, terms + 1):
                        system[i][j] = sums[i][j]
                # Eliminating in q and in Q'e alike leaves a diagonal system.
                out[row] = errors[row]
                for i in range(terms):
                    pivot = max(system[i][i], LEAST_PIVOT)
                    out[row] += own[i] * system[i][terms] / pivot
                    for j in range(i + 1, terms):
                        ratio = system[i][j] / pivot
                        own[j] -= ratio * own[i]
                        for k in range(j, terms + 1):
                            system[j][k] -= ratio * system[i][k]


cdef inline void hold_out(
    double[MOST_TERMS][MOST_TERMS + 1] sums,
    const double[:, ::1] basis,
    const double[::1] errors,
    Py_ssize_t row,
    double sign,
) noexcept nogil:
    cdef Py_ssize_t i, j, terms = basis.shape[0]
    for i in range(terms):
        for j in range(i, terms):
            sums[i][j] -= sign * basis[i, row] * basis[j, row]
        sums[i][terms] += sign * basis[i, row] * errors[row]
