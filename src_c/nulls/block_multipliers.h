/* Studentized replicates of a sum over blocks, each of which is a normal with its own estimated variance.
   The standard error comes from differences between neighbours, as in hfboot/_realized/kernel.py. */

typedef struct {
    const float *deviation; /* of each block, over the whole standard error */
    size_t blocks;          /* at least 2, and at most `length` */
    double jump_variance;   /* the jumps' share of the variance, which is taken as known */
} block_multipliers_inputs;

static void block_multipliers(const hf_job *job) {
    const block_multipliers_inputs in = INPUTS_OF(block_multipliers, job);
    floats *z = job->scratch;
    FOR_REPLICATES(job, at, g) {
        draw_normals(&g, z, in.blocks + 1);
        floats last = z[0] * in.deviation[0], gap = last - z[1] * in.deviation[1];
        floats sum = multiply_add(z[in.blocks], broadcast((float)sqrt(in.jump_variance)), last);
        floats squares = 0.5f * gap * gap; /* the gaps at both ends count three times, and the others twice */
        for (size_t j = 1; j < in.blocks; j++) {
            const floats term = z[j] * in.deviation[j];
            sum += term, gap = term - last, last = term;
            squares = multiply_add(gap, gap, squares);
        }
        emit(job, at, 0, sum / square_root(0.5f * squares + 0.25f * gap * gap + (float)in.jump_variance));
    }
}

KERNEL(block_multipliers, INPUT(block_multipliers, deviation), INPUT(block_multipliers, blocks),
       INPUT(block_multipliers, jump_variance));
