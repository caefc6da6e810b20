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

INLINE floats activity_statistic(floats x, floats y, floats squares, const activity_inputs *in) {
    const float log2_growth = (float)(in->power / in->index);
    y *= (float)exp2(-in->power / in->index);
    floats contrast = (float)in->a * log_2(x) + (float)in->b * log_2(y);
    floats error = square_root(
        squares * ((float)in->m11 / (x * x) + (float)in->m12 / (x * y) + (float)in->m22 / (y * y)));
    if (in->form == OF_SCALE) return (x - 1.0f) / (x * error);
    if (in->form == OF_LOG_SCALE) return LN_2 * contrast / error;
    /* (index* - index) / se*, where index* = p / (log2_growth + contrast), with the poles cancelled. */
    return -LN_2 * contrast * (1.0f + contrast / log2_growth) / error;
}

static void activity(const hf_job *job) {
    const activity_inputs in = INPUTS_OF(activity, job);
    const float power = (float)in.power, index = (float)in.index;
    const stable law = stable_law(in.index, 0);
    floats single[TILE], pair[TILE];
    FOR_REPLICATES(job, at, g) {
        total lag_1 = {0}, lag_2 = {0}, squares = {0};
        floats last[2] = {0};
        /* Return i takes S_i and S_i + S_(i+1), so there is one draw more than there are returns. */
        FOR_TILES(job->length + 1, start, count) {
            if (index == 2)
                normal_logs(&g, last, single, pair, count);
            else
                stable_logs(&g, &law, last, single, pair, count);
            floats sum_1 = {0}, sum_2 = {0}, sum_squares = {0};
            for (size_t i = 0; i < at_most(count, job->length - start); i++) {
                floats term = in.weights[start + i] * exp_2(power * single[i]);
                sum_1 += term;
                sum_squares = multiply_add(term, term, sum_squares);
            }
            for (size_t i = start == 0; i < count; i++)
                sum_2 = multiply_add(broadcast(in.weights[start + i - 1]), exp_2(power * pair[i]), sum_2);
            add_to(&lag_1, sum_1), add_to(&lag_2, sum_2), add_to(&squares, sum_squares);
        }
        emit(job, at, 0, activity_statistic(value_of(&lag_1), value_of(&lag_2), value_of(&squares), &in));
    }
}

KERNEL(activity, INPUT(activity, weights), INPUT(activity, form), INPUT(activity, index), INPUT(activity, power),
       INPUT(activity, a), INPUT(activity, b), INPUT(activity, m11), INPUT(activity, m12), INPUT(activity, m22));
