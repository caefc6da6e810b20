/* Replicates of the spillover statistic: Corradi, Distaso and Fernandes (2012), equations 5 to 9.

   A day is a triple of ranks: y, the target's jumps; its `past`, the day before; and the `source`'s jumps.
   The last two are in units of the bandwidth h. */

#define LOCAL_CDF local_cdf
#define REAL float
#define VECTOR floats
#define FUSED multiply_add
#define POSITIVE_PART(x) larger(x, zero)
#define ONE_IF_AT_MOST one_if_at_most
#include "../local_cdf.h"

#define LOCAL_CDF wide_local_cdf
#define REAL double
#define VECTOR doubles
#define FUSED(a, b, c) ((a) * (b) + (c))
#define POSITIVE_PART(x) wide_where_at_most(zero, x, x)
#define ONE_IF_AT_MOST(a, b) wide_where_at_most(a, b, one)
#include "../local_cdf.h"

/* Distinct triples, sorted by `past`, each standing for `copies` days. */
typedef struct {
    size_t count;
    float *y, *past, *source, *copies, *weight, *marginal;
    int32_t *spare;
} triples;

enum { SPILL_BANDWIDTH, SPILL_RIDGE, SPILL_OWN_OPTIONS };

/* Takes six rows of length + 16 floats from the scratch space, and leaves the rest as `spare`. */
INLINE triples triples_in(const hf_job *job) {
    const size_t room = job->length + 16;
    float *row = memset(job->scratch, 0, 6 * room * sizeof(float));
    return (triples){0, row, row + room, row + 2 * room, row + 3 * room, row + 4 * room, row + 5 * room,
                     (int32_t *)(row + 6 * room)};
}

#define ROWS_OF(days) (const float *const[]){(days).y, (days).past, (days).source, (days).copies}

/* Four float64 rows for the days first .. first + count - 1: the joint fit, the marginal fit, and the two masses.

   options: then b / h, and the four rows of `local_cdf` with `length` days and 16 of padding each. */
static void spillover_fits(const hf_job *job) {
    const double ridge = job->options[SPILL_RIDGE], reach = job->options[SPILL_OWN_OPTIONS];
    const size_t n = job->length, room = n + 16, width = LANES / 2;
    const double *rows = job->options + SPILL_OWN_OPTIONS + 1;
    const double *const day[] = {rows, rows + room, rows + 2 * room, rows + 3 * room};
    size_t joint_window[2] = {0}, window[2] = {0};
    for (size_t at = 0; at < job->count; at += width) {
        doubles found[4];
        found[0] = wide_local_cdf(day, n, job->first + at, joint_window, 1, ridge, 1, found + 2);
        found[1] = wide_local_cdf(day, n, job->first + at, window, reach, ridge, 0, found + 2);
        const size_t bytes = at_most(width, job->count - at) * sizeof(double);
        for (size_t row = 0; row < 4; row++) memcpy((double *)job->out + row * job->count + at, found + row, bytes);
    }
}

/* D, given each triple's marginal fit. */
INLINE double squared_gaps(const triples *days, const double *options) {
    double sum = 0;
    for (size_t at = 0, window[2] = {0}; at < days->count; at += LANES) {
        floats mass[2];
        floats gap = local_cdf(ROWS_OF(*days), days->count, at, window, 1, (float)options[SPILL_RIDGE], 1, mass);
        gap -= load(days->marginal + at);
        floats term = gap * gap * load(days->weight + at) * load(days->copies + at);
        for (size_t lane = 0; lane < at_most(LANES, days->count - at); lane++) sum += term[lane];
    }
    return options[SPILL_BANDWIDTH] * sum;
}

INLINE size_t one_position_below(generator *g, size_t n) { return (size_t)(next_word(g)[0] * (uint64_t)n >> 32); }

/* D with the source's days rearranged.

   values: for `length` days sorted by past and y: y, past, the marginal fit and the weight's factor; then by
     the source's level: its value and the weight's other factor.
   indices: for those days their place in time; by time, the source's level; the days listed cell by cell, and
     where in that list each one's cell begins; then each replicate's shift.
   options: then whether to shift, and not to shuffle within cells. */
