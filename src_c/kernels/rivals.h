/* The bootstraps that Hounyo (2013) compares with: wild, independent draws, and pairs. */

/* values: each of `length` squared returns' share of RV.
   options: whether to take logs, the two multipliers of a squared return, and the first one's probability. */
static void wild_variance(const hf_job *job) {
    const floats rare = broadcast((float)job->options[1]), usual = broadcast((float)job->options[2]);
    const uint32_t cut = (uint32_t)(job->options[3] * 0x1p32);
    FOR_REPLICATES(job, at, g) {
        total sum = {0}, squares = {0};
        FOR_TILES(job->length, start, count) {
            floats tile_sum = {0}, tile_squares = {0};
            for (size_t i = 0; i < count; i++) {
                floats term = choose(next_word(&g) < cut, rare, usual) * job->values[start + i];
                tile_sum += term;
                tile_squares = multiply_add(term, term, tile_squares);
            }
            add_to(&sum, tile_sum), add_to(&squares, tile_squares);
        }
        emit(job, at, 0, variance_statistic(total_minus(&sum, 1), 6.0f / 31 * value_of(&squares), job->options[0]));
    }
}

/* values: each of `length` squared returns' share of RV, less 1 / n.
   options: whether to take logs. */
static void iid_variance(const hf_job *job) {
    FOR_REPLICATES(job, at, g) {
        total sum = {0}, squares = {0};
        FOR_TILES(job->length, start, count) {
            floats tile_sum = {0}, tile_squares = {0};
            for (size_t i = 0; i < count; i++) {
                floats term = gather(job->values, position_below(next_word(&g), job->length));
                tile_sum += term;
                tile_squares = multiply_add(term, term, tile_squares);
            }
            add_to(&sum, tile_sum), add_to(&squares, tile_squares);
        }
        floats excess = value_of(&sum), error_variance = value_of(&squares) - excess * excess / (float)job->length;
        emit(job, at, 0, variance_statistic(excess, error_variance, job->options[0]));
    }
}

/* values: for `length` returns g = x times the residual, and then s = x^2. A replicate's slope moves by
   sum g / sum s, and its own g is less by that much times s. */
static void pairs_beta(const hf_job *job) {
    enum { G, S, GG, GS, SS, SUMS };
    FOR_REPLICATES(job, at, g) {
        total sum[SUMS] = {0};
        FOR_TILES(job->length, start, count) {
            floats tile[SUMS] = {0};
            for (size_t i = 0; i < count; i++) {
                ints position = position_below(next_word(&g), job->length);
                floats score = gather(job->values, position), square = gather(job->values + job->length, position);
                tile[G] += score, tile[S] += square;
                tile[GG] += score * score, tile[GS] += score * square, tile[SS] += square * square;
            }
            for (int k = 0; k < SUMS; k++) add_to(&sum[k], tile[k]);
        }
        floats move = value_of(&sum[G]) / value_of(&sum[S]);
        floats scores = value_of(&sum[GG]) - move * (2.0f * value_of(&sum[GS]) - move * value_of(&sum[SS]));
        emit(job, at, 0, value_of(&sum[G]) / square_root(scores));
    }
}
