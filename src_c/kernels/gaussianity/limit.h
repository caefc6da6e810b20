/* The limit of the empirical CDF's distance, on a grid: Hounyo and Varneskov (2018), Lemma 2.

   The gap from the normal CDF is a Brownian bridge, plus one normal times a shape, plus a drift. The bridge is a
   random walk times a shrinking factor. */

typedef struct {
    const float *step_size, *shrink, *shape, *drift; /* at each of `length` points */
    const float *weight;                             /* of a square, in an integral */
    const float *overshoot;                          /* what a supremum gains between the points */
    bool supremum;
} cdf_limit_inputs;

static void cdf_limit(const hf_job *job) {
    const cdf_limit_inputs in = INPUTS_OF(cdf_limit, job);
    floats scale_error[4];
    FOR_REPLICATES(job, at, g) {
        floats walk = {0}, distance = {0};
        draw_normals(&g, scale_error, 1);
        normal_stream stream = normals_from(g, job->length);
        WITH_NORMALS(stream, 0, job->length, i, z, {
            walk = multiply_add(z, broadcast(in.step_size[i]), walk);
            floats gap = multiply_add(scale_error[0], broadcast(in.shape[i]), broadcast(in.drift[i]));
            gap = multiply_add(walk, broadcast(in.shrink[i]), gap);
            distance = in.supremum ? larger(distance, absolute(gap) + in.overshoot[i])
                                   : multiply_add(gap * in.weight[i], gap, distance);
        })
        emit(job, at, 0, distance);
    }
}

KERNEL(cdf_limit, INPUT(cdf_limit, step_size), INPUT(cdf_limit, shrink), INPUT(cdf_limit, shape),
       INPUT(cdf_limit, drift), INPUT(cdf_limit, weight), INPUT(cdf_limit, overshoot), INPUT(cdf_limit, supremum));
