/* Statistics that depend on a null day through a few sums of weight times term.

   The terms are random, and the weights are the day's. So days that share a stream draw the terms once, and a day then
   costs one multiply-add for each sum and step. Each sum is added in the same order whatever days stand beside it, so
   sharing cannot change a bit. */

#define MOST_SUMS 4
#define PANEL 2        /* vectors of replicates that are summed at once */
#define DAYS_AT_ONCE 6 /* so that one sum of each fills twelve registers, and the multipliers never wait for a load */

typedef floats tile_of_terms[MOST_SUMS][TILE + MOST_SUMS]; /* by_changes.h reads a few zeros after the last */

/* The random source of one vector of replicates, and what a term needs from the steps before it. */
typedef struct {
    generator g;
    floats last[6];
} term_source;

typedef struct {
    size_t sums, steps;
    const void *law; /* for `draw`; the sharing days have the same */
    /* Write one day's weights, those of each step side by side. */
    void (*weigh)(const hf_job *job, float *weights);
    void (*draw)(const void *law, term_source *source, size_t start, size_t count, tile_of_terms terms);
    floats (*statistic)(const hf_job *job, const void *law, const floats *sums);
    bool in_blocks; /* whether the weights seldom change, so that by_changes.h is quicker */
} sums_kernel;

/* A job's scratch space. hfboot/_engine/plans.py reserves it. */
typedef struct {
    floats sums[PANEL][MOST_SUMS];
    const struct change *next_change;
    float weights[]; /* and after them any changes */
} day_sums;

/* Summing a tile at a time keeps long days accurate. */
INLINE void add_to_sum(floats *sum, floats of_tile, size_t start) { *sum = start ? *sum + of_tile : of_tile; }

#include "by_changes.h"

/* One sum of one day. */
typedef struct {
    size_t k;
    day_sums *day;
} sum_place;

INLINE void add_tile(const sum_place *places, const size_t how_many, const size_t sums, tile_of_terms terms[PANEL],
                     size_t start, size_t count) {
    floats tile[DAYS_AT_ONCE][PANEL];
    UNROLLED for (size_t p = 0; p < how_many; p++)
        UNROLLED for (size_t v = 0; v < PANEL; v++) tile[p][v] = broadcast(0);
    _Pragma("GCC unroll 4") for (size_t i = 0; i < count; i++)
        UNROLLED for (size_t p = 0; p < how_many; p++) {
            const floats weight = broadcast(places[p].day->weights[(start + i) * sums + places[p].k]);
            UNROLLED for (size_t v = 0; v < PANEL; v++)
                tile[p][v] = multiply_add(weight, terms[v][places[p].k][i], tile[p][v]);
        }
    UNROLLED for (size_t p = 0; p < how_many; p++)
        UNROLLED for (size_t v = 0; v < PANEL; v++) add_to_sum(&places[p].day->sums[v][places[p].k], tile[p][v], start);
}

INLINE void add_by_steps(day_sums *const *days, size_t how_many, const size_t sums, tile_of_terms terms[PANEL],
                         size_t start, size_t count) {
    sum_place places[DAYS_AT_ONCE];
    size_t day = 0;
    for (; day + DAYS_AT_ONCE <= how_many; day += DAYS_AT_ONCE)
        for (size_t k = 0; k < sums; k++) {
            UNROLLED for (size_t p = 0; p < DAYS_AT_ONCE; p++) places[p] = (sum_place){k, days[day + p]};
            add_tile(places, DAYS_AT_ONCE, sums, terms, start, count);
        }
    for (; day < how_many; day++) { /* a day alone fills the registers with its several sums */
        UNROLLED for (size_t k = 0; k < sums; k++) places[k] = (sum_place){k, days[day]};
        add_tile(places, sums, sums, terms, start, count);
    }
}

/* Each day writes to a row of its own, and the processor cannot foresee so many. This may point past a row's end. */
INLINE void prefetch_output(const hf_job *job, size_t at) {
    __builtin_prefetch((const void *)((uintptr_t)job->out + at * sizeof(float)), 1);
}

INLINE void weighted_sums(const hf_job *jobs, const sums_kernel kernel) {
    const size_t days = jobs->sharers;
    day_sums *of_day[HF_MOST_SHARERS];
    for (size_t day = 0; day < days; day++) {
        of_day[day] = jobs[day].scratch;
        kernel.weigh(jobs + day, of_day[day]->weights);
        if (kernel.in_blocks) list_changes(of_day[day], kernel.steps);
    }

    tile_of_terms terms[PANEL];
    for (size_t at = 0; at < jobs->count; at += PANEL * LANES) {
        term_source source[PANEL];
        for (size_t v = 0; v < PANEL; v++)
            source[v] = (term_source){.g = seeded(jobs->key, jobs->first + at + v * LANES)};
        FOR_TILES(kernel.steps, start, count) {
            for (size_t v = 0; v < PANEL; v++) kernel.draw(kernel.law, source + v, start, count, terms[v]);
            if (kernel.in_blocks)
                add_by_changes(of_day, days, kernel.steps, terms, start, count);
            else
                add_by_steps(of_day, days, kernel.sums, terms, start, count);
        }
        for (const hf_job *job = jobs; job < jobs + days; job++) {
            prefetch_output(job, at + 2 * PANEL * LANES);
            floats found[PANEL];
            UNROLLED for (size_t v = 0; v < PANEL; v++)
                found[v] = kernel.statistic(job, kernel.law, ((day_sums *)job->scratch)->sums[v]);
            UNROLLED for (size_t v = 0; v < PANEL; v++)
                if (at + v * LANES < job->count) emit(job, at + v * LANES, 0, found[v]);
        }
    }
}
