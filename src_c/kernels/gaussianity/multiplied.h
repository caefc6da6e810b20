/* Distances of a resampled empirical CDF from the observed one: Hounyo and Varneskov (2018), equations
   15, 18, 21 and 25. Both are step functions with the same steps, so a running sum over the sorted
   returns visits every value, and a step's weight says how much of it lies in the region. */

enum { GAUSSIAN, RADEMACHER, AUTOREGRESSIVE, MOVING_AVERAGE, BLOCK_COUNTS };

INLINE floats take_step(floats so_far, floats gap, float weight, bool supremum) {
    return supremum ? larger_size(so_far, gap * weight) : multiply_add(gap * weight, gap, so_far);
}

typedef struct {
    const float *step_size; /* of the walk, for `length` steps */
    const float *weight;    /* with the shrinking factor taken in */
    bool supremum;          /* or else a weighted sum of squares */
} cdf_bridge_inputs;

/* Independent Gaussian multipliers make the centred sums a Brownian bridge, which is a random walk with
   growing steps, times a shrinking factor. That needs neither their order nor their total. */
INLINE floats bridge_distance(generator g, cdf_bridge_inputs in, size_t length, bool supremum) {
    normal_stream stream = normals_from(g, length);
    floats walk = {0}, distance = {0};
    WITH_NORMALS(stream, 0, length, i, z, {
        walk = multiply_add(z, broadcast(in.step_size[i]), walk);
        distance = take_step(distance, walk, in.weight[i], supremum);
    })
    return distance;
}

static void cdf_bridge(const hf_job *job) {
    const cdf_bridge_inputs in = INPUTS_OF(cdf_bridge, job);
    FOR_REPLICATES(job, at, g) {
        if (in.supremum)
            emit(job, at, 0, bridge_distance(g, in, job->length, true));
        else
            emit(job, at, 0, bridge_distance(g, in, job->length, false));
    }
}

/* Fill v with `count` multipliers in time order. It needs room for count + dependence + 3. */
static void draw_multipliers(generator *g, size_t kind, size_t dependence, floats *v, size_t count) {
    if (kind == RADEMACHER) {
        for (size_t start = 0; start < count; start += 32) {
            words bits = next_word(g);
            for (size_t i = start; i < at_most(start + 32, count); i++, bits <<= 1)
                v[i] = flip_sign(broadcast(1), bits);
        }
    } else if (kind == BLOCK_COUNTS) {
        for (size_t i = 0; i < count; i++) v[i] = broadcast(-1);
        for (size_t i = 0; i < count; i++) {
            int32_t block[LANES];
            ints drawn = position_below(next_word(g), count);
            memcpy(block, &drawn, sizeof block);
            for (int lane = 0; lane < LANES; lane++) ((float *)v)[(size_t)block[lane] * LANES + lane] += 1;
        }
    } else if (kind == MOVING_AVERAGE) {
        const float scale = (float)(1 / sqrt((double)dependence));
        floats window = {0};
        draw_normals(g, v, count + dependence - 1);
        for (size_t i = 0; i + 1 < dependence; i++) window += v[i];
        for (size_t i = 0; i < count; i++) {
            floats newest = v[i + dependence - 1], oldest = v[i];
            v[i] = (window + newest) * scale;
            window += newest - oldest;
        }
    } else {
        draw_normals(g, v, count);
        if (kind == GAUSSIAN) return;
        const double memory = exp(-1 / (double)dependence);
        const float news = (float)sqrt(1 - memory * memory);
        floats last = v[0];
        for (size_t i = 1; i < count; i++) v[i] = last = multiply_add(last, broadcast((float)memory), news * v[i]);
    }
}

typedef struct {
    size_t kind, dependence;
} multipliers_inputs;

/* `length` rows of multipliers. */
static void multipliers(const hf_job *job) {
    const multipliers_inputs in = INPUTS_OF(multipliers, job);
    floats *v = job->scratch;
    FOR_REPLICATES(job, at, g) {
        draw_multipliers(&g, in.kind, in.dependence, v, job->length);
        for (size_t i = 0; i < job->length; i++) emit(job, at, i, v[i]);
    }
}

typedef struct {
    const float *weight, *sign;  /* of each of `length` steps, and with which its return enters the sum */
    const float *mean_sign;      /* the signs so far, summed, over `number` */
    const int32_t *multiplier;   /* which one each step takes */
    size_t kind, dependence, number; /* of the multipliers */
    bool supremum;
} cdf_multiplied_inputs;

static void cdf_multiplied(const hf_job *job) {
    const cdf_multiplied_inputs in = INPUTS_OF(cdf_multiplied, job);
    const size_t count = in.number;
    floats *v = job->scratch;
    FOR_REPLICATES(job, at, g) {
        floats part[4] = {0}, running = {0}, distance = {0};
        draw_multipliers(&g, in.kind, in.dependence, v, count);
        /* Four sums, so that no addition waits for the one before it. */
        memset(v + count, 0, 3 * sizeof *v);
        for (size_t i = 0; i < count; i += 4)
            UNROLLED for (size_t k = 0; k < 4; k++) part[k] -= v[i + k];
        const floats sum = (part[0] + part[1]) + (part[2] + part[3]);
        for (size_t i = 0; i < job->length; i++) {
            running = multiply_add(v[in.multiplier[i]], broadcast(in.sign[i]), running);
            floats centred = multiply_add(sum, broadcast(in.mean_sign[i]), running);
            distance = take_step(distance, centred, in.weight[i], in.supremum);
        }
        emit(job, at, 0, distance);
    }
}

KERNEL(multipliers, INPUT(multipliers, kind), INPUT(multipliers, dependence));
KERNEL(cdf_bridge, INPUT(cdf_bridge, step_size), INPUT(cdf_bridge, weight), INPUT(cdf_bridge, supremum));
KERNEL(cdf_multiplied, INPUT(cdf_multiplied, weight), INPUT(cdf_multiplied, sign), INPUT(cdf_multiplied, mean_sign),
       INPUT(cdf_multiplied, multiplier), INPUT(cdf_multiplied, kind), INPUT(cdf_multiplied, dependence),
       INPUT(cdf_multiplied, number), INPUT(cdf_multiplied, supremum));