static void spillover_permuted(const hf_job *job) {
    const size_t n = job->length;
    const float *y = job->values, *past = y + n, *marginal = past + n, *weight = marginal + n;
    const float *source = weight + n, *source_weight = source + n;
    const int32_t *day = job->indices, *level = day + n, *member = level + n, *cell = member + n, *shift = cell + n;
    triples days = triples_in(job);
    int32_t *arranged = days.spare, *entry_of = arranged + n;
    for (size_t replicate = 0; replicate < job->count; replicate++) {
        const size_t turn = job->options[SPILL_OWN_OPTIONS] != 0 ? (size_t)shift[job->first + replicate] : 0;
        memcpy(arranged, level + turn, (n - turn) * sizeof *level);
        memcpy(arranged + n - turn, level, turn * sizeof *level);
        generator g = seeded(job->key, job->first + replicate);
        for (size_t i = 0; !turn && i < n; i++) { /* Fisher and Yates */
            int32_t other = member[(size_t)cell[i] + one_position_below(&g, i + 1 - (size_t)cell[i])];
            int32_t held = arranged[other];
            arranged[other] = arranged[member[i]], arranged[member[i]] = held;
        }
        memset(entry_of, 0xff, n * sizeof *entry_of);
        days.count = 0;
        int32_t group = 0; /* the first entry with this y and past */
        for (size_t i = 0; i < n; i++) {
            if (i && (y[i] != y[i - 1] || past[i] != past[i - 1])) group = (int32_t)days.count;
            const int32_t own = arranged[day[i]];
            if (entry_of[own] >= group) {
                days.copies[entry_of[own]]++;
                continue;
            }
            const size_t at = days.count++;
            entry_of[own] = (int32_t)at;
            days.y[at] = y[i], days.past[at] = past[i], days.source[at] = source[own], days.copies[at] = 1;
            days.marginal[at] = marginal[i], days.weight[at] = weight[i] * source_weight[own];
        }
        ((float *)job->out)[replicate] = (float)squared_gaps(&days, job->options);
    }
}

/* S of a few blocks of days, drawn with replacement.

   values: for `length` days sorted by past: y, past, source and the weight.
   indices: by time, each day's place in that order.
   options: then the marginal bandwidth, the number of blocks, and their length. */
static void spillover_moon(const hf_job *job) {
    const size_t n = job->length;
    const float *y = job->values, *past = y + n, *source = past + n, *weight = source + n;
    const double h = job->options[SPILL_BANDWIDTH], b = job->options[SPILL_OWN_OPTIONS];
    const size_t blocks = (size_t)job->options[SPILL_OWN_OPTIONS + 1];
    const size_t span = (size_t)job->options[SPILL_OWN_OPTIONS + 2];
    triples days = triples_in(job);
    const float ridge = (float)job->options[SPILL_RIDGE];
    int32_t *drawn = days.spare, *place = drawn + n;
    for (size_t replicate = 0; replicate < job->count; replicate++) {
        generator g = seeded(job->key, job->first + replicate);
        memset(drawn, 0, n * sizeof *drawn);
        for (size_t block = 0; block < blocks; block++)
            for (size_t start = one_position_below(&g, n - span + 1), i = 0; i < span; i++)
                drawn[job->indices[start + i]]++;
        days.count = 0;
        for (size_t i = 0; i < n; i++) place[days.count] = (int32_t)i, days.count += drawn[i] > 0;
        for (size_t at = 0; at < days.count; at++) {
            const int32_t i = place[at];
            days.y[at] = y[i], days.past[at] = past[i], days.source[at] = source[i];
            days.weight[at] = weight[i], days.copies[at] = (float)drawn[i];
        }
        double bias = 0;
        for (size_t at = 0, window[2] = {0}; at < days.count; at += LANES) {
            floats mass[2];
            floats fit = local_cdf(ROWS_OF(days), days.count, at, window, (float)(b / h), ridge, 0, mass);
            memcpy(days.marginal + at, &fit, sizeof fit);
            /* mu1 / h + mu2 h / b, in which the number of days and the kernel's factors cancel. */
            floats term = (float)(0.06 / 0.5625 * b) / mass[1] + (float)(0.1 / 0.75 * h) / mass[0];
            term *= load(days.weight + at) * load(days.copies + at);
            for (size_t lane = 0; lane < at_most(LANES, days.count - at); lane++) bias += term[lane];
        }
        ((float *)job->out)[replicate] = (float)(squared_gaps(&days, job->options) - bias);
    }
}
