/* The largest drift-burst statistic of a day whose returns get random signs. Signs leave the squares as they were,
   so all replicates share the denominator. hfboot/_spot/signs.py has the observed side. */

typedef struct {
    const float *returns; /* of each of `length` steps */
    const float *scale;   /* one over the denominator, or zero at a step that is not tested */
    double decay;         /* of the weights, with each step into the past */
} largest_drift_inputs;

static void largest_drift(const hf_job *job) {
    const largest_drift_inputs in = INPUTS_OF(largest_drift, job);
    const floats decay = broadcast((float)in.decay);
    FOR_REPLICATES(job, at, g) {
        floats sum = {0}, largest = {0};
        for (size_t start = 0; start < job->length; start += 32) {
            const size_t end = at_most(start + 32, job->length);
            words signs = next_word(&g); /* a bit a step, from the highest down */
            for (size_t i = start; i < end; i++, signs <<= 1) {
                sum = multiply_add(sum, decay, flip_sign(broadcast(in.returns[i]), signs));
                largest = larger(absolute(sum) * in.scale[i], largest);
            }
        }
        emit(job, at, 0, largest);
    }
}

KERNEL(largest_drift, INPUT(largest_drift, returns), INPUT(largest_drift, scale), INPUT(largest_drift, decay));
