/* Stable variates by the method of Chambers, Mallows and Stuck (1976), arranged for float32.

   With index a, e = 1 - a, shift z = skewness tan(pi a / 2), V uniform on (-pi/2, pi/2) and W exponential,

       X = N / cos V * (Z / (W cos V))^(e / a),     N = sin aV + z cos aV,     Z = cos eV + z sin eV.

   The tails come from V near its ends, so a draw is a side and the distance d = pi/2 - |V|, which float32
   resolves however small it is. Then N = R sin(phase + ad) and Z = R sin(phase - ed). The power is kept as
   its logarithm, so that nothing overflows. Angles are in quarter turns, and pairs hold the two sides. */

typedef struct {
    float index, e, exponent, radius;
    float phase[2], supplement[2];
    float level[2], slope_less_shift[2], shift[2]; /* R sin(phase), R cos(phase) - z, and z */
} stable;

INLINE stable stable_law(double index, double skewness) {
    const double quarter = 1.5707963267948966;
    /* The law less its shift is continuous in the index, so 1 is reached as a limit. */
    double e = fabs(1 - index) < 1e-10 ? 1e-10 : 1 - index;
    double s = sin((index < 1 ? index : 2 - index) * quarter), c = sin(e * quarter);
    stable law = {.index = (float)index, .e = (float)e, .exponent = (float)(e / index)};
    law.radius = (float)sqrt(1 + (skewness * s / c) * (skewness * s / c));
    for (int side = 0; side < 2; side++) {
        double lean = side ? -skewness : skewness, shift = lean * s / c, level = s * (1 + lean);
        law.phase[side] = (float)(atan2(level, shift * s - c) / quarter);
        law.supplement[side] = (float)(atan2(level, c - shift * s) / quarter);
        law.level[side] = (float)level;
        law.slope_less_shift[side] = (float)(-shift * c * c / (1 + s) - c);
        law.shift[side] = (float)shift;
    }
    return law;
}

/* Uniform on (0, 2^31], from 31 bits, and from 62 if `fine`. */
INLINE floats positive_uniform(generator *g, words word, int fine) {
    if (!fine) return to_floats((ints)((word & ~SIGN_BIT) | 1));
    floats fraction = to_floats((ints)((next_word(g) >> 1) | 1));
    return multiply_add(fraction, broadcast(0x1p-31f), to_floats((ints)(word & ~SIGN_BIT)));
}

/* Fill `distance` with d, carrying the side as its sign, and `w` with exponentials: -ln v or -ln(1 - v)
   for v uniform on (0, 1/2], which is accurate at both ends. */
INLINE void draw_stable_inputs(generator *source, floats *distance, floats *w, size_t count, int fine) {
    generator g = *source;
    for (size_t i = 0; i < count; i++) {
        words word = next_word(&g);
        distance[i] = flip_sign(0x1p-31f * positive_uniform(&g, word, fine), word);
        word = next_word(&g);
        w[i] = flip_sign(0x1p-32f * positive_uniform(&g, word, fine), ~word);
    }
    *source = g;
    for (size_t i = 0; i < count; i++) {
        ints exponent;
        floats f = split_exponent(by_sign(w[i], w[i], 1.0f + w[i]), &exponent);
        f = where_zero(exponent, w[i], f);
        w[i] = multiply_add(f, SCALED_POLYNOMIAL(f, LOG2_FIT, -LN_2), -LN_2 * 0x1p-23f * to_floats(exponent));
    }
}

#define ON_SIDE(pair, distance) by_sign(distance, broadcast((pair)[0]), broadcast((pair)[1]))

/* sin(phase + step), through whichever of the angle and its supplement is small and so known precisely. */
INLINE floats sine_from(floats phase, floats supplement, floats step) {
    return sine(smaller(phase + step, supplement - step));
}

/* In place: turn the inputs into `factor` and `log_size`, where X = factor 2^log_size. */
INLINE void to_stable(const stable *law, floats *factor, floats *log_size, size_t count, int symmetric) {
    const stable local = *law;
    for (size_t i = 0; i < count; i++) {
        floats signed_d = factor[i], d = absolute(signed_d), w = log_size[i];
        floats phase = symmetric ? broadcast(local.phase[0]) : ON_SIDE(local.phase, signed_d);
        floats supplement = symmetric ? broadcast(local.supplement[0]) : ON_SIDE(local.supplement, signed_d);
        floats inverse = local.radius / (w * sine(d));
        factor[i] = flip_sign(sine_from(phase, supplement, local.index * d) * w * inverse, (words)signed_d);
        log_size[i] = sine_from(phase, supplement, -local.e * d) * inverse;
    }
    for (size_t i = 0; i < count; i++) log_size[i] = local.exponent * log_2(log_size[i]);
}

/* The same for X less its shift, which near index 1 swamps the rest: N / cos V - z is formed without it. */
INLINE void to_stable_less_shift(const stable *law, floats *factor, floats *log_size, size_t count) {
    const stable local = *law;
    floats shift[TILE];
    for (size_t i = 0; i < count; i++) {
        floats signed_d = factor[i], d = absolute(signed_d), w = log_size[i];
        floats own_shift = ON_SIDE(local.shift, signed_d);
        floats level = ON_SIDE(local.level, signed_d), rest = ON_SIDE(local.slope_less_shift, signed_d);
        floats ed = HALF_PI * local.e * d, square = ed * ed; /* below 0.16, where two terms of a series suffice */
        floats sin_ed = ed - ed * square * (1.0f / 6), versine = square * (0.5f - square * (1.0f / 24));
        floats slope = rest + own_shift, z = level - level * versine - slope * sin_ed;
        log_size[i] = z / (w * sine(d));
        rest += level * sin_ed - slope * versine;
        factor[i] = flip_sign(multiply_add(log_size[i] * w, cosine(d), rest), (words)signed_d);
        shift[i] = flip_sign(own_shift, (words)signed_d);
    }
    if (fabsf(local.e) < 1e-9f) { /* at index 1, the power less one is its logarithm */
        for (size_t i = 0; i < count; i++)
            factor[i] = multiply_add(shift[i] * (LN_2 * local.exponent), log_2(log_size[i]), factor[i]);
        return;
    }
    for (size_t i = 0; i < count; i++) log_size[i] = local.exponent * log_2(log_size[i]);
    for (size_t i = 0; i < count; i++) {
        floats whole = nearest_integer(log_size[i]), scale = power_of_two(whole);
        floats growth = multiply_add(exp2_minus_one(log_size[i] - whole), scale, scale - 1.0f);
        factor[i] = multiply_add(factor[i] + shift[i], growth, factor[i]);
    }
}
