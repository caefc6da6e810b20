/* Studentized replicates of realized beta under the local Gaussian bootstrap: Hounyo (2013), equation 16.

   Given Sxx* = Sxx chi-square(M) / M, a block's slope is normal, so the blocks' weighted sum needs only
   one normal. Its estimated variance is the true one times chi-square(M - 1) / (M - 1).

   values: each of `length` blocks' share of sum (M / n)^2 V / Sxx.
   options: the block size, and the last block's size. */

INLINE void add_block(floats sums[2], float share, floats market, floats residual) {
    floats slope_variance = share / market;
    sums[0] += slope_variance;
    sums[1] = multiply_add(slope_variance, residual, sums[1]);
}

static void beta(const hf_job *job) {
    const size_t usual = (size_t)job->options[0], last = (size_t)job->options[1];
    const chi_square market_law[2] = {chi_square_law(usual), chi_square_law(last)};
    const chi_square residual_law[2] = {chi_square_law(usual - 1), chi_square_law(last - 1)};
    floats draws[2 * TILE + 4], *market = draws + 1; /* the normal, then the two rows of chi-squares */
    FOR_REPLICATES(job, at, g) {
        total true_variance = {0}, estimated_variance = {0};
        FOR_TILES(job->length, start, count) {
            floats sums[2] = {0};
            const float *share = job->values + start;
            if (usual - 1 >= FEWEST_FITTED_DEGREES) {
                /* One run of normals and one loop, in which the divisions overlap the polynomials. */
                draw_normals(&g, draws, 2 * count + 1);
                for (size_t j = 0; j < count; j++) {
                    const int own = start + j + 1 == job->length;
                    add_block(sums, share[j], chi_square_of_normal(&market_law[own], market[j]),
                              chi_square_of_normal(&residual_law[own], market[count + j]));
                }
            } else {
                draw_block_chi_squares(&g, market_law, market, start, count, job->length);
                draw_block_chi_squares(&g, residual_law, market + count, start, count, job->length);
                for (size_t j = 0; j < count; j++) add_block(sums, share[j], market[j], market[count + j]);
                draw_normals(&g, draws, 1);
            }
            add_to(&true_variance, sums[0]), add_to(&estimated_variance, sums[1]);
        }
        emit(job, at, 0, draws[0] * square_root(value_of(&true_variance) / value_of(&estimated_variance)));
    }
}
