/* Studentized replicates of a sum over blocks, each of which is a normal with its own estimated variance.
   The standard error comes from differences between neighbours, as in hfboot/_realized/kernel.py. */

typedef struct {
    const float *deviation; /* of each block, over the whole standard error */
    size_t blocks;          /* at least 2, and below `length` */
    double jump_variance;   /* the jumps' share of the variance, which is taken as known */
} block_multipliers_inputs;

/* Step 0 is the jumps', and step j is block j's. The squared gaps between blocks expand to squares and products. */
enum { BLOCK_TOTAL, BLOCK_SQUARES, BLOCK_PRODUCTS, BLOCK_SUMS };

static void block_weights(const hf_job *job, float *weights) {
    const block_multipliers_inputs in = INPUTS_OF(block_multipliers, job);
    memset(weights, 0, job->length * BLOCK_SUMS * sizeof *weights);
    weights[BLOCK_TOTAL] = (float)sqrt(in.jump_variance);
    for (size_t j = 1; j <= in.blocks; j++) weights[j * BLOCK_SUMS + BLOCK_TOTAL] = in.deviation[j - 1];
    for (size_t j = 1; j < in.blocks; j++) {
        /* A quarter of each squared gap counts for the blocks on both its sides, and once more at each end. */
        const float share = 0.25f * (float)(2 + (j == 1) + (j + 1 == in.blocks));
        const float before = in.deviation[j - 1], after = in.deviation[j];
        weights[j * BLOCK_SUMS + BLOCK_SQUARES] += share * before * before;
        weights[(j + 1) * BLOCK_SUMS + BLOCK_SQUARES] += share * after * after;
        weights[(j + 1) * BLOCK_SUMS + BLOCK_PRODUCTS] = -2 * share * before * after;
    }
}

static void block_terms(const void *law, term_source *source, size_t start, size_t count, tile_of_terms terms) {
    const floats *z = terms[BLOCK_TOTAL];
    (void)law, (void)start;
    draw_normals(&source->g, terms[BLOCK_TOTAL], count);
    for (size_t j = 0; j < count; j++) {
        terms[BLOCK_SQUARES][j] = z[j] * z[j];
        terms[BLOCK_PRODUCTS][j] = z[j] * (j ? z[j - 1] : source->last[0]);
    }
    source->last[0] = z[count - 1];
}

static inline floats block_statistic(const hf_job *job, const void *law, const floats *sums) {
    const float of_jumps = (float)INPUTS_OF(block_multipliers, job).jump_variance;
    (void)law;
    return sums[BLOCK_TOTAL] / square_root(larger(sums[BLOCK_SQUARES] + sums[BLOCK_PRODUCTS], broadcast(0)) + of_jumps);
}

static void block_multipliers(const hf_job *jobs) {
    weighted_sums(jobs, (sums_kernel){BLOCK_SUMS, jobs->length, NULL, block_weights, block_terms, block_statistic, false});
}

SHARING_KERNEL(block_multipliers, INPUT(block_multipliers, deviation), INPUT(block_multipliers, blocks),
               INPUT(block_multipliers, jump_variance));
