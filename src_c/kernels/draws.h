/* The draws themselves, `length` rows of them: for `resample`, and for the tests. */

static void raw_words(const hf_job *job) {
    FOR_REPLICATES(job, at, g) {
        for (size_t i = 0; i < job->length; i++) emit(job, at, i, (floats)next_word(&g));
    }
}

static void normals(const hf_job *job) {
    floats z[TILE];
    FOR_REPLICATES(job, at, g) {
        FOR_TILES(job->length, start, count) {
            draw_normals(&g, z, count);
            for (size_t i = 0; i < count; i++) emit(job, at, start + i, z[i]);
        }
    }
}

/* options: the degrees of freedom. */
static void chi_squares(const hf_job *job) {
    floats x[TILE];
    const chi_square law = chi_square_law((size_t)job->options[0]);
    FOR_REPLICATES(job, at, g) {
        FOR_TILES(job->length, start, count) {
            draw_chi_square_inputs(&g, &law, x, count);
            for (size_t i = 0; i < count; i++) emit(job, at, start + i, chi_square_of(&law, x[i]));
        }
    }
}

/* Each approximated function, a row each, at `count` values. */
static void functions(const hf_job *job) {
    for (size_t at = 0; at < job->count; at += LANES) {
        floats x = {0};
        memcpy(&x, job->values + at, at_most(job->count - at, LANES) * sizeof(float));
        floats y[] = {log_2(x), exp_2(x), sine(x), cosine(x), power_four_thirds(absolute(x)),
            inverse_root(absolute(x))};
        for (size_t row = 0; row < COUNT_OF(y); row++) emit(job, at, row, y[row]);
    }
}
