/* `length` rows of float64 stable variates with characteristic function of modulus exp(-|u|^index). */

typedef struct {
    double index, skewness;
    bool less_shift; /* Nolan's S0 in place of S1, which needs an index within 0.1 of 1 */
} stable_variates_inputs;

/* From this index on, X stays inside float32 even for the most extreme inputs. */
#define FITS_FLOAT32 0.75

INLINE doubles wide_power_of_two(doubles k) { return (doubles)((word_pairs)(k + (0x1.8p52 + 1023)) << 52); }

/* Write x 2^whole. Two half powers reach past both ends of float64, to zero and infinity. */
INLINE void emit_wide(const hf_job *job, size_t at, size_t row, floats x, const floats *whole) {
    double *out = (double *)job->out + row * job->count + at;
    total wide = widen(x);
    if (whole) {
        floats half = nearest_integer(0.5f * *whole);
        total first = widen(half), second = widen(*whole - half);
        wide.low = wide.low * wide_power_of_two(first.low) * wide_power_of_two(second.low);
        wide.high = wide.high * wide_power_of_two(first.high) * wide_power_of_two(second.high);
    }
    if (at + LANES <= job->count)
        memcpy(out, &wide.low, sizeof wide.low), memcpy(out + LANES / 2, &wide.high, sizeof wide.high);
    else
        memcpy(out, &(total){wide.low, wide.high}, (job->count - at) * sizeof *out);
}

static void stable_variates(const hf_job *job) {
    const stable_variates_inputs in = INPUTS_OF(stable_variates, job);
    const stable law = stable_law(in.index, in.skewness);
    floats factor[TILE], log_size[TILE];
    FOR_REPLICATES(job, at, g) {
        FOR_TILES(job->length, start, count) {
            draw_stable_inputs(&g, factor, log_size, count, 1);
            if (in.less_shift) {
                to_stable_less_shift(&law, factor, log_size, count);
                for (size_t i = 0; i < count; i++) emit_wide(job, at, start + i, factor[i], NULL);
                continue;
            }
            to_stable(&law, factor, log_size, count, 0);
            if (law.index >= FITS_FLOAT32) {
                for (size_t i = 0; i < count; i++) emit_wide(job, at, start + i, factor[i] * exp_2(log_size[i]), NULL);
                continue;
            }
            for (size_t i = 0; i < count; i++) {
                floats bounded = smaller(larger(log_size[i], broadcast(-2000)), broadcast(2000));
                log_size[i] = nearest_integer(bounded);
                factor[i] = multiply_add(factor[i], exp2_minus_one(bounded - log_size[i]), factor[i]);
            }
            for (size_t i = 0; i < count; i++) emit_wide(job, at, start + i, factor[i], &log_size[i]);
        }
    }
}

KERNEL(stable_variates, INPUT(stable_variates, index), INPUT(stable_variates, skewness),
       INPUT(stable_variates, less_shift));
