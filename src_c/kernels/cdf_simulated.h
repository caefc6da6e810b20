/* The Gaussianity statistic of simulated days: Hounyo and Varneskov (2018), appendix B.

   A standardized return is rounded to one of some thousand cells. Each distance is then a sum or a maximum,
   over the sorted returns, of two tabulated functions of the cell; hfboot/_cdf/_distance.py derives them.
   A return that is left out goes to the cell past the last, which adds nothing. */

enum { CDF_DISTANCE, CDF_BLOCK, CDF_USED, CDF_LIMIT, CDF_CELLS_A_UNIT, CDF_MIDDLE, CDF_TABLE, CDF_CONSTANT, CDF_TICK };
enum { SUPREMUM, INTEGRAL, SYMMETRY };

/* Write the cells of a block's first returns, and return how many are kept: equations 5 to 7. */
INLINE floats block_cells(const floats *r, floats *cell, const double *options) {
    const size_t size = (size_t)options[CDF_BLOCK], used = (size_t)options[CDF_USED];
    const float middle = (float)options[CDF_MIDDLE], left_out = (float)(options[CDF_TABLE] - 1);
    const float cells_a_unit = (float)(options[CDF_CELLS_A_UNIT] * sqrt((double)(size - 3) / 1.5707963267948966));
    floats bipower = {0}, before = {0}, kept = {0};
    for (size_t i = 1; i < size; i++) bipower += absolute(r[i - 1] * r[i]);
    floats limit = bipower * (float)(options[CDF_LIMIT] * options[CDF_LIMIT] * 1.5707963267948966 / (double)(size - 1));
    for (size_t i = 0; i < used; i++) {
        floats after = i + 1 < size ? absolute(r[i] * r[i + 1]) : broadcast(0), others = bipower - before - after;
        floats z = r[i] * cells_a_unit * inverse_root(others);
        z = nearest_integer(smaller(larger(z, broadcast(-middle)), broadcast(middle)));
        /* For symmetry the order is by falling size, and the last bit is the sign. */
        if (options[CDF_DISTANCE] == SYMMETRY)
            z = 2.0f * (middle - absolute(z)) + by_sign(r[i], broadcast(0), broadcast(1));
        else
            z += middle;
        floats margin = smaller(limit - r[i] * r[i], others - (1e-6f * bipower + 1e-30f));
        cell[i] = by_sign(margin, z, broadcast(left_out));
        kept += by_sign(margin, broadcast(1), broadcast(0));
        before = after;
    }
    return kept;
}

INLINE floats cdf_distance(floats *cell, size_t length, floats kept, const float *first, const double *options) {
    const float *second = first + (size_t)options[CDF_TABLE];
    sort_lanes(cell, length);
    if (options[CDF_DISTANCE] == SUPREMUM) {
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
            if (options[CDF_DISTANCE] == SYMMETRY) {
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
    return narrow(count.low * options[CDF_CONSTANT] + ranked.low / count.low + 2 * plain.low,
                  count.high * options[CDF_CONSTANT] + ranked.high / count.high + 2 * plain.high);
}

/* Days of `length` returns.

   values: the rows of friction.h; or none for plain normals, since the local variance cancels.
   indices: the bits of the two float32 tables, which all days share. */
static void cdf_simulated(const hf_job *job) {
    const size_t size = (size_t)job->options[CDF_BLOCK], used = (size_t)job->options[CDF_USED];
    const size_t blocks = job->length / size;
    floats *block = job->scratch, *cell = block + size + 3;
    FOR_REPLICATES(job, at, g) {
        floats kept = {0};
        for (size_t j = 0; j < blocks; j++) {
            draw_normals(&g, block, size);
            if (job->options[CDF_TICK] != 0)
                for (size_t i = 0; i < size; i++) {
                    floats ticked = ticked_size(block[i], job->values, job->length, j * size + i);
                    block[i] = flip_sign(ticked, (words)block[i]);
                }
            else if (job->values)
                for (size_t i = 0; i < size; i++) block[i] *= job->values[j * size + i];
            kept += block_cells(block, cell + j * used, job->options);
        }
        emit(job, at, 0, cdf_distance(cell, blocks * used, kept, (const float *)job->indices, job->options));
    }
}
