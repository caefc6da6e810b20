/* Studentized replicates of realized beta under the local Gaussian bootstrap: Hounyo (2013), equation 16.

   Given Sxx* = Sxx chi-square(M) / M, a block's slope is normal, so the blocks' weighted sum needs only
   one normal. Its estimated variance is the true one times chi-square(M - 1) / (M - 1). */

typedef struct {
    const float *shares; /* each of `length` blocks' share of sum (M / n)^2 V / Sxx */
    size_t block_size, last_block_size;
    double fixed_error; /* over the root of that sum; if it is not zero, it stands for each replicate's own */
} beta_inputs;

enum { TRUE_VARIANCE, ESTIMATED_VARIANCE, SLOPE_NORMAL, BETA_SUMS };

typedef struct {
    size_t blocks;
    chi_square market[2], residual[2]; /* of any block, and of the last */
} beta_law;

static void beta_weights(const hf_job *job, float *weights) {
    for (size_t j = 0; j < job->length; j++, weights += BETA_SUMS) {
        weights[TRUE_VARIANCE] = weights[ESTIMATED_VARIANCE] = INPUTS_OF(beta, job).shares[j];
        weights[SLOPE_NORMAL] = j + 1 == job->length; /* one normal serves the whole day */
    }
}

INLINE void beta_block(tile_of_terms terms, size_t j, floats market, floats residual, floats normal) {
    terms[TRUE_VARIANCE][j] = 1.0f / market;
    terms[ESTIMATED_VARIANCE][j] = terms[TRUE_VARIANCE][j] * residual;
    terms[SLOPE_NORMAL][j] = normal;
}

static void beta_terms(const void *given, term_source *source, size_t start, size_t count, tile_of_terms terms) {
    const beta_law law = *(const beta_law *)given;
    const size_t last = count - 1, own = start + count == law.blocks;
    floats draws[2 * TILE + 4]; /* the normal, then the two rows of the chi-squares' inputs */
    floats *market = draws + 1, *residual = market + count;
    if (law.residual->degrees >= FEWEST_FITTED_DEGREES) {
        draw_normals(&source->g, draws, 2 * count + 1);
    } else {
        draw_block_inputs(&source->g, law.market, law.market + own, market, count);
        draw_block_inputs(&source->g, law.residual, law.residual + own, residual, count);
        floats normal[4];
        draw_normals(&source->g, normal, 1);
        draws[0] = normal[0];
    }
    for (size_t j = 0; j < last; j++)
        beta_block(terms, j, chi_square_of(law.market, market[j]), chi_square_of(law.residual, residual[j]), draws[0]);
    beta_block(terms, last, chi_square_of(law.market + own, market[last]),
               chi_square_of(law.residual + own, residual[last]), draws[0]);
}

static inline floats beta_statistic(const hf_job *job, const void *law, const floats *sums) {
    const float fixed_error = (float)INPUTS_OF(beta, job).fixed_error;
    (void)law;
    if (fixed_error != 0) return sums[SLOPE_NORMAL] * square_root(sums[TRUE_VARIANCE]) / fixed_error;
    return sums[SLOPE_NORMAL] * square_root(sums[TRUE_VARIANCE] / sums[ESTIMATED_VARIANCE]);
}

static void beta(const hf_job *jobs) {
    const size_t usual = INPUTS_OF(beta, jobs).block_size, last = INPUTS_OF(beta, jobs).last_block_size;
    const beta_law law = {jobs->length,
                          {chi_square_law(usual), chi_square_law(last)},
                          {chi_square_law(usual - 1), chi_square_law(last - 1)}};
    weighted_sums(jobs, (sums_kernel){BETA_SUMS, law.blocks, &law, beta_weights, beta_terms, beta_statistic, false});
}

SHARING_KERNEL(beta, INPUT(beta, shares), INPUT(beta, block_size), INPUT(beta, last_block_size),
               INPUT(beta, fixed_error));
