/* Replicates of the jump statistic: Dovonon, Goncalves, Hounyo and Meddahi, equations 7 to 9. */

enum { JUMP_LINEAR, JUMP_LOG, JUMP_RATIO };

/* Return i of a null day has the size unit[i] T, where T has mean square one. With no tick T is |Z|, and with one it is
   tick max(1, round(slope |Z| + offset)). */
typedef struct {
    const float *unit; /* for `length` returns, with mean square one */
    bool in_blocks;    /* whether that is constant over blocks of returns */
    double tick, slope, offset, mean_size;
    size_t form;
    double bipower_mean; /* of BV*, which is scaled so that a tick does not move it */
    double end_effect;   /* what the replicates' centre adds to that */
} jump_inputs;

#define TRIPOWER_FACTOR 1.7434720745319836f /* 1 / (E|Z|^(4/3))^3 */
#define JUMP_TAU 0.6089937538621326f        /* pi^2 / 4 + pi - 5 */

/* RV* and BV* nearly cancel, so their terms are taken less their means. */
enum { VARIANCE_GAP, BIPOWER_GAP, QUARTICITY, JUMP_SUMS };

static void jump_weights(const hf_job *job, float *weights) {
    const jump_inputs in = INPUTS_OF(jump, job);
    const float bipower_factor = (float)(1 / (in.mean_size * in.mean_size));
    float last = 0, power = 0, last_power = 0, last_pair = 0;
    for (size_t i = 0; i < job->length; i++, weights += JUMP_SUMS) {
        const float unit = in.unit[i];
        if (unit != last) power = power_four_thirds(broadcast(unit))[0];
        weights[VARIANCE_GAP] = unit * unit;
        weights[BIPOWER_GAP] = bipower_factor * unit * last;
        weights[QUARTICITY] = TRIPOWER_FACTOR * power * last_pair; /* over n */
        last = unit, last_pair = power * last_power, last_power = power;
    }
}

static void jump_terms(const void *law, term_source *source, size_t start, size_t count, tile_of_terms terms) {
    const jump_inputs *in = law;
    const floats slope = broadcast((float)in->slope), offset = broadcast((float)in->offset);
    const float tick = (float)in->tick, mean_product = (float)(in->mean_size * in->mean_size);
    floats last = source->last[0], last_power = source->last[1], last_pair = source->last[2];
    floats *size = terms[QUARTICITY];
    (void)start;
    draw_normals(&source->g, size, count);
    for (size_t i = 0; tick > 0 && i < count; i++) size[i] = tick * ticks_of(size[i], slope, offset);
    _Pragma("GCC unroll 4") for (size_t i = 0; i < count; i++) {
        const floats own = absolute(size[i]), power = power_four_thirds(own);
        terms[VARIANCE_GAP][i] = multiply_add(own, own, broadcast(-1));
        terms[BIPOWER_GAP][i] = multiply_add(own, last, broadcast(-mean_product));
        terms[QUARTICITY][i] = power * last_pair;
        last = own, last_pair = power * last_power, last_power = power;
    }
    source->last[0] = last, source->last[1] = last_power, source->last[2] = last_pair;
}

static inline floats jump_statistic(const hf_job *job, const void *law, const floats *sums) {
    const jump_inputs *in = job->inputs;
    const floats rv_excess = sums[VARIANCE_GAP], bv_excess = sums[BIPOWER_GAP] - (float)in->end_effect;
    (void)law;
    if (in->form == JUMP_LINEAR) return (rv_excess - bv_excess) / square_root(JUMP_TAU * sums[QUARTICITY]);

    const float n = (float)job->length, bv_centre = (float)(in->bipower_mean + in->end_effect);
    const floats rv = n + rv_excess, bv = larger(bv_centre + bv_excess, broadcast(0));
    const floats excess = in->form == JUMP_LOG ? LN_2 * (log_2(rv / n) - log_2(bv / bv_centre))
                                               : (bv_centre / n * rv_excess - bv_excess) / rv;
    const floats unscaled = bv * (float)(PI / 2 * in->mean_size * in->mean_size);
    /* With BV* = 0 the quotient is NaN, which `larger` passes on. */
    return excess * square_root(n / (JUMP_TAU * larger(broadcast(1), n * sums[QUARTICITY] / (unscaled * unscaled))));
}

_Static_assert(JUMP_SUMS == CHANGING_SUMS, "by_changes.h is written for these sums.");

static void jump(const hf_job *jobs) {
    weighted_sums(jobs, (sums_kernel){JUMP_SUMS, jobs->length, jobs->inputs, jump_weights, jump_terms, jump_statistic,
                                      INPUTS_OF(jump, jobs).in_blocks});
}

SHARING_KERNEL(jump, INPUT(jump, unit), INPUT(jump, tick), INPUT(jump, slope), INPUT(jump, offset),
               INPUT(jump, mean_size), INPUT(jump, form), INPUT(jump, bipower_mean), INPUT(jump, end_effect),
               INPUT(jump, in_blocks));
