/* The ratio of power variations at two sampling steps: Ait-Sahalia and Jacod (2009). */

typedef struct {
    const float *unit, *slope, *offset; /* a size_law for `length` returns, with mean square near one */
    bool on_ticks;
    double power;
    size_t step;
    double threshold;         /* over sqrt(BV) */
    double variance_constant; /* M mu_p^2 / mu_2p */
} ait_sahalia_jacod_inputs;

INLINE floats size_to_the(floats x, float power) {
    if (power == 4) return (x * x) * (x * x);
    return exp_2(power * log_2(absolute(x)));
}

static void ait_sahalia_jacod(const hf_job *job) {
    const ait_sahalia_jacod_inputs in = INPUTS_OF(ait_sahalia_jacod, job);
    const size_t n = job->length;
    const float power = (float)in.power;
    floats *r = job->scratch;
    FOR_REPLICATES(job, at, g) {
        total bipower = {0}, fine = {0}, coarse = {0}, truncated = {0}, truncated_squares = {0};
        draw_null_day(&g, (size_law){in.unit, in.slope, in.offset}, in.on_ticks, r, n);
        FOR_TILES(n - 1, start, count) {
            floats sum = {0};
            for (size_t i = start; i < start + count; i++) sum += absolute(r[i] * r[i + 1]);
            add_to(&bipower, sum);
        }
        const floats limit = (float)in.threshold * square_root((float)(PI / 2) * value_of(&bipower));
        FOR_TILES(n, start, count) {
            floats sum = {0}, kept_sum = {0}, kept_squares = {0};
            for (size_t i = start; i < start + count; i++) {
                const floats term = size_to_the(r[i], power), kept = term * one_if_at_most(absolute(r[i]), limit);
                sum += term, kept_sum += kept, kept_squares = multiply_add(kept, kept, kept_squares);
            }
            add_to(&fine, sum), add_to(&truncated, kept_sum), add_to(&truncated_squares, kept_squares);
        }
        FOR_TILES(n / in.step, start, count) {
            floats sum = {0};
            for (size_t j = start; j < start + count; j++) {
                floats move = {0};
                for (size_t k = 0; k < in.step; k++) move += r[j * in.step + k];
                sum += size_to_the(move, power);
            }
            add_to(&coarse, sum);
        }
        floats excess = value_of(&coarse) / value_of(&fine) - (float)pow((double)in.step, in.power / 2 - 1);
        floats error = square_root((float)in.variance_constant * value_of(&truncated_squares)) / value_of(&truncated);
        emit(job, at, 0, excess / error);
    }
}

KERNEL(ait_sahalia_jacod, INPUT(ait_sahalia_jacod, unit), INPUT(ait_sahalia_jacod, slope),
       INPUT(ait_sahalia_jacod, offset), INPUT(ait_sahalia_jacod, on_ticks), INPUT(ait_sahalia_jacod, power),
       INPUT(ait_sahalia_jacod, step), INPUT(ait_sahalia_jacod, threshold),
       INPUT(ait_sahalia_jacod, variance_constant));
