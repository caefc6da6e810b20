/* Replicates of the spillover statistic: Corradi, Distaso and Fernandes (2012), equations 5 to 9.

   A day is a triple of ranks: y, the target's jumps; its `past`, the day before; and the `source`'s jumps.
   The last two are in units of the bandwidth h. */

#define NAMED(name) name
#define REAL float
#define VECTOR floats
#define FUSED multiply_add
#define POSITIVE_PART(x) larger(x, broadcast(0))
#define IF_AT_MOST(a, b, x, y) choose((a) <= (b), x, y)
#include "fits.h"

#define NAMED(name) wide_##name
#define REAL double
#define VECTOR doubles
#define FUSED(a, b, c) ((a) * (b) + (c))
#define POSITIVE_PART(x) wide_where_at_most((doubles){0}, x, x)
#define IF_AT_MOST(a, b, x, y) (doubles) choose((ints)((a) <= (b)), (floats)(x), (floats)(y))
#include "fits.h"

/* Distinct triples, each standing for `copies` days. */
typedef struct {
    size_t count;
    float *y, *past, *source, *copies, *weight, *marginal;
    int32_t *spare;
} triples;

/* Takes six rows of length + 16 floats from the scratch space, and leaves the rest as `spare`. */
INLINE triples triples_in(const hf_job *job) {
    const size_t room = job->length + 16;
    float *row = memset(job->scratch, 0, 6 * room * sizeof(float));
    return (triples){0, row, row + room, row + 2 * room, row + 3 * room, row + 4 * room, row + 5 * room,
                     (int32_t *)(row + 6 * room)};
}

typedef struct {
    const double *y, *past, *source, *copies; /* `length` triples sorted by y, and 16 of padding */
    double ridge;
    double marginal_reach; /* b / h */
} spillover_fits_inputs;

/* Four float64 rows for the days first .. first + count - 1: the joint fit, the marginal fit, and its two masses. */
static void spillover_fits(const hf_job *job) {
    const spillover_fits_inputs in = INPUTS_OF(spillover_fits, job);
    const wide_columns days = {in.y, in.past, in.source, in.copies, job->length};
    const size_t width = LANES / 2;
    for (size_t at = 0; at < job->count; at += width) {
        const size_t bytes = at_most(width, job->count - at) * sizeof(double);
        const wide_fits found = wide_both_fits(days, job->first + at, in.marginal_reach, in.ridge);
        const doubles rows[] = {found.joint, found.marginal, found.mass, found.joint_mass};
        for (size_t row = 0; row < 4; row++) memcpy((double *)job->out + row * job->count + at, rows + row, bytes);
    }
}

/* The triples start .. end - 1, which can slide up to `limit`. */
typedef struct {
    size_t start, end, limit;
} span;

/* The joint fit alone, for a vector of a band that ends at `end`. A permutation leaves the marginal fit as it is, and
   has all the days, so a narrow bandwidth. Here they are sorted by past, and only those in the windows are visited. */
INLINE floats joint_fit(const triples *days, size_t end, size_t at, span *windows, size_t bands, float ridge) {
    const float margin = 1.001f; /* so that rounding drops no day that has a weight */
    const float *pasts = days->past, first = pasts[at], last = pasts[at_most(at + LANES, end) - 1];
    const floats y = load(days->y + at), past = load(pasts + at), source = load(days->source + at);
    const floats zero = {0}, one = zero + 1;
    moments m = {0};
    for (span *window = windows; window < windows + bands; window++) {
        while (window->start < window->limit && pasts[window->start] < first - margin) window->start++;
        while (window->end < window->limit && pasts[window->end] < last + margin) window->end++;
        for (size_t s = window->start, stop = window->end; s < stop; s++) {
            const floats du = past - pasts[s], dv = source - days->source[s];
            const floats w = larger(multiply_add(-du, du, one), zero) * days->copies[s] *
                             larger(multiply_add(-dv, dv, one), zero);
            const floats wu = w * du, wv = w * dv, hit = one_if_at_most(broadcast(days->y[s]), y);
            m.sum += w, m.u += wu, m.v += wv;
            m.uu = multiply_add(wu, du, m.uu), m.uv = multiply_add(wu, dv, m.uv), m.vv = multiply_add(wv, dv, m.vv);
            m.below = multiply_add(w, hit, m.below);
            m.below_u = multiply_add(wu, hit, m.below_u), m.below_v = multiply_add(wv, hit, m.below_v);
        }
    }
    return intercept(m, ridge);
}

