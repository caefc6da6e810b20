/* Statistics that depend on a null day through a few sums of weight times term.

   The terms are random, and the weights are the day's. So days that share a stream draw the terms once, and a day then
   costs one multiply-add for each sum and step. Each sum is added in the same order whatever days stand beside it, so
   sharing cannot change a bit. */

#define MOST_SUMS 4
#define PANEL 2        /* vectors of replicates that are summed at once */
#define DAYS_AT_ONCE 6 /* so that one sum of each fills twelve registers, and the multipliers never wait for a load */

typedef floats tile_of_terms[MOST_SUMS][TILE];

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
    /* If given, and not zero for a day: its weights are constant from the third step of each block of this size. */
    size_t (*block_size)(const hf_job *job);
} sums_kernel;

/* A job's scratch space. hfboot/_engine/plans.py reserves it. */
typedef struct {
    floats sums[PANEL][MOST_SUMS];
    float weights[];
} day_sums;

/* Add up the terms of steps that have equal weights, list each run's first step, and return the number of runs. */
INLINE size_t merge_steps(const size_t sums, size_t size, tile_of_terms terms[PANEL], size_t start, size_t count,
                          size_t *steps) {
    size_t runs = 0;
    for (size_t i = 0, end, place = start % size; i < count; i = end, runs++) {
        end = place < 2 ? i + 1 : at_most(i + size - place, count);
        place = place + end - i < size ? place + end - i : 0;
        steps[runs] = start + i;
        floats sum[PANEL][MOST_SUMS];
        UNROLLED for (size_t v = 0; v < PANEL; v++)
            UNROLLED for (size_t k = 0; k < sums; k++) sum[v][k] = terms[v][k][i];
        for (size_t j = i + 1; j < end; j++)
            UNROLLED for (size_t v = 0; v < PANEL; v++)
                UNROLLED for (size_t k = 0; k < sums; k++) sum[v][k] += terms[v][k][j];
        UNROLLED for (size_t v = 0; v < PANEL; v++)
            UNROLLED for (size_t k = 0; k < sums; k++) terms[v][k][runs] = sum[v][k];
    }
    return runs;
}

/* One sum of one day. */
typedef struct {
    size_t k;
    day_sums *day;
} sum_place;

INLINE void add_tile(const sum_place *places, const size_t how_many, const size_t sums, tile_of_terms terms[PANEL],
                     size_t start, size_t count, const size_t *steps) {
    floats tile[DAYS_AT_ONCE][PANEL];
    UNROLLED for (size_t p = 0; p < how_many; p++)
        UNROLLED for (size_t v = 0; v < PANEL; v++) tile[p][v] = broadcast(0);
    _Pragma("GCC unroll 4") for (size_t i = 0; i < count; i++)
        UNROLLED for (size_t p = 0; p < how_many; p++) {
            const size_t step = steps ? steps[i] : start + i;
            const floats weight = broadcast(places[p].day->weights[step * sums + places[p].k]);
            UNROLLED for (size_t v = 0; v < PANEL; v++)
                tile[p][v] = multiply_add(weight, terms[v][places[p].k][i], tile[p][v]);
        }
    /* Summing a tile at a time keeps long days accurate. */
    UNROLLED for (size_t p = 0; p < how_many; p++)
        UNROLLED for (size_t v = 0; v < PANEL; v++) {
            floats *sum = &places[p].day->sums[v][places[p].k];
            *sum = start ? *sum + tile[p][v] : tile[p][v];
        }
}

typedef struct {
    size_t count;
    day_sums *of[HF_MOST_SHARERS];
} day_list;

INLINE void add_for_all(const day_list *days, const size_t sums, tile_of_terms terms[PANEL], size_t start, size_t count,
                        const size_t *steps) {
    sum_place places[DAYS_AT_ONCE];
    size_t day = 0;
    for (; day + DAYS_AT_ONCE <= days->count; day += DAYS_AT_ONCE)
        for (size_t k = 0; k < sums; k++) {
            UNROLLED for (size_t p = 0; p < DAYS_AT_ONCE; p++) places[p] = (sum_place){k, days->of[day + p]};
            add_tile(places, DAYS_AT_ONCE, sums, terms, start, count, steps);
        }
    for (; day < days->count; day++) { /* a day alone fills the registers with its several sums */
        UNROLLED for (size_t k = 0; k < sums; k++) places[k] = (sum_place){k, days->of[day]};
        add_tile(places, sums, sums, terms, start, count, steps);
    }
}

/* Each day writes to a row of its own, and the processor cannot foresee so many. This may point past a row's end. */
INLINE void prefetch_output(const hf_job *job, size_t at) {
    __builtin_prefetch((const void *)((uintptr_t)job->out + at * sizeof(float)), 1);
}

INLINE void weighted_sums(const hf_job *jobs, const sums_kernel kernel) {
    const size_t days = jobs->sharers;
    day_list by_steps, by_blocks;
    size_t block_size = by_steps.count = by_blocks.count = 0;
    for (const hf_job *job = jobs; job < jobs + days; job++) {
        const size_t own_size = kernel.block_size ? kernel.block_size(job) : 0;
        day_list *list = own_size ? &by_blocks : &by_steps;
        list->of[list->count++] = job->scratch;
        if (own_size) block_size = own_size; /* which is the same for all */
        kernel.weigh(job, ((day_sums *)job->scratch)->weights);
    }

    tile_of_terms terms[PANEL];
    for (size_t at = 0; at < jobs->count; at += PANEL * LANES) {
        term_source source[PANEL];
        for (size_t v = 0; v < PANEL; v++)
            source[v] = (term_source){.g = seeded(jobs->key, jobs->first + at + v * LANES)};
        FOR_TILES(kernel.steps, start, count) {
            for (size_t v = 0; v < PANEL; v++) kernel.draw(kernel.law, source + v, start, count, terms[v]);
            add_for_all(&by_steps, kernel.sums, terms, start, count, NULL);
            if (!block_size) continue;
            size_t steps[TILE];
            const size_t runs = merge_steps(kernel.sums, block_size, terms, start, count, steps);
            add_for_all(&by_blocks, kernel.sums, terms, start, runs, steps);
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
