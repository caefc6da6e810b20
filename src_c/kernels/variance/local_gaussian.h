/* Studentized replicates of realized variance under the local Gaussian bootstrap: Hounyo (2013),
   section 3.2. A block's RV* is its RV times chi-square(M) / M. */

typedef struct {
    const float *shares; /* each of `length` blocks' share of RV */
    size_t block_size, last_block_size;
    bool take_logs;
} variance_inputs;

/* `excess` is RV* / RV - 1, and `error_variance` the squared standard error over RV^2. */
INLINE floats variance_statistic(floats excess, floats error_variance, bool take_logs) {
    floats ratio = larger(1.0f + excess, broadcast(0));
    return (take_logs ? LN_2 * log_2(ratio) * ratio : excess) / square_root(error_variance);
}

static void variance(const hf_job *job) {
    const variance_inputs in = INPUTS_OF(variance, job);
    const chi_square law[2] = {chi_square_law(in.block_size), chi_square_law(in.last_block_size)};
    /* E[RV_j^2] = IV_j^2 (M + 2) / M, so a block adds 2 RV_j^2 / (M + 2) to the error variance. */
    const float weight[2] = {(float)(2 / (in.block_size + 2.0)), (float)(2 / (in.last_block_size + 2.0))};
    double shares = 0;
    for (size_t j = 0; j < job->length; j++) shares += in.shares[j];

    floats x[TILE];
    FOR_REPLICATES(job, at, g) {
        total sum = {0}, error_variance = {0};
        FOR_TILES(job->length, start, count) {
            const float *share = in.shares + start;
            const size_t last = count - 1, own = start + count == job->length;
            draw_block_inputs(&g, law, law + own, x, count);
            floats last_block = chi_square_of(law + own, x[last]) * share[last], tile_sum = last_block, squares = {0};
            _Pragma("GCC unroll 2") for (size_t j = 0; j < last; j++) {
                floats block = chi_square_of(law, x[j]) * share[j];
                tile_sum += block;
                squares = multiply_add(block, block, squares);
            }
            add_to(&sum, tile_sum);
            add_to(&error_variance, weight[0] * squares + weight[own] * last_block * last_block);
        }
        emit(job, at, 0, variance_statistic(total_minus(&sum, shares), value_of(&error_variance), in.take_logs));
    }
}

KERNEL(variance, INPUT(variance, shares), INPUT(variance, block_size), INPUT(variance, last_block_size),
       INPUT(variance, take_logs));
