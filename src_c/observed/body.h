/* Sums over a day's ordinary scores, from which their tail is learnt. docs/profile.md explains how. */

#define LARGEST_IN_THE_BODY 4.0 /* a larger score may be a jump's, and counts as zero */

/* The fields of Body in hfboot/_realized/body.py, with a value a day. */
typedef struct {
    FRICTION_MEMBERS;
    double *sizes, *squares, *cubes, *weights, *rounding, *per_degree;
} body_inputs;

static void body(const hf_job *job) {
    const body_inputs in = INPUTS_OF(body, job);
    const size_t n = job->length;
    doubles *room = job->scratch;
    const friction_lanes fit = room_for_frictions(&room, n);
    const scale_lanes scales = room_for_scales(&room, n);
    for (size_t first = 0; first < job->count; first += DAYS) {
        const lane_rows rows = rows_from(job, first);
        fit_frictions(fit, (friction_source){in.raw, in.periodicity, in.raw_tick, in.zero_chances}, &rows);
        leave_out_outliers(fit, scales);
        weigh_neighbours(fit, scales);
        doubles sizes = {0}, squares = {0}, cubes = {0}, weights = {0}, rounding = {0}, per_degree = {0};
        for (size_t i = 0; i < n; i++) {
            const doubles precision = 1 / scales.variance[i];
            const doubles size = size_of(fit.returns[i]) * root(precision);
            const doubles score = WHERE(size < LARGEST_IN_THE_BODY, size);
            sizes += score;
            squares += squared(score);
            cubes += squared(score) * score;
            weights += scales.weights[i];
            rounding += scales.weights[i] * ROUNDING_VARIANCE * squared(fit.tick[i]) * precision;
            per_degree += scales.weights[i] * scales.per_degree[i];
        }
        scatter(in.sizes, rows.day, sizes);
        scatter(in.squares, rows.day, squares);
        scatter(in.cubes, rows.day, cubes);
        scatter(in.weights, rows.day, weights);
        scatter(in.rounding, rows.day, rounding);
        scatter(in.per_degree, rows.day, per_degree);
    }
}

KERNEL(body, FRICTION_INPUTS(body), INPUT(body, sizes), INPUT(body, squares), INPUT(body, cubes), INPUT(body, weights),
       INPUT(body, rounding), INPUT(body, per_degree));
