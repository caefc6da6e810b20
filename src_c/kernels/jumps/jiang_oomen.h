/* The swap variance test of Jiang and Oomen (2008) in the limit of small returns, where SwV - RV is sum r^3 / 3. */

typedef struct {
    const float *unit, *slope, *offset; /* a size_law for `length` returns, with mean square near one */
    bool on_ticks;
    size_t order;          /* m, which is 4 or 6 */
    double omega_constant; /* turns the sum of products into Omega */
} jiang_oomen_inputs;

enum { SWAP_SQUARES, SWAP_CUBES, SWAP_PAIRS, SWAP_PRODUCTS, SWAP_SUMS };

/* Each term is a product of returns, so the weights are the same terms of the units. `last` holds the last size, and
   the products of the last 1, 2, ... 5 powers. */
INLINE void swap_step(floats r, size_t order, floats last[6], floats out[SWAP_SUMS]) {
    const floats size = absolute(r), power = order == 6 ? size : size * square_root(size);
    out[SWAP_SQUARES] = r * r, out[SWAP_CUBES] = r * r * r, out[SWAP_PAIRS] = size * last[0];
    out[SWAP_PRODUCTS] = power * (order == 6 ? last[5] : last[3]);
    UNROLLED for (size_t k = 5; k > 1; k--) last[k] = last[k - 1] * power;
    last[1] = power, last[0] = size;
}

static void swap_weights(const hf_job *job, float *weights) {
    const jiang_oomen_inputs in = INPUTS_OF(jiang_oomen, job);
    floats last[6] = {0}, step[SWAP_SUMS];
    for (size_t i = 0; i < job->length; i++) {
        swap_step(broadcast(in.unit[i]), in.order, last, step);
        UNROLLED for (size_t k = 0; k < SWAP_SUMS; k++) *weights++ = step[k][0];
    }
}

/* A day on ticks has a law of its own, and so shares with no other. */
static void swap_terms(const void *law, term_source *source, size_t start, size_t count, tile_of_terms terms) {
    const jiang_oomen_inputs in = *(const jiang_oomen_inputs *)law;
    floats z[TILE], last[6], step[SWAP_SUMS];
    draw_normals(&source->g, z, count);
    memcpy(last, source->last, sizeof last);
    for (size_t i = 0; i < count; i++) {
        floats r = z[i];
        if (in.on_ticks)
            r = flip_sign(ticks_of(r, broadcast(in.slope[start + i]), broadcast(in.offset[start + i])), (words)r);
        swap_step(r, in.order, last, step);
        UNROLLED for (size_t k = 0; k < SWAP_SUMS; k++) terms[k][i] = step[k];
    }
    memcpy(source->last, last, sizeof last);
}

static inline floats swap_statistic(const hf_job *job, const void *law, const floats *sums) {
    const floats gap = sums[SWAP_CUBES] / (3.0f * sums[SWAP_SQUARES]);
    const float root_constant = (float)sqrt(((const jiang_oomen_inputs *)law)->omega_constant);
    return (float)job->length * HALF_PI * sums[SWAP_PAIRS] * gap / (square_root(sums[SWAP_PRODUCTS]) * root_constant);
}

static void jiang_oomen(const hf_job *jobs) {
    weighted_sums(jobs,
                  (sums_kernel){SWAP_SUMS, jobs->length, jobs->inputs, swap_weights, swap_terms, swap_statistic, false});
}

SHARING_KERNEL(jiang_oomen, INPUT(jiang_oomen, unit), INPUT(jiang_oomen, slope), INPUT(jiang_oomen, offset),
               INPUT(jiang_oomen, on_ticks), INPUT(jiang_oomen, order), INPUT(jiang_oomen, omega_constant));
