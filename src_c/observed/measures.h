/* The sums behind hfboot.measures, over the caller's own buffer. Days may differ in length. */

INLINE doubles size_at(const double *r) { return size_of(load_wide(r)); }
INLINE doubles squared(doubles x) { return x * x; }
INLINE doubles smaller_of_two(const double *r) { return least(size_at(r), size_at(r + 1)); }
INLINE doubles median_of_three(const double *r) {
    return most(smaller_of_two(r), least(most(size_at(r), size_at(r + 1)), size_at(r + 2)));
}

/* Each sum's name, the neighbours in one of its terms, and that term. In the order of hfboot/_realized/sums.py. */
#define POWER_SUMS(SUM)                                                                                  \
    SUM(squares, 1, squared(load_wide(r)))                                                               \
    SUM(cubes, 1, squared(load_wide(r)) * load_wide(r))                                                  \
    SUM(fourth_powers, 1, squared(squared(load_wide(r))))                                                \
    SUM(falls, 1, squared(least(load_wide(r), all(0))))                                                  \
    SUM(rises, 1, squared(most(load_wide(r), all(0))))                                                   \
    SUM(products, 2, load_wide(r) * load_wide(r + 1))                                                    \
    SUM(truncated_squares, 1, WHERE(size_at(r) <= limit, squared(load_wide(r))))                         \
    SUM(bipower, 2, size_of(load_wide(r) * load_wide(r + 1)))                                            \
    SUM(tripower, 3, four_thirds(size_of(load_wide(r) * load_wide(r + 1) * load_wide(r + 2))))           \
    SUM(quadpower, 4, size_of(load_wide(r) * load_wide(r + 1) * (load_wide(r + 2) * load_wide(r + 3)))) \
    SUM(min_squares, 2, least(squared(load_wide(r)), squared(load_wide(r + 1))))                         \
    SUM(min_fourth_powers, 2, squared(squared(smaller_of_two(r))))                                       \
    SUM(median_squares, 3, squared(median_of_three(r)))                                                  \
    SUM(median_fourth_powers, 3, squared(squared(median_of_three(r))))

