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

/* Sum a term of `span` <= n neighbours, and in the same loop the squares. Nothing outside the day is read. */
INLINE double sum_with_squares(const double *r, size_t n, term_of term, const size_t span, double option,
                               double *squares) {
    const size_t count = n - span + 1;
    partial_sums sums = {{{0}}}, own = {{{0}}};
    size_t i = 0;
    _Pragma("GCC unroll 2") for (; i + STRIDE <= count; i += STRIDE) {
        prefetch(r + i, AHEAD);
        EACH_VECTOR(v) {
            sums.part[v] += term(r + i + v * DAYS, option);
            own.part[v] += square_term(r + i + v * DAYS, 0);
        }
    }
    /* The last stride ends where the day does, and so overlaps the one before. A short day is put after zeros. */
    double padded[STRIDE + MOST_SPAN];
    const double *last = i ? r + count - STRIDE : padded;
    if (!i) {
        memset(padded, 0, sizeof padded);
        memcpy(padded + STRIDE - count, r, n * sizeof *r);
    }
    EACH_VECTOR(v) {
        sums.part[v] += only_last(count - i, v, term(last + v * DAYS, option));
        own.part[v] += only_last(count - i, v, square_term(last + v * DAYS, 0));
    }
    *squares = sum_of(own);
    for (size_t j = count; j < n; j++) *squares += r[j] * r[j];
    return sum_of(sums);
}

INLINE double sum_along(const double *r, size_t n, term_of term, const size_t span, double option) {
    double unused;
    return sum_with_squares(r, n, term, span, option, &unused);
}

#define MOST_TERMS 5

/* Writes several terms that start at r[0]. One function gives them all, since compilers inline no array of pointers. */
typedef void terms_of(const double *r, doubles *terms);

/* Take several sums in one loop, and write them `apart`. Each gets the bits that `sum_along` would give it. */
INLINE void sum_together(const double *r, size_t n, terms_of terms_at, const size_t how_many, const size_t span,
                         double *out, size_t apart) {
    const size_t count = n - span + 1;
    partial_sums sums[MOST_TERMS] = {{{{0}}}};
    doubles terms[MOST_TERMS];
    size_t i = 0;
    for (; i + STRIDE <= count; i += STRIDE) {
        prefetch(r + i, AHEAD);
        EACH_VECTOR(v) {
            terms_at(r + i + v * DAYS, terms);
            UNROLLED for (size_t k = 0; k < how_many; k++) sums[k].part[v] += terms[k];
        }
    }
    EACH_VECTOR(v) { /* the day has a whole stride, so the last can end where it does */
        terms_at(r + count - STRIDE + v * DAYS, terms);
        UNROLLED for (size_t k = 0; k < how_many; k++) sums[k].part[v] += only_last(count - i, v, terms[k]);
    }
    UNROLLED for (size_t k = 0; k < how_many; k++) out[k * apart] = sum_of(sums[k]);
}
