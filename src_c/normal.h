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

/* Fill z with `count` normals, rounded up to a multiple of four. */
static void draw_normals(generator *source, floats *z, size_t count) {
    generator g = *source;
    words a = next_word(&g), b = next_word(&g);
    floats squared_a = squared_radius(a), squared_b = squared_radius(b);
    /* The next group's logarithms overlap this group's square roots. */
    for (; count > 4; count -= 4, z += 4) {
        words angles = next_word(&g), next_a = next_word(&g), next_b = next_word(&g);
        normal_pair(squared_a, a, angles, z);
        squared_a = squared_radius(a = next_a);
        normal_pair(squared_b, b, rotate_left(angles, 16), z + 2);
        squared_b = squared_radius(b = next_b);
    }
    words angles = next_word(&g);
    normal_pair(squared_a, a, angles, z);
    normal_pair(squared_b, b, rotate_left(angles, 16), z + 2);
    *source = g;
}
