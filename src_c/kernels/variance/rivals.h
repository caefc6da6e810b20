/* The bootstraps that Hounyo (2013) compares with: wild, and independent draws. */

typedef struct {
    const float *shares; /* each of `length` squared returns' share of RV */
    double rare, usual;  /* the two multipliers of a squared return */
    double rare_chance;
    bool take_logs;
} wild_variance_inputs;

static void wild_variance(const hf_job *job) {
    const wild_variance_inputs in = INPUTS_OF(wild_variance, job);
    const floats rare = broadcast((float)in.rare), usual = broadcast((float)in.usual);
    const uint32_t cut = (uint32_t)(in.rare_chance * 0x1p32);
    const float spread = 6.0f / 31; /* the multiplier's variance over its mean square */
    FOR_REPLICATES(job, at, g) {
        total sum = {0}, squares = {0};
        FOR_TILES(job->length, start, count) {
            floats tile_sum = {0}, tile_squares = {0};
            for (size_t i = 0; i < count; i++) {
                floats term = choose(next_word(&g) < cut, rare, usual) * in.shares[start + i];
                tile_sum += term;
                tile_squares = multiply_add(term, term, tile_squares);
            }
            add_to(&sum, tile_sum), add_to(&squares, tile_squares);
        }
        emit(job, at, 0, variance_statistic(total_minus(&sum, 1), spread * value_of(&squares), in.take_logs));
    }
}

typedef struct {
    const float *excess_shares; /* each of `length` squared returns' share of RV, less 1 / n */
    bool take_logs;
} iid_variance_inputs;

static void iid_variance(const hf_job *job) {
    const iid_variance_inputs in = INPUTS_OF(iid_variance, job);
    FOR_REPLICATES(job, at, g) {
        total sum = {0}, squares = {0};
        FOR_TILES(job->length, start, count) {
            floats tile_sum = {0}, tile_squares = {0};
            for (size_t i = 0; i < count; i++) {
                floats term = gather(in.excess_shares, position_below(next_word(&g), job->length));
                tile_sum += term;
                tile_squares = multiply_add(term, term, tile_squares);
            }
            add_to(&sum, tile_sum), add_to(&squares, tile_squares);
        }
        floats excess = value_of(&sum), error_variance = value_of(&squares) - excess * excess / (float)job->length;
        emit(job, at, 0, variance_statistic(excess, error_variance, in.take_logs));
    }
}

KERNEL(wild_variance, INPUT(wild_variance, shares), INPUT(wild_variance, rare), INPUT(wild_variance, usual),
       INPUT(wild_variance, rare_chance), INPUT(wild_variance, take_logs));
KERNEL(iid_variance, INPUT(iid_variance, excess_shares), INPUT(iid_variance, take_logs));