/* Each sum also gives the sum of squares, if that is asked for. */
#define DEFINE_SUM(name, span, term)                                                                                 \
    INLINE doubles name##_term(const double *r, double limit) { return (void)limit, term; }                          \
    static double sum_##name(const double *r, size_t n, double limit, double *squares) {                             \
        if (n < span) return NAN;                                                                                    \
        if (squares) return sum_with_squares(r, n, name##_term, span, limit, squares);                               \
        return sum_along(r, n, name##_term, span, limit);                                                            \
    }
#define LIST_SUM(name, span, term) sum_##name,

POWER_SUMS(DEFINE_SUM)
static double (*const POWER_SUM[])(const double *, size_t, double, double *) = {POWER_SUMS(LIST_SUM)};

/* Whether the day might fail screen.h, which is then asked: if its squares do not show that the largest
   return is finite and within 1e-60 and 1e60, or if all its returns have one sign. */
INLINE bool is_in_doubt(const double *r, size_t n, double squares) {
    if (!(squares > 1e-119 * (double)(int64_t)n && squares < 1e119)) return true;
    size_t i = 0;
    if (n >= STRIDE) { /* which settles nearly every day with no branch to mispredict */
        uint64_t first[STRIDE], signs = 0;
        memcpy(first, r, sizeof first);
        UNROLLED for (i = 1; i < STRIDE; i++) signs |= first[i] ^ first[0];
        if (signs >> 63) return false;
    }
    while (i < n && (r[0] > 0 ? r[i] > 0 : r[i] < 0)) i++;
    return i == n;
}

typedef struct {
    const double *values;
    const int64_t *offsets; /* where each day starts, counted from offsets[0], and where the last ends */
    const int64_t *kinds;   /* the `length` sums that are wanted */
    double threshold, threshold_exponent; /* truncate at threshold sqrt(BV) n^-exponent, unless the first is zero */
    double *sums;                         /* a row of days for each kind */
    bool *in_doubt;
} power_sums_inputs;

static void power_sums(const hf_job *job) {
    const power_sums_inputs in = INPUTS_OF(power_sums, job);
    for (size_t day = 0; day < job->count; day++) {
        const double *r = in.values + (in.offsets[day] - in.offsets[0]);
        const size_t n = (size_t)(in.offsets[day + 1] - in.offsets[day]);
        double limit = 0, squares = NAN;
        if (in.threshold > 0) {
            const double bipower = 1.5707963267948966 * sum_bipower(r, n, 0, NULL);
            limit = in.threshold * pow((double)n, -in.threshold_exponent) * sqrt(bipower);
        }
        for (size_t k = 0; k < job->length; k++)
            in.sums[k * job->count + day] = POWER_SUM[in.kinds[k]](r, n, limit, k ? NULL : &squares);
        in.in_doubt[day] = is_in_doubt(r, n, squares);
    }
}

KERNEL(power_sums, INPUT(power_sums, values), INPUT(power_sums, offsets), INPUT(power_sums, kinds),
       INPUT(power_sums, threshold), INPUT(power_sums, threshold_exponent), INPUT(power_sums, sums),
       INPUT(power_sums, in_doubt));

/* The realized kernel: Barndorff-Nielsen, Hansen, Lunde and Shephard (2008, 2009). */

enum { PARZEN, BARTLETT, TUKEY_HANNING, RECTANGULAR };
#define SPARSE_RETURNS 20 /* in the variance behind the bandwidth: 20 minutes each, over 6.5 hours */

typedef struct {
    const double *values;
    const int64_t *offsets;
    size_t shape;
    bool has_bandwidth;
    size_t bandwidth;
    bool flat_top, adjust;
    double *sums; /* a row of estimates, and one of bandwidths */
    bool *in_doubt;
} realized_kernel_inputs;

INLINE double kernel_weight(size_t shape, double x) {
    if (shape == PARZEN) return x <= 0.5 ? 1 - 6 * x * x * (1 - x) : 2 * (1 - x) * (1 - x) * (1 - x);
    if (shape == BARTLETT) return 1 - x;
    const double sine = shape == TUKEY_HANNING ? sin(1.5707963267948966 * (1 - x) * (1 - x)) : 1;
    return sine * sine;
}

/* The sum of the squares of all sums of `step` neighbours. The two halves of the day are slid along at once. */
static double squared_moving_sums(const double *r, size_t n, size_t step) {
    const size_t count = n - step + 1, half = count / 2;
    double early = 0, late = 0, early_squares = 0, late_squares = 0;
    for (size_t i = 0; i < step; i++) early += r[i], late += r[half + i];
    for (size_t i = 0; i + 1 < count - half; i++) {
        early_squares += early * early, late_squares += late * late;
        early += r[i + step] - r[i], late += r[half + i + step] - r[half + i];
    }
    return early_squares + late_squares + late * late + (count % 2 ? 0 : early * early);
}

static size_t parzen_bandwidth(const double *r, size_t n, double squares) {
    const size_t step = n < SPARSE_RETURNS ? 1 : n / SPARSE_RETURNS;
    const double sparse = squared_moving_sums(r, n, step) / (double)step * (double)n / (double)(n - step + 1);
    const double noise_share = squares / (double)(2 * n) / sparse;
    const double lags = ceil(3.5134 * (double)n * pow(noise_share / (double)n, 0.4));
    return lags >= (double)(n - 1) ? n - 1 : lags >= 1 ? (size_t)lags : 1;
}

#define LAGS_AT_ONCE 32
#define BLOCK (2 * STRIDE) /* returns at a time, so that no addition waits for the one before it */

/* For a block of returns, add r_i (w_0 late_i + w_1 late_(i+1) + ...). */
INLINE void add_weighted_products(partial_sums *sums, const double *r, const double *late, const double *w,
                                  size_t lags) {
    doubles weighted[2 * VECTORS] = {{0}};
    for (size_t h = 0; h < lags; h++)
        UNROLLED for (size_t v = 0; v < 2 * VECTORS; v++) weighted[v] += w[h] * load_wide(late + h + v * DAYS);
    UNROLLED for (size_t v = 0; v < 2 * VECTORS; v++) sums->part[v % VECTORS] += load_wide(r + v * DAYS) * weighted[v];
}

/* The sum of w_h g_(first + h) over `lags` lags, where g_h = sum r_i r_(i+h). The day's end is copied before zeros. */
static double weighted_autocovariances(const double *r, size_t n, size_t first, const double *w, size_t lags) {
    const size_t count = n - first, whole = (count + 1 - lags) / BLOCK * BLOCK, left = count - whole;
    double early[2 * BLOCK + LAGS_AT_ONCE], late[2 * (BLOCK + LAGS_AT_ONCE)];
    for (size_t i = 0; i < left; i++) early[i] = r[whole + i], late[i] = r[first + whole + i];
    for (size_t i = 0; i < BLOCK; i += DAYS) store_wide(early + left + i, all(0));
    for (size_t i = 0; i < BLOCK + lags; i += DAYS) store_wide(late + left + i, all(0));
    partial_sums sums = {{{0}}};
    for (size_t i = 0; i < whole; i += BLOCK) add_weighted_products(&sums, r + i, r + first + i, w, lags);
    for (size_t i = 0; i < left; i += BLOCK) add_weighted_products(&sums, early + i, late + i, w, lags);
    return sum_of(sums);
}

/* Write the day's estimate, and `days` places later its bandwidth. */
static void kernel_of_day(const realized_kernel_inputs *in, const double *r, size_t n, double squares, double *out,
                          size_t days) {
    size_t lags = 0;
    if (n > 1) lags = in->has_bandwidth ? at_most(in->bandwidth, n - 1) : parzen_bandwidth(r, n, squares);
    const double per_lag = 1 / (double)(in->flat_top ? lags : lags + 1);
    double estimate = squares, weights[LAGS_AT_ONCE];
    for (size_t first = 1, count; first <= lags; first += count) {
        count = at_most(lags + 1 - first, LAGS_AT_ONCE);
        for (size_t h = first; h < first + count; h++) {
            const double factor = in->adjust ? (double)n / (double)(n - h) : 1;
            const double x = (double)(int64_t)(h - in->flat_top) * per_lag;
            weights[h - first] = 2 * factor * kernel_weight(in->shape, x);
        }
        estimate += weighted_autocovariances(r, n, first, weights, count);
    }
    out[0] = estimate;
    out[days] = (double)lags;
}

static void realized_kernel(const hf_job *job) {
    const realized_kernel_inputs in = INPUTS_OF(realized_kernel, job);
    for (size_t day = 0; day < job->count; day++) {
        const double *r = in.values + (in.offsets[day] - in.offsets[0]);
        const size_t n = (size_t)(in.offsets[day + 1] - in.offsets[day]);
        const double squares = sum_squares(r, n, 0, NULL);
        kernel_of_day(&in, r, n, squares, in.sums + day, job->count);
        in.in_doubt[day] = is_in_doubt(r, n, squares);
    }
}

KERNEL(realized_kernel, INPUT(realized_kernel, values), INPUT(realized_kernel, offsets), INPUT(realized_kernel, shape),
       INPUT(realized_kernel, has_bandwidth), INPUT(realized_kernel, bandwidth), INPUT(realized_kernel, flat_top),
       INPUT(realized_kernel, adjust), INPUT(realized_kernel, sums), INPUT(realized_kernel, in_doubt));

/* All that `measures.table` needs, in one visit to each day. The rows are those of USUAL_SUMS in sums.py, and then the
   default kernel's two. */

typedef struct {
    const double *values;
    const int64_t *offsets;
    double *sums;
    bool *in_doubt;
} usual_sums_inputs;

INLINE void terms_of_one(const double *r, doubles *terms) {
    terms[0] = squares_term(r, 0);
    terms[1] = cubes_term(r, 0);
    terms[2] = fourth_powers_term(r, 0);
    terms[3] = falls_term(r, 0);
    terms[4] = rises_term(r, 0);
}

INLINE void terms_of_two(const double *r, doubles *terms) {
    terms[0] = products_term(r, 0);
    terms[1] = bipower_term(r, 0);
}

static void usual_sums(const hf_job *job) {
    const usual_sums_inputs in = INPUTS_OF(usual_sums, job);
    const realized_kernel_inputs by_default = {.shape = PARZEN};
    const size_t days = job->count;
    for (size_t day = 0; day < days; day++) {
        const double *r = in.values + (in.offsets[day] - in.offsets[0]);
        const size_t n = (size_t)(in.offsets[day + 1] - in.offsets[day]);
        double *out = in.sums + day;
        if (n > STRIDE) {
            sum_together(r, n, terms_of_one, 5, 1, out, days);
            sum_together(r, n, terms_of_two, 2, 2, out + 5 * days, days);
        } else { /* the first six are the first of POWER_SUM */
            for (size_t k = 0; k < 6; k++) out[k * days] = POWER_SUM[k](r, n, 0, NULL);
            out[6 * days] = sum_bipower(r, n, 0, NULL);
        }
        out[7 * days] = sum_median_squares(r, n, 0, NULL);
        kernel_of_day(&by_default, r, n, out[0], out + 8 * days, days);
        in.in_doubt[day] = is_in_doubt(r, n, out[0]);
    }
}

KERNEL(usual_sums, INPUT(usual_sums, values), INPUT(usual_sums, offsets), INPUT(usual_sums, sums),
       INPUT(usual_sums, in_doubt));