/* The triples start .. end - 1, sorted by past, whose sources lie between `lowest` and `highest`. */
typedef struct {
    size_t start, end;
    float lowest, highest;
} band;

/* Bands that lie a bandwidth apart give each other no weight, which saves a third of the pairs of days. */
#define BANDS 10

/* D over h, given each triple's marginal fit. */
INLINE double squared_gaps(const triples *days, const band bands[BANDS], float ridge) {
    double sum = 0;
    for (const band *own = bands; own < bands + BANDS; own++) {
        span windows[BANDS];
        size_t near = 0;
        for (const band *other = bands; other < bands + BANDS; other++)
            if (other->lowest - own->highest < 1 && own->lowest - other->highest < 1)
                windows[near++] = (span){other->start, other->start, other->end};
        for (size_t at = own->start; at < own->end; at += LANES) {
            floats gap = joint_fit(days, own->end, at, windows, near, ridge) - load(days->marginal + at);
            floats term = gap * gap * load(days->weight + at) * load(days->copies + at);
            for (size_t lane = 0; lane < at_most(LANES, own->end - at); lane++) sum += term[lane];
        }
    }
    return sum;
}

INLINE size_t one_position_below(generator *g, size_t n) { return (size_t)(next_word(g)[0] * (uint64_t)n >> 32); }

typedef struct {
    const float *y, *past, *marginal, *past_weight; /* for `length` days, sorted by past and y */
    const int32_t *day;                             /* their places in time */
    const int32_t *level;                           /* by time, which of its distinct values the source has */
    const float *source, *source_weight;            /* by level */
    const int32_t *member, *cell_start;             /* the days listed cell by cell, and where each one's cell begins */
    const int32_t *shift;                           /* of each replicate; or none, to shuffle within cells */
    double bandwidth, ridge;
} spillover_permuted_inputs;

INLINE size_t band_of(float source, float h) { return at_most((size_t)(source * h * BANDS), BANDS - 1); }

/* Make room in each band for all the days that have such a source. */
static void lay_out_bands(const spillover_permuted_inputs *in, size_t n, band bands[BANDS]) {
    for (size_t k = 0; k < BANDS; k++) bands[k] = (band){0, 0, INFINITY, -INFINITY};
    for (size_t i = 0; i < n; i++) {
        const float source = in->source[in->level[i]];
        band *own = bands + band_of(source, (float)in->bandwidth);
        own->end++, own->lowest = fminf(own->lowest, source), own->highest = fmaxf(own->highest, source);
    }
    for (size_t k = 1; k < BANDS; k++) bands[k].start = bands[k - 1].end, bands[k].end += bands[k].start;
}

/* D with the source's days rearranged. */
static void spillover_permuted(const hf_job *job) {
    const spillover_permuted_inputs in = INPUTS_OF(spillover_permuted, job);
    const size_t n = job->length;
    const float *y = in.y, *past = in.past;
    const int32_t *level = in.level, *member = in.member, *cell = in.cell_start;
    triples days = triples_in(job);
    int32_t *arranged = days.spare, *entry_of = arranged + n, *group_of = entry_of + n;
    band bands[BANDS];
    lay_out_bands(&in, n, bands);
    for (size_t replicate = 0; replicate < job->count; replicate++) {
        const size_t turn = in.shift ? (size_t)in.shift[job->first + replicate] : 0;
        memcpy(arranged, level + turn, (n - turn) * sizeof *level);
        memcpy(arranged + n - turn, level, turn * sizeof *level);
        generator g = seeded(job->key, job->first + replicate);
        for (size_t i = 0; !turn && i < n; i++) { /* Fisher and Yates */
            int32_t other = member[(size_t)cell[i] + one_position_below(&g, i + 1 - (size_t)cell[i])];
            int32_t held = arranged[other];
            arranged[other] = arranged[member[i]], arranged[member[i]] = held;
        }
        memset(group_of, 0xff, n * sizeof *group_of);
        for (size_t k = 0; k < BANDS; k++) bands[k].end = bands[k].start;
        int32_t group = 0; /* of days with one y and past, in which those with one source make one triple */
        for (size_t i = 0; i < n; i++) {
            if (i && (y[i] != y[i - 1] || past[i] != past[i - 1])) group++;
            const int32_t own = arranged[in.day[i]];
            if (group_of[own] == group) {
                days.copies[entry_of[own]]++;
                continue;
            }
            const size_t at = bands[band_of(in.source[own], (float)in.bandwidth)].end++;
            entry_of[own] = (int32_t)at, group_of[own] = group;
            days.y[at] = y[i], days.past[at] = past[i], days.source[at] = in.source[own], days.copies[at] = 1;
            days.marginal[at] = in.marginal[i], days.weight[at] = in.past_weight[i] * in.source_weight[own];
        }
        ((float *)job->out)[replicate] = (float)(in.bandwidth * squared_gaps(&days, bands, (float)in.ridge));
    }
}

