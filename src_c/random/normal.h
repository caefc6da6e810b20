/* Standard normals by Box-Muller, four from three words. Each radius takes a word, whose top bit
   picks the half plane; the third word gives both angles, one from each half. The largest is 6.56. */

/* sqrt(2 ln 2 / 2^23): what turns the root of `squared_radius` into sqrt(-2 ln u). */
#define RADIUS_UNIT 4.0652080622934e-4f

/* -2^23 log2(u), for u = k / 2^31 with k odd: `log_2` with every constant folded in. */
INLINE floats squared_radius(words word) {
    const uint32_t root_half = 0x3f3504f3, shift = 31u << 23;
    words bits = (words)to_floats((ints)((word & ~SIGN_BIT) | 1));
    words minus_exponent = ((root_half + shift + 0x007fffff) - bits) & 0xff800000;
    floats f = multiply_add((floats)(bits + minus_exponent), broadcast(0x1p-31f), broadcast(-1));
    return multiply_add(f, SCALED_POLYNOMIAL(f, LOG2_FIT, -0x1p23f), to_floats((ints)minus_exponent));
}

INLINE void normal_pair(floats squared, words sign, words angle, floats *z) {
    floats r = flip_sign(square_root(squared), sign), t = signed_uniform(angle);
    z[0] = r * SCALED_POLYNOMIAL(t * t, COSINE_FIT, RADIUS_UNIT);
    z[1] = r * (t * SCALED_POLYNOMIAL(t * t, SINE_FIT, RADIUS_UNIT));
}

/* A stream of `length` normals. It holds the next group's words and logarithms, which are made early so that they
   overlap the square roots of the group before. */
typedef struct {
    generator g;
    size_t length;
    words signs[2], angles;
    floats squared[2];
} normal_stream;

INLINE void prepare_group(normal_stream *s) {
    UNROLLED for (int k = 0; k < 2; k++) s->squared[k] = squared_radius(s->signs[k] = next_word(&s->g));
    s->angles = next_word(&s->g);
}

INLINE normal_stream normals_from(generator g, size_t length) {
    normal_stream s = {.g = g, .length = length};
    prepare_group(&s);
    return s;
}

/* Normals first .. first + 3 of the stream, which is read in order. */
INLINE void four_normals(normal_stream *s, size_t first, floats z[4]) {
    normal_pair(s->squared[0], s->signs[0], s->angles, z);
    normal_pair(s->squared[1], s->signs[1], rotate_left(s->angles, 16), z + 2);
    if (first + 4 < s->length) prepare_group(s);
}

/* Run the statements for i = start .. end - 1, with z the stream's normal number i; start is a multiple of four.
   Work that would wait on itself in a loop of its own is hidden here behind the drawing. */
#define WITH_NORMALS(stream, start, end, i, z, ...)                 \
    for (size_t group = (start); group < (end); group += 4) {       \
        floats four[4];                                             \
        four_normals(&(stream), group, four);                       \
        UNROLLED for (size_t k = 0; k < 4; k++) {                   \
            const size_t i = group + k;                             \
            const floats z = four[k];                               \
            if (i < (end)) __VA_ARGS__                              \
        }                                                           \
    }

/* Fill z with `count` normals, rounded up to a multiple of four. */
static void draw_normals(generator *g, floats *z, size_t count) {
    normal_stream s = normals_from(*g, count);
    for (size_t first = 0; first < count; first += 4) four_normals(&s, first, z + first);
    *g = s.g;
}
