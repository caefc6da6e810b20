/* Replicates of the jump statistic: Dovonon, Goncalves, Hounyo and Meddahi, equations 7 to 9.

   values: the local volatility of each of `length` returns, with mean square near one; or the rows of
     friction.h, on a day with a tick.
   options: the form, the RV* and BV* on which the replicates are centred, whether there is a tick, and a
     factor on BV* in the numerator, which undoes the tick's effect on it. */

enum { JUMP_LINEAR, JUMP_LOG, JUMP_RATIO };

#define BIPOWER_FACTOR 1.5707963267948966f  /* 1 / (E|Z|)^2 */
#define TRIPOWER_FACTOR 1.7434720745319836f /* 1 / (E|Z|^(4/3))^3 */
#define JUMP_TAU 0.6089937538621326f        /* pi^2 / 4 + pi - 5 */

typedef struct {
    total squares, bipower, tripower;
    floats last_size, last_power, last_pair;
} jump_sums;

/* Take in the next `count` <= TILE absolute returns. */
INLINE void add_returns(jump_sums *sums, const floats *size, size_t count) {
    floats power[TILE], squares = {0}, bipower = {0}, tripower = {0};
    floats last_size = sums->last_size, last_power = sums->last_power, last_pair = sums->last_pair;
    _Pragma("GCC unroll 2") for (size_t i = 0; i < count; i++) power[i] = power_four_thirds(size[i]);
    _Pragma("GCC unroll 2") for (size_t i = 0; i < count; i++) {
        squares = multiply_add(size[i], size[i], squares);
        bipower = multiply_add(size[i], last_size, bipower);
        tripower = multiply_add(power[i], last_pair, tripower);
        last_pair = power[i] * last_power;
        last_power = power[i];
        last_size = size[i];
    }
    sums->last_size = last_size, sums->last_power = last_power, sums->last_pair = last_pair;
    add_to(&sums->squares, squares);
    add_to(&sums->bipower, bipower);
    add_to(&sums->tripower, tripower);
}

INLINE floats jump_statistic(const jump_sums *sums, size_t length, const double *options) {
    const int form = (int)options[0];
    const double centre_rv = options[1], centre_bv = options[2], boost = options[4];
    const float n = (float)length;
    floats rv = value_of(&sums->squares), bv = BIPOWER_FACTOR * value_of(&sums->bipower);
    floats quarticity = n * TRIPOWER_FACTOR * value_of(&sums->tripower);
    /* RV* and BV* nearly cancel, so each loses its centre while still in float64. */
    floats rv_excess = total_minus(&sums->squares, centre_rv);
    const double centre_products = centre_bv / boost / 1.5707963267948966;
    floats bv_excess = (float)boost * BIPOWER_FACTOR * total_minus(&sums->bipower, centre_products);
    if (form == JUMP_LINEAR) return (rv_excess - bv_excess) * square_root(n / (JUMP_TAU * quarticity));

    floats excess = form == JUMP_LOG ? LN_2 * (log_2(rv / (float)centre_rv) - log_2(bv / (float)(centre_bv / boost)))
                                     : ((float)(centre_bv / centre_rv) * rv_excess - bv_excess) / rv;
    /* With BV* = 0 the quotient is NaN, which `larger` passes on. */
    return excess * square_root(n / (JUMP_TAU * larger(broadcast(1), quarticity / (bv * bv))));
}

static void jump(const hf_job *job) {
    floats size[TILE];
    FOR_REPLICATES(job, at, g) {
        jump_sums sums = {0};
        FOR_TILES(job->length, start, count) {
            draw_normals(&g, size, count);
            if (job->options[3] != 0)
                for (size_t i = 0; i < count; i++) size[i] = ticked_size(size[i], job->values, job->length, start + i);
            else
                for (size_t i = 0; i < count; i++) size[i] = absolute(size[i]) * job->values[start + i];
            add_returns(&sums, size, count);
        }
        emit(job, at, 0, jump_statistic(&sums, job->length, job->options));
    }
}
