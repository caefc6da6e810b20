/* Sums along one day. Every instruction set keeps the same STRIDE partial sums, and so gets the same bits. */

#define STRIDE 8
#define VECTORS (STRIDE / DAYS)
#define EACH_VECTOR(v) UNROLLED for (size_t v = 0; v < VECTORS; v++)
/* Returns that are asked of memory ahead of their use. The processor's own guess stops at each page. */
#define AHEAD 192
#define MOST_SPAN 4

/* A hint, which may point past the array's end. */
INLINE void prefetch(const double *r, size_t ahead) {
    __builtin_prefetch((const void *)((uintptr_t)r + ahead * sizeof *r));
}

/* The terms that start at r[0], r[1] and so on. */
typedef doubles term_of(const double *r, double option);

typedef struct {
    doubles part[VECTORS];
} partial_sums;

INLINE double sum_of(partial_sums sums) {
    UNROLLED for (size_t half = VECTORS / 2; half > 0; half /= 2)
        UNROLLED for (size_t v = 0; v < half; v++) sums.part[v] += sums.part[v + half];
    double lanes[DAYS];
    store_wide(lanes, sums.part[0]);
    UNROLLED for (size_t half = DAYS / 2; half > 0; half /= 2)
        UNROLLED for (size_t lane = 0; lane < half; lane++) lanes[lane] += lanes[lane + half];
    return lanes[0];
}

/* Vector v of a stride, with zeros in place of all but the stride's last `count` terms. */
INLINE doubles only_last(size_t count, size_t v, doubles x) {
    static const double places[STRIDE] = {7, 6, 5, 4, 3, 2, 1, 0};
    return WHERE(load_wide(places + v * DAYS) < (double)(int)count, x);
}

INLINE doubles square_term(const double *r, double option) { return (void)option, load_wide(r) * load_wide(r); }

#define MOST_TERMS 5

/* Sum several terms of `span` <= n neighbours in one loop. Each gets the bits that it would get alone, and nothing
   outside the day is read. */
INLINE void sum_terms(const double *r, size_t n, term_of *const terms[], const size_t how_many, const size_t span,
                      double option, double *out, size_t apart) {
    const size_t count = n - span + 1;
    partial_sums sums[MOST_TERMS] = {{{{0}}}};
    size_t i = 0;
    _Pragma("GCC unroll 2") for (; i + STRIDE <= count; i += STRIDE) {
        prefetch(r + i, AHEAD);
        EACH_VECTOR(v)
            UNROLLED for (size_t k = 0; k < how_many; k++) sums[k].part[v] += terms[k](r + i + v * DAYS, option);
    }
    /* The last stride ends where the day does, and so overlaps the one before. A short day is put after zeros. */
    double padded[STRIDE + MOST_SPAN];
    const double *last = i ? r + count - STRIDE : padded;
    if (!i) {
        memset(padded, 0, sizeof padded);
        memcpy(padded + STRIDE - count, r, n * sizeof *r);
    }
    UNROLLED for (size_t k = 0; k < how_many; k++) {
        EACH_VECTOR(v) sums[k].part[v] += only_last(count - i, v, terms[k](last + v * DAYS, option));
        out[k * apart] = sum_of(sums[k]);
    }
}

/* The same for a day of any length. One that is too short gets NaN. */
INLINE void sum_together(const double *r, size_t n, term_of *const terms[], const size_t how_many, const size_t span,
                         double *out, size_t apart) {
    if (n >= span)
        sum_terms(r, n, terms, how_many, span, 0, out, apart);
    else
        for (size_t k = 0; k < how_many; k++) out[k * apart] = NAN;
}

INLINE double sum_with_squares(const double *r, size_t n, term_of term, const size_t span, double option,
                               double *squares) {
    double sums[2];
    sum_terms(r, n, (term_of *const[]){term, square_term}, 2, span, option, sums, 1);
    *squares = sums[1];
    for (size_t j = n - span + 1; j < n; j++) *squares += r[j] * r[j];
    return sums[0];
}

INLINE double sum_along(const double *r, size_t n, term_of term, const size_t span, double option) {
    double sum;
    sum_terms(r, n, (term_of *const[]){term}, 1, span, option, &sum, 1);
    return sum;
}
