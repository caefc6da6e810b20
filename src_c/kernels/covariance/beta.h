/* Studentized replicates of realized beta under the local Gaussian bootstrap: Hounyo (2013), equation 16.

   Given Sxx* = Sxx chi-square(M) / M, a block's slope is normal, so the blocks' weighted sum needs only
   one normal. Its estimated variance is the true one times chi-square(M - 1) / (M - 1). */

typedef struct {
    const float *shares; /* each of `length` blocks' share of sum (M / n)^2 V / Sxx */
    size_t block_size, last_block_size;
} beta_inputs;

INLINE void add_block(floats sums[2], float share, floats market, floats residual) {
    floats slope_variance = share / market;
    sums[0] += slope_variance;
    sums[1] = multiply_add(slope_variance, residual, sums[1]);
}

static void beta(const hf_job *job) {
    const beta_inputs in = INPUTS_OF(beta, job);
    const size_t usual = in.block_size, last_size = in.last_block_size;
    const chi_square market_law[2] = {chi_square_law(usual), chi_square_law(last_size)};
    const chi_square residual_law[2] = {chi_square_law(usual - 1), chi_square_law(last_size - 1)};
    floats draws[2 * TILE + 4]; /* the normal, then the two rows of the chi-squares' inputs */
    FOR_REPLICATES(job, at, g) {
        total true_variance = {0}, estimated_variance = {0};
        FOR_TILES(job->length, start, count) {
            const float *share = in.shares + start;
            const size_t last = count - 1, own = start + count == job->length;
            floats *market = draws + 1, *residual = market + count, sums[2] = {0};
            if (usual - 1 >= FEWEST_FITTED_DEGREES) {
                draw_normals(&g, draws, 2 * count + 1);
            } else {
                draw_block_inputs(&g, market_law, market_law + own, market, count);
                draw_block_inputs(&g, residual_law, residual_law + own, residual, count);
                floats normal[4];
                draw_normals(&g, normal, 1);
                draws[0] = normal[0];
            }
            add_block(sums, share[last], chi_square_of(market_law + own, market[last]),
                      chi_square_of(residual_law + own, residual[last]));
            for (size_t j = 0; j < last; j++)
                add_block(sums, share[j], chi_square_of(market_law, market[j]),
                          chi_square_of(residual_law, residual[j]));
            add_to(&true_variance, sums[0]), add_to(&estimated_variance, sums[1]);
        }
        emit(job, at, 0, draws[0] * square_root(value_of(&true_variance) / value_of(&estimated_variance)));
    }
}

KERNEL(beta, INPUT(beta, shares), INPUT(beta, block_size), INPUT(beta, last_block_size));
