/* The largest score of a Gaussian day: each return over the root of its neighbours' weighted mean square.
   hfboot/_realized/scores.py has the observed side. */

typedef struct {
    const float *variance; /* of each of `length` returns */
    const float *weight;   /* with which it counts as a neighbour */
    const float *mass;     /* its own neighbours' total weight */
    double decay;          /* of the weights, with each step away */
} largest_score_inputs;

static void largest_score(const hf_job *job) {
    const largest_score_inputs in = INPUTS_OF(largest_score, job);
    const size_t n = job->length;
    const floats decay = broadcast((float)in.decay);
    floats *before = job->scratch, *square = before + n;
    FOR_REPLICATES(job, at, g) {
        floats running = {0}, largest = {0};
        draw_normals(&g, square, n);
        for (size_t i = 0; i < n; i++) {
            square[i] *= square[i] * in.variance[i];
            before[i] = running;
            running = multiply_add(running, decay, square[i] * in.weight[i]);
        }
        running = broadcast(0);
        for (size_t i = n; i-- > 0;) {
            largest = larger(square[i] * in.mass[i] / (before[i] + running), largest);
            running = multiply_add(running, decay, square[i] * in.weight[i]);
        }
        emit(job, at, 0, square_root(largest));
    }
}

KERNEL(largest_score, INPUT(largest_score, variance), INPUT(largest_score, weight), INPUT(largest_score, mass),
       INPUT(largest_score, decay));
