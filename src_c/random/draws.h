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

typedef struct {
    size_t degrees;
} chi_squares_inputs;

static void chi_squares(const hf_job *job) {
    floats x[TILE];
    const chi_square law = chi_square_law(INPUTS_OF(chi_squares, job).degrees);
    FOR_REPLICATES(job, at, g) {
        FOR_TILES(job->length, start, count) {
            draw_chi_square_inputs(&g, &law, x, count);
            for (size_t i = 0; i < count; i++) emit(job, at, start + i, chi_square_of(&law, x[i]));
        }
    }
}

typedef struct {
    const float *points;
} functions_inputs;

/* Each approximated function, a row each, at `count` points. */
static void functions(const hf_job *job) {
    for (size_t at = 0; at < job->count; at += LANES) {
        floats x = {0};
        memcpy(&x, INPUTS_OF(functions, job).points + at, at_most(job->count - at, LANES) * sizeof(float));
        floats y[] = {log_2(x), exp_2(x), sine(x), cosine(x), power_four_thirds(absolute(x)),
            inverse_root(absolute(x))};
        for (size_t row = 0; row < COUNT_OF(y); row++) emit(job, at, row, y[row]);
    }
}

KERNEL(raw_words, NO_INPUTS);
KERNEL(normals, NO_INPUTS);
KERNEL(chi_squares, INPUT(chi_squares, degrees));
KERNEL(functions, INPUT(functions, points));
