/* Replicates of the jump statistic: Dovonon, Goncalves, Hounyo and Meddahi, equations 7 to 9. */

enum { JUMP_LINEAR, JUMP_LOG, JUMP_RATIO };

typedef struct {
    const float *unit, *slope, *offset; /* a size_law for `length` returns, with mean square near one */
    bool on_ticks;
    size_t form;
    double variance_centre, bipower_centre; /* the RV* and BV* on which the replicates are centred */
    double bipower_factor;                  /* on BV* in the numerator, which undoes the tick's effect on it */
} jump_inputs;

#define BIPOWER_FACTOR 1.5707963267948966f  /* 1 / (E|Z|)^2 */
#define TRIPOWER_FACTOR 1.7434720745319836f /* 1 / (E|Z|^(4/3))^3 */
#define JUMP_TAU 0.6089937538621326f        /* pi^2 / 4 + pi - 5 */

typedef struct {
    total squares, bipower, tripower;
} jump_sums;

INLINE jump_sums null_day(generator g, size_law law, size_t length, bool on_ticks) {
    normal_stream stream = normals_from(g, length);
    jump_sums sums = {0};
    floats sizes[TILE], last_size = {0}, last_power = {0}, last_pair = {0};
    FOR_TILES(length, start, count) {
        floats squares = {0}, bipower = {0}, tripower = {0};
        WITH_NORMALS(stream, start, start + count, i, z, {
            floats size = on_ticks ? ticked_size(z, law, i) : absolute(z) * law.unit[i];
            squares = multiply_add(size, size, squares);
            bipower = multiply_add(size, last_size, bipower);
            sizes[i - start] = last_size = size;
        })
        /* In the loop above, the powers would make a chain too long for the processor to see past. */
        _Pragma("GCC unroll 4") for (size_t i = 0; i < count; i++) {
            floats power = power_four_thirds(sizes[i]);
            tripower = multiply_add(power, last_pair, tripower);
            last_pair = power * last_power;
            last_power = power;
        }
        add_to(&sums.squares, squares), add_to(&sums.bipower, bipower), add_to(&sums.tripower, tripower);
    }
    return sums;
}

INLINE floats jump_statistic(const jump_sums *sums, size_t length, const jump_inputs *in) {
    const double centre_rv = in->variance_centre, centre_bv = in->bipower_centre, factor = in->bipower_factor;
    const float n = (float)length;
    floats rv = value_of(&sums->squares), bv = BIPOWER_FACTOR * value_of(&sums->bipower);
    floats quarticity = n * TRIPOWER_FACTOR * value_of(&sums->tripower);
    /* RV* and BV* nearly cancel, so each loses its centre while still in float64. */
    floats rv_excess = total_minus(&sums->squares, centre_rv);
    const double centre_products = centre_bv / factor / (PI / 2);
    floats bv_excess = (float)factor * BIPOWER_FACTOR * total_minus(&sums->bipower, centre_products);
    if (in->form == JUMP_LINEAR) return (rv_excess - bv_excess) * square_root(n / (JUMP_TAU * quarticity));

    floats excess = in->form == JUMP_LOG
                        ? LN_2 * (log_2(rv / (float)centre_rv) - log_2(bv / (float)(centre_bv / factor)))
                        : ((float)(centre_bv / centre_rv) * rv_excess - bv_excess) / rv;
    /* With BV* = 0 the quotient is NaN, which `larger` passes on. */
    return excess * square_root(n / (JUMP_TAU * larger(broadcast(1), quarticity / (bv * bv))));
}

static void jump(const hf_job *job) {
    const jump_inputs in = INPUTS_OF(jump, job);
    const size_law law = {in.unit, in.slope, in.offset};
    FOR_REPLICATES(job, at, g) {
        jump_sums sums = in.on_ticks ? null_day(g, law, job->length, true) : null_day(g, law, job->length, false);
        emit(job, at, 0, jump_statistic(&sums, job->length, &in));
    }
}

KERNEL(jump, INPUT(jump, unit), INPUT(jump, slope), INPUT(jump, offset), INPUT(jump, on_ticks), INPUT(jump, form),
       INPUT(jump, variance_centre), INPUT(jump, bipower_centre), INPUT(jump, bipower_factor));
