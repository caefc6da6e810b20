/* Studentized replicates of the whole day's slope, from pairs of returns drawn with replacement.

   A replicate's slope moves by sum g / sum s, and its own g is less by that much times s. */

typedef struct {
    const float *scores;  /* for `length` returns, g = x times the residual */
    const float *squares; /* s = x^2 */
} pairs_beta_inputs;

static void pairs_beta(const hf_job *job) {
    const pairs_beta_inputs in = INPUTS_OF(pairs_beta, job);
    enum { G, S, GG, GS, SS, SUMS };
    FOR_REPLICATES(job, at, g) {
        total sum[SUMS] = {0};
        FOR_TILES(job->length, start, count) {
            floats tile[SUMS] = {0};
            for (size_t i = 0; i < count; i++) {
                ints position = position_below(next_word(&g), job->length);
                floats score = gather(in.scores, position), square = gather(in.squares, position);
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

KERNEL(pairs_beta, INPUT(pairs_beta, scores), INPUT(pairs_beta, squares));
