/* Studentized replicates of the local stable bootstrap: Hounyo and Varneskov (2015), equation 12 and
   Theorems 2 and 3. With x and y the power variations at lags 1 and 2 over their means, each form
   studentizes the contrast a ln x + b ln y, whose squared error is V*(2p) (m11/x^2 + m12/xy + m22/y^2). */

enum { OF_INDEX, OF_SCALE, OF_LOG_SCALE };

typedef struct {
    const float *weights; /* each of `length` values |r|^p, scaled so that V*(p, 1) has mean one */
    size_t form;
    double index, power;
    double a, b, m11, m12, m22;
} activity_inputs;

/* Fill `single` with log2 |S_i| and `pair` with log2 |S_(i-1) + S_i|. `last` carries S over between tiles. */
INLINE void normal_logs(generator *g, floats last[2], floats *single, floats *pair, size_t count) {
    draw_normals(g, single, count);
    floats previous = last[0];
    for (size_t i = 0; i < count; i++) {
        pair[i] = log_2(absolute(previous + single[i]));
        previous = single[i];
        single[i] = log_2(absolute(previous));
    }
    last[0] = previous;
}

/* The same for stable S, which may not fit in float32: `last` holds its logarithm and its sign. */
INLINE void stable_logs(generator *g, const stable *law, floats last[2], floats *single, floats *pair, size_t count) {
    const float log_scale = -1 / law->index;
    floats factor[TILE], last_log = last[0], last_sign = last[1];
    draw_stable_inputs(g, factor, single, count, 0);
    to_stable(law, factor, single, count, 1);
    for (size_t i = 0; i < count; i++) single[i] += log_2(absolute(factor[i])) + log_scale;
    for (size_t i = 0; i < count; i++) {
        floats sign = factor[i];
        factor[i] = 1.0f + flip_sign(exp_2(-absolute(single[i] - last_log)), (words)sign ^ (words)last_sign);
        pair[i] = larger(single[i], last_log);
        last_log = single[i], last_sign = sign;
    }
    for (size_t i = 0; i < count; i++) pair[i] += log_2(absolute(factor[i]));
    last[0] = last_log, last[1] = last_sign;
}

enum { LAG_1, LAG_2, LAG_1_SQUARES, ACTIVITY_SUMS };

typedef struct {
    stable stable;
    float power, log2_growth; /* the second is p / index, by which V(p, 2) outgrows V(p, 1) */
} activity_law;

/* Return i takes S_i and S_i + S_(i+1), so there is one step more than there are returns. */
static void activity_weights(const hf_job *job, float *weights) {
    const activity_inputs in = INPUTS_OF(activity, job);
    const float shrink = exp_2(broadcast((float)(-in.power / in.index)))[0];
    for (size_t i = 0; i <= job->length; i++, weights += ACTIVITY_SUMS) {
        const float own = i < job->length ? in.weights[i] : 0;
        weights[LAG_1] = own, weights[LAG_1_SQUARES] = own * own;
        weights[LAG_2] = i ? shrink * in.weights[i - 1] : 0;
    }
}

static void activity_terms(const void *given, term_source *source, size_t start, size_t count, tile_of_terms terms) {
    const activity_law *law = given;
    const float power = law->power;
    (void)start;
    if (law->stable.index == 2)
        normal_logs(&source->g, source->last, terms[LAG_1], terms[LAG_2], count);
    else
        stable_logs(&source->g, &law->stable, source->last, terms[LAG_1], terms[LAG_2], count);
    for (size_t i = 0; i < count; i++) {
        terms[LAG_1][i] = exp_2(power * terms[LAG_1][i]), terms[LAG_2][i] = exp_2(power * terms[LAG_2][i]);
        terms[LAG_1_SQUARES][i] = terms[LAG_1][i] * terms[LAG_1][i];
    }
}

static inline floats activity_statistic(const hf_job *job, const void *law, const floats *sums) {
    const activity_inputs *in = job->inputs;
    const floats x = sums[LAG_1], y = sums[LAG_2], ratio = x / y;
    /* The standard error, times x. */
    const floats error =
        square_root(sums[LAG_1_SQUARES] * ((float)in->m11 + ratio * ((float)in->m12 + ratio * (float)in->m22)));
    if (in->form == OF_SCALE) return (x - 1.0f) / error;
    if (in->form == OF_LOG_SCALE) return LN_2 * ((float)in->a * log_2(x) + (float)in->b * log_2(y)) * x / error;
    /* (index* - index) / se*, where index* = p / (log2_growth + contrast), with the poles cancelled. */
    const floats contrast = -log_2(ratio);
    return -LN_2 * contrast * (1.0f + contrast * (1 / ((const activity_law *)law)->log2_growth)) * x / error;
}

static void activity(const hf_job *jobs) {
    const activity_inputs in = INPUTS_OF(activity, jobs);
    const activity_law law = {stable_law(in.index, 0), (float)in.power, (float)(in.power / in.index)};
    weighted_sums(jobs, (sums_kernel){ACTIVITY_SUMS, jobs->length + 1, &law, activity_weights, activity_terms,
                                      activity_statistic, false});
}

SHARING_KERNEL(activity, INPUT(activity, weights), INPUT(activity, form), INPUT(activity, index),
               INPUT(activity, power), INPUT(activity, a), INPUT(activity, b), INPUT(activity, m11),
               INPUT(activity, m12), INPUT(activity, m22));