typedef struct {
    const float *y, *past, *source, *weight; /* for `length` days, sorted by y */
    const int32_t *place;                    /* by time, each day's place in that order */
    double bandwidth, marginal_bandwidth, ridge;
    size_t blocks, block_length;
} spillover_moon_inputs;

/* S of a few blocks of days, drawn with replacement. */
static void spillover_moon(const hf_job *job) {
    const spillover_moon_inputs in = INPUTS_OF(spillover_moon, job);
    const size_t n = job->length;
    const double h = in.bandwidth, b = in.marginal_bandwidth;
    const float ridge = (float)in.ridge;
    /* The kernel's square integrates to 0.6, an indicator's mean variance is 1/6, and a mass lacks the kernel's 3/4:
       so 0.6^2 / 6 / 0.75^2 for the joint fit, and 0.6 / 6 / 0.75 for the marginal one. */
    const float joint_bias = (float)(0.06 / 0.5625 * b), marginal_bias = (float)(0.1 / 0.75 * h);
    triples days = triples_in(job);
    /* How often each day is drawn, and a bit for each that is. Both are zero again once they are read. */
    const size_t rows = n / 32 + 1;
    uint32_t *drawn = memset(days.spare, 0, (n + rows) * sizeof *drawn), *is_drawn = drawn + n;
    for (size_t replicate = 0; replicate < job->count; replicate++) {
        generator g = seeded(job->key, job->first + replicate);
        for (size_t block = 0; block < in.blocks; block++)
            for (size_t start = one_position_below(&g, n - in.block_length + 1), i = 0; i < in.block_length; i++) {
                const uint32_t place = (uint32_t)in.place[start + i];
                drawn[place]++, is_drawn[place / 32] |= 1u << place % 32;
            }
        size_t count = 0;
        for (size_t row = 0; row < rows; row++)
            for (; is_drawn[row]; is_drawn[row] &= is_drawn[row] - 1, count++) {
                const size_t i = 32 * row + (size_t)__builtin_ctz(is_drawn[row]);
                days.y[count] = in.y[i], days.past[count] = in.past[i], days.source[count] = in.source[i];
                days.weight[count] = in.weight[i], days.copies[count] = (float)drawn[i], drawn[i] = 0;
            }
        const columns drawn_days = {days.y, days.past, days.source, days.copies, count};
        double sum = 0;
        for (size_t at = 0; at < count; at += LANES) {
            const fits found = both_fits(drawn_days, at, (float)(b / h), ridge);
            /* Less mu1 / h + mu2 h / b, in which the number of days and the kernel's factors cancel. */
            const floats gap = found.joint - found.marginal;
            floats term = (float)h * gap * gap - (joint_bias / found.joint_mass + marginal_bias / found.mass);
            term *= load(days.weight + at) * load(days.copies + at);
            for (size_t lane = 0; lane < at_most(LANES, count - at); lane++) sum += term[lane];
        }
        ((float *)job->out)[replicate] = (float)sum;
    }
}

KERNEL(spillover_fits, INPUT(spillover_fits, y), INPUT(spillover_fits, past), INPUT(spillover_fits, source),
       INPUT(spillover_fits, copies), INPUT(spillover_fits, ridge), INPUT(spillover_fits, marginal_reach));
KERNEL(spillover_permuted, INPUT(spillover_permuted, y), INPUT(spillover_permuted, past),
       INPUT(spillover_permuted, marginal), INPUT(spillover_permuted, past_weight), INPUT(spillover_permuted, day),
       INPUT(spillover_permuted, level), INPUT(spillover_permuted, source), INPUT(spillover_permuted, source_weight),
       INPUT(spillover_permuted, member), INPUT(spillover_permuted, cell_start), INPUT(spillover_permuted, shift),
       INPUT(spillover_permuted, bandwidth), INPUT(spillover_permuted, ridge));
KERNEL(spillover_moon, INPUT(spillover_moon, y), INPUT(spillover_moon, past), INPUT(spillover_moon, source),
       INPUT(spillover_moon, weight), INPUT(spillover_moon, place), INPUT(spillover_moon, bandwidth),
       INPUT(spillover_moon, marginal_bandwidth), INPUT(spillover_moon, ridge), INPUT(spillover_moon, blocks),
       INPUT(spillover_moon, block_length));
