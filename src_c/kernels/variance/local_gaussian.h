/* Studentized replicates of realized variance under the local Gaussian bootstrap: Hounyo (2013),
   section 3.2. A block's RV* is its RV times chi-square(M) / M. */

typedef struct {
    const float *shares; /* each of `length` blocks' share of RV */
    size_t block_size, last_block_size;
    bool take_logs;
    double fixed_error; /* over RV; if it is not zero, it stands for each replicate's own */
} variance_inputs;

/* `excess` is RV* / RV - 1, and `error_variance` the squared standard error over RV^2. */
INLINE floats variance_statistic(floats excess, floats error_variance, bool take_logs) {
    floats ratio = larger(1.0f + excess, broadcast(0));
    return (take_logs ? LN_2 * log_2(ratio) * ratio : excess) / square_root(error_variance);
}

enum { EXCESS, ERROR_VARIANCE, VARIANCE_SUMS };

typedef struct {
    size_t blocks;
    chi_square of_block[2]; /* any, and the last */
} variance_law;

static void variance_weights(const hf_job *job, float *weights) {
    const variance_inputs in = INPUTS_OF(variance, job);
    for (size_t j = 0; j < job->length; j++, weights += VARIANCE_SUMS) {
        /* E[RV_j^2] = IV_j^2 (M + 2) / M, so a block adds 2 RV_j^2 / (M + 2) to the error variance. */
        const size_t size = j + 1 < job->length ? in.block_size : in.last_block_size;
        weights[EXCESS] = in.shares[j];
        weights[ERROR_VARIANCE] = 2 * in.shares[j] * in.shares[j] / (float)(size + 2);
    }
}

static void variance_terms(const void *given, term_source *source, size_t start, size_t count, tile_of_terms terms) {
    const variance_law law = *(const variance_law *)given;
    const chi_square *last_law = law.of_block + (start + count == law.blocks);
    floats x[TILE];
    draw_block_inputs(&source->g, law.of_block, last_law, x, count);
    const floats last = chi_square_of(last_law, x[count - 1]);
    to_chi_squares(law.of_block, x, count);
    x[count - 1] = last;
    for (size_t j = 0; j < count; j++) terms[EXCESS][j] = x[j] - 1.0f, terms[ERROR_VARIANCE][j] = x[j] * x[j];
}

static inline floats variance_replicate(const hf_job *job, const void *law, const floats *sums) {
    const variance_inputs *in = job->inputs;
    (void)law;
    if (in->fixed_error == 0) return variance_statistic(sums[EXCESS], sums[ERROR_VARIANCE], in->take_logs);
    const floats change = in->take_logs ? LN_2 * log_2(larger(1.0f + sums[EXCESS], broadcast(0))) : sums[EXCESS];
    return change / (float)in->fixed_error;
}

static void variance(const hf_job *jobs) {
    const variance_inputs in = INPUTS_OF(variance, jobs);
    const variance_law law = {jobs->length, {chi_square_law(in.block_size), chi_square_law(in.last_block_size)}};
    weighted_sums(jobs,
                  (sums_kernel){VARIANCE_SUMS, law.blocks, &law, variance_weights, variance_terms,
                                variance_replicate, false});
}

SHARING_KERNEL(variance, INPUT(variance, shares), INPUT(variance, block_size), INPUT(variance, last_block_size),
               INPUT(variance, take_logs), INPUT(variance, fixed_error));
