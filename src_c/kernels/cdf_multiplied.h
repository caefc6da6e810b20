/* Distances of a resampled empirical CDF from the observed one: Hounyo and Varneskov (2018), equations
   15, 18, 21 and 25. Both are step functions with the same steps, so a running sum over the sorted
   returns visits every value, and a step's weight says how much of it lies in the region.

   options[0] is nonzero for a supremum, and zero for a weighted sum of squares. */

enum { GAUSSIAN, RADEMACHER, AUTOREGRESSIVE, MOVING_AVERAGE, BLOCK_COUNTS };

INLINE floats take_step(floats so_far, floats gap, float weight, int supremum) {
    return supremum ? larger_size(so_far, gap * weight) : multiply_add(gap * weight, gap, so_far);
}

/* Independent Gaussian multipliers make the centred sums a Brownian bridge, which is a random walk with
   growing steps, times a shrinking factor. That needs neither their order nor their total.

   values: for `length` steps the walk's step sizes, then the weights with that factor taken in. */
INLINE floats bridge_distance(generator g, const float *gain, size_t length, int supremum) {
    const float *weight = gain + length;
    normal_stream stream = normals_from(g, length);
    floats walk = {0}, distance = {0};
    WITH_NORMALS(stream, 0, length, i, z, {
        walk = multiply_add(z, broadcast(gain[i]), walk);
        distance = take_step(distance, walk, weight[i], supremum);
    })
    return distance;
}

static void cdf_bridge(const hf_job *job) {
    FOR_REPLICATES(job, at, g) {
        if (job->options[0] != 0)
            emit(job, at, 0, bridge_distance(g, job->values, job->length, 1));
        else
            emit(job, at, 0, bridge_distance(g, job->values, job->length, 0));
    }
}

/* Fill v with `count` multipliers in time order. It needs room for count + dependence + 3. */
static void draw_multipliers(generator *g, int kind, size_t dependence, floats *v, size_t count) {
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

/* `length` rows of multipliers. options: their kind and their dependence. */
static void multipliers(const hf_job *job) {
    floats *v = job->scratch;
    FOR_REPLICATES(job, at, g) {
        draw_multipliers(&g, (int)job->options[0], (size_t)job->options[1], v, job->length);
        for (size_t i = 0; i < job->length; i++) emit(job, at, i, v[i]);
    }
}

/* values: for `length` steps the weights, the signs with which the returns enter, and the mean of those so far.
   indices: each step's multiplier.
   options: then the multipliers' kind, dependence and number. */
static void cdf_multiplied(const hf_job *job) {
    const float *weight = job->values, *sign = weight + job->length, *mean = sign + job->length;
    const size_t count = (size_t)job->options[3];
    const int supremum = job->options[0] != 0;
    floats *v = job->scratch;
    FOR_REPLICATES(job, at, g) {
        floats part[4] = {0}, running = {0}, distance = {0};
        draw_multipliers(&g, (int)job->options[1], (size_t)job->options[2], v, count);
        /* Four sums, so that no addition waits for the one before it. */
        memset(v + count, 0, 3 * sizeof *v);
        for (size_t i = 0; i < count; i += 4)
            UNROLLED for (size_t k = 0; k < 4; k++) part[k] -= v[i + k];
        const floats sum = (part[0] + part[1]) + (part[2] + part[3]);
        for (size_t i = 0; i < job->length; i++) {
            running = multiply_add(v[job->indices[i]], broadcast(sign[i]), running);
            distance = take_step(distance, multiply_add(sum, broadcast(mean[i]), running), weight[i], supremum);
        }
        emit(job, at, 0, distance);
    }
}

/* The limit of Lemma 2 on a grid: a bridge, plus one normal times a shape, plus a drift.

   values: for `length` points the walk's step sizes, its shrinking factor, the shape, the drift, and then the
   weight of a square, or what a supremum gains between the points. */
static void cdf_limit(const hf_job *job) {
    const size_t n = job->length;
    const float *gain = job->values, *shrink = gain + n, *shape = shrink + n, *drift = shape + n, *last = drift + n;
    const int supremum = job->options[0] != 0;
    floats z[TILE], scale_error[4];
    FOR_REPLICATES(job, at, g) {
        floats walk = {0}, distance = {0};
        draw_normals(&g, scale_error, 1);
        FOR_TILES(n, start, count) {
            draw_normals(&g, z, count);
            for (size_t i = start; i < start + count; i++) {
                walk = multiply_add(z[i - start], broadcast(gain[i]), walk);
                floats gap = multiply_add(scale_error[0], broadcast(shape[i]), broadcast(drift[i]));
                gap = multiply_add(walk, broadcast(shrink[i]), gap);
                distance = supremum ? larger(distance, absolute(gap) + last[i]) : take_step(distance, gap, last[i], 0);
            }
        }
        emit(job, at, 0, distance);
    }
}
