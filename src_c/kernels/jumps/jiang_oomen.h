/* The swap variance test of Jiang and Oomen (2008) in the limit of small returns, where SwV - RV is sum r^3 / 3. */

typedef struct {
    const float *unit, *slope, *offset; /* a size_law for `length` returns, with mean square near one */
    bool on_ticks;
    size_t order;          /* m, which is 4 or 6 */
    double omega_constant; /* turns the sum of products into Omega */
} jiang_oomen_inputs;

static void jiang_oomen(const hf_job *job) {
    const jiang_oomen_inputs in = INPUTS_OF(jiang_oomen, job);
    const size_t n = job->length;
    floats *r = job->scratch;
    FOR_REPLICATES(job, at, g) {
        total squares = {0}, cubes = {0}, bipower = {0}, products = {0};
        /* The last size, and the products of the last 1, 2, ... 5 powers. */
        floats last_size = {0}, run[5] = {0};
        draw_null_day(&g, (size_law){in.unit, in.slope, in.offset}, in.on_ticks, r, n);
        FOR_TILES(n, start, count) {
            floats square_sum = {0}, cube_sum = {0}, pair_sum = {0}, product_sum = {0};
            for (size_t i = start; i < start + count; i++) {
                const floats size = absolute(r[i]), square = size * size;
                const floats power = in.order == 6 ? size : size * square_root(size);
                square_sum += square;
                cube_sum = multiply_add(square, r[i], cube_sum);
                pair_sum = multiply_add(size, last_size, pair_sum);
                product_sum = multiply_add(power, in.order == 6 ? run[4] : run[2], product_sum);
                UNROLLED for (size_t k = 4; k > 0; k--) run[k] = run[k - 1] * power;
                run[0] = power, last_size = size;
            }
            add_to(&squares, square_sum), add_to(&cubes, cube_sum);
            add_to(&bipower, pair_sum), add_to(&products, product_sum);
        }
        floats gap = value_of(&cubes) / (3.0f * value_of(&squares));
        floats root_omega = square_root(value_of(&products)) * (float)sqrt(in.omega_constant);
        emit(job, at, 0, (float)((double)n * PI / 2) * value_of(&bipower) * gap / root_omega);
    }
}

KERNEL(jiang_oomen, INPUT(jiang_oomen, unit), INPUT(jiang_oomen, slope), INPUT(jiang_oomen, offset),
       INPUT(jiang_oomen, on_ticks), INPUT(jiang_oomen, order), INPUT(jiang_oomen, omega_constant));
