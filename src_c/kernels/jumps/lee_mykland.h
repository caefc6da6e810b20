/* The largest return over the bipower volatility of the returns before it: Lee and Mykland (2008). */

typedef struct {
    const float *unit, *slope, *offset; /* a size_law for `length` returns, with mean square near one */
    bool on_ticks;
    size_t window; /* K, which holds K - 2 products */
} lee_mykland_inputs;

/* A running sum that subtracts would leave rounding where a window holds only zeros. So the products are cut into
   runs as long as a window, and each window is the end of one run plus the start of the next. */
static void lee_mykland(const hf_job *job) {
    const lee_mykland_inputs in = INPUTS_OF(lee_mykland, job);
    const size_t n = job->length, products = in.window - 2;
    floats *run_end = job->scratch, *r = run_end + products + 1;
    FOR_REPLICATES(job, at, g) {
        floats largest = {0};
        draw_null_day(&g, (size_law){in.unit, in.slope, in.offset}, in.on_ticks, r, n);
        for (size_t first = in.window; first < n; first += products) {
            floats run_start = {0};
            run_end[products] = broadcast(0);
            for (size_t k = products, j = first - 1; k-- > 0; j--)
                run_end[k] = run_end[k + 1] + absolute(r[j] * r[j - 1]);
            for (size_t i = first; i < at_most(first + products, n); i++) {
                floats sum = run_end[i - first] + run_start;
                largest = larger(largest, where_zero((ints)sum, broadcast(0), r[i] * r[i] / sum));
                run_start += absolute(r[i] * r[i - 1]);
            }
        }
        emit(job, at, 0, square_root(largest * (float)((double)products / (PI / 2))));
    }
}

KERNEL(lee_mykland, INPUT(lee_mykland, unit), INPUT(lee_mykland, slope), INPUT(lee_mykland, offset),
       INPUT(lee_mykland, on_ticks), INPUT(lee_mykland, window));
