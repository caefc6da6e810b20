/* The Gaussianity statistic of simulated days: Hounyo and Varneskov (2018), appendix B.

   A standardized return is rounded to one of some thousand cells. Each distance is then a sum or a maximum,
   over the sorted returns, of two tabulated functions of the cell; hfboot/_gaussianity/distance.py derives them.
   A return that is left out goes to the cell past the last, which adds nothing. */

enum { SUPREMUM, INTEGRAL, SYMMETRY };

/* Beyond this many cells, counting sorts them faster. The scratch space must then have room for it. */
#define MOST_FOR_A_NETWORK 1024

typedef struct {
    const float *unit, *slope, *offset; /* a size_law; or none for plain normals, since the local variance cancels */
    bool on_ticks;
    size_t distance;
    size_t block_size, used; /* returns in a block, and those of them that enter the CDF */
    double limit;            /* in local standard deviations, past which a return is left out */
    double cells_a_unit;
    size_t middle_cell, left_out_cell;
    const float *first_table, *second_table;
    double constant; /* an integral's term that does not depend on the returns */
} cdf_simulated_inputs;

/* Write the cells of a block's first returns, and return how many are kept: equations 5 to 7. */
INLINE floats block_cells(const floats *r, floats *cell, const cdf_simulated_inputs *in) {
    const size_t size = in->block_size, used = in->used;
    const float middle = (float)in->middle_cell, left_out = (float)in->left_out_cell;
    const float cells_a_unit = (float)(in->cells_a_unit * sqrt((double)(size - 3) / (PI / 2)));
    floats bipower = {0}, before = {0}, kept = {0};
    for (size_t i = 1; i < size; i++) bipower += absolute(r[i - 1] * r[i]);
    floats limit = bipower * (float)(in->limit * in->limit * (PI / 2) / (double)(size - 1));
    for (size_t i = 0; i < used; i++) {
        floats after = i + 1 < size ? absolute(r[i] * r[i + 1]) : broadcast(0), others = bipower - before - after;
        floats z = r[i] * cells_a_unit * inverse_root(others);
        z = nearest_integer(smaller(larger(z, broadcast(-middle)), broadcast(middle)));
        /* For symmetry the order is by falling size, and the last bit is the sign. */
        if (in->distance == SYMMETRY)
            z = 2.0f * (middle - absolute(z)) + by_sign(r[i], broadcast(0), broadcast(1));
        else
            z += middle;
        /* A scale within float32's rounding of zero is none. */
        floats margin = smaller(limit - r[i] * r[i], others - (1e-6f * bipower + 1e-30f));
        cell[i] = by_sign(margin, z, broadcast(left_out));
        kept += by_sign(margin, broadcast(1), broadcast(0));
        before = after;
    }
    return kept;
}

INLINE floats cdf_distance(floats *cell, size_t length, floats kept, const cdf_simulated_inputs *in) {
    const float *first = in->first_table, *second = in->second_table;
    if (length > MOST_FOR_A_NETWORK)
        count_lanes(cell, length, in->left_out_cell + 1, cell + length);
    else
        sort_lanes(cell, length);
    if (in->distance == SUPREMUM) {
        floats distance = {0};
        for (size_t i = 0; i < length; i++) {
            ints at = to_ints(cell[i]);
            distance = larger(distance, multiply_add(gather(first, at), -kept, broadcast((float)(i + 1))));
            distance = larger(distance, multiply_add(gather(second, at), kept, broadcast(-(float)i)));
        }
        return distance / square_root(kept);
    }
    total ranked = {0}, plain = {0}, count = widen(kept);
    floats imbalance = {0};
    FOR_TILES(length, start, steps) {
        floats ranked_sum = {0}, plain_sum = {0};
        for (size_t i = start; i < start + steps; i++) {
            floats a = gather(first, to_ints(cell[i])), b = gather(second, to_ints(cell[i]));
            if (in->distance == SYMMETRY) {
                ranked_sum += a * b * (2.0f * imbalance + b);
                imbalance += b;
            } else {
                ranked_sum = multiply_add(a, broadcast(-(float)(2 * i + 1)), ranked_sum);
                plain_sum += b;
            }
        }
        add_to(&ranked, ranked_sum), add_to(&plain, plain_sum);
    }
    /* Each term is of the order of the count, and their sum of the order of one. */
    return narrow(count.low * in->constant + ranked.low / count.low + 2 * plain.low,
                  count.high * in->constant + ranked.high / count.high + 2 * plain.high);
}

/* Days of `length` returns. */
static void cdf_simulated(const hf_job *job) {
    const cdf_simulated_inputs in = INPUTS_OF(cdf_simulated, job);
    const size_law law = {in.unit, in.slope, in.offset};
    const size_t size = in.block_size, used = in.used;
    const size_t blocks = job->length / size;
    floats *block = job->scratch, *cell = block + size + 3;
    FOR_REPLICATES(job, at, g) {
        floats kept = {0};
        for (size_t j = 0; j < blocks; j++) {
            draw_normals(&g, block, size);
            if (in.on_ticks)
                for (size_t i = 0; i < size; i++) {
                    floats ticked = ticked_size(block[i], law, j * size + i);
                    block[i] = flip_sign(ticked, (words)block[i]);
                }
            else if (in.unit)
                for (size_t i = 0; i < size; i++) block[i] *= in.unit[j * size + i];
            kept += block_cells(block, cell + j * used, &in);
        }
        emit(job, at, 0, cdf_distance(cell, blocks * used, kept, &in));
    }
}

KERNEL(cdf_simulated, INPUT(cdf_simulated, unit), INPUT(cdf_simulated, slope), INPUT(cdf_simulated, offset),
       INPUT(cdf_simulated, on_ticks), INPUT(cdf_simulated, distance), INPUT(cdf_simulated, block_size),
       INPUT(cdf_simulated, used), INPUT(cdf_simulated, limit), INPUT(cdf_simulated, cells_a_unit),
       INPUT(cdf_simulated, middle_cell), INPUT(cdf_simulated, left_out_cell), INPUT(cdf_simulated, first_table),
       INPUT(cdf_simulated, second_table), INPUT(cdf_simulated, constant));
