/* Branch-free float32 functions, good to about 1e-5. Coefficients: tools/fit_polynomials.py. */

#define LN_2 0.6931471805599453f
#define PI 3.141592653589793
#define HALF_PI 1.5707963267948966f

/* A constant `scale` folds into the coefficients, and so costs nothing. */
INLINE floats horner(floats x, const float *coefficients, size_t count, float scale) {
    floats y = broadcast(scale * coefficients[count - 1]);
    UNROLLED for (size_t k = count - 1; k > 0; k--) y = multiply_add(y, x, broadcast(scale * coefficients[k - 1]));
    return y;
}

#define SCALED_POLYNOMIAL(x, coefficients, scale) horner(x, coefficients, COUNT_OF(coefficients), scale)
#define POLYNOMIAL(x, coefficients) SCALED_POLYNOMIAL(x, coefficients, 1)

/* log2(1 + f) / f for sqrt(1/2) <= 1 + f <= sqrt(2). */
static const float LOG2_FIT[] = {1.442701618e+00f,  -7.212063899e-01f, 4.798118546e-01f,
                                 -3.664917001e-01f, 3.181999236e-01f,  -2.061910997e-01f};

/* Split finite x >= 0 into 2^e (1 + f), with 1 + f in that range; `exponent` gets e * 2^23. */
INLINE floats split_exponent(floats x, ints *exponent) {
    const uint32_t root_half = 0x3f3504f3;
    *exponent = (ints)(((words)x - root_half) & 0xff800000);
    return (floats)((words)x - (words)*exponent) - 1.0f;
}

/* Zero gives -127, so that no caller meets an infinity. */
INLINE floats log_2(floats x) {
    ints exponent;
    floats f = split_exponent(x, &exponent);
    return multiply_add(f, POLYNOMIAL(f, LOG2_FIT), to_floats(exponent >> 23));
}

/* Adding 1.5 * 2^23 pushes the fraction of any |x| < 2^22 out of the mantissa. */
#define ROUNDER 0x1.8p23f
INLINE floats nearest_integer(floats x) { return (x + ROUNDER) - ROUNDER; }

/* 2^k for a whole k with |k| <= 126. */
INLINE floats power_of_two(floats k) { return (floats)((words)(k + (ROUNDER + 127)) << 23); }

/* 2^f - 1 for |f| <= 1/2. */
INLINE floats exp2_minus_one(floats f) {
    static const float fit[] = {6.931471435e-01f, 2.402235134e-01f, 5.550500213e-02f, 9.666245436e-03f,
                                1.333353877e-03f};
    return f * POLYNOMIAL(f, fit);
}

/* 2^x for x <= 127; below -125 it stays at 2^-125. */
INLINE floats exp_2(floats x) {
    x = larger(x, broadcast(-125.0f));
    floats rounded = x + ROUNDER;
    floats mantissa = 1.0f + exp2_minus_one(x - (rounded - ROUNDER));
    return (floats)((words)mantissa + ((words)rounded << 23));
}

/* sin(pi t / 2) / t and cos(pi t / 2) in powers of t^2, for |t| <= 1. */
static const float SINE_FIT[] = {1.570794852e+00f, -6.459209763e-01f, 7.948765442e-02f, -4.362468857e-03f};
static const float COSINE_FIT[] = {1.0f, -1.233541726e+00f, 2.526978541e-01f, -1.916397197e-02f};

INLINE floats sine(floats t) { return t * POLYNOMIAL(t * t, SINE_FIT); }
INLINE floats cosine(floats t) { return POLYNOMIAL(t * t, COSINE_FIT); }

/* x^(4/3) for x >= 0. A float's bits are nearly its logarithm, which gives y near x^(-1/3);
   then x^(4/3) = (x y)^2 (x y^3)^(-2/3), where x y^3 is within 11% of one. */
INLINE floats power_four_thirds(floats x) {
    static const float fit[] = {2.727463137e+00f, -3.288023378e+00f, 2.060284284e+00f, -4.997324325e-01f};
    floats y = (floats)to_ints(multiply_add(to_floats((ints)x), broadcast(-1.0f / 3), broadcast(0x54a21d00)));
    floats xy = x * y;
    return (xy * xy) * POLYNOMIAL(xy * y * y, fit);
}

/* 1 / sqrt(x) for x > 0, from the same kind of guess and two of Newton's steps, which spare the divider. */
INLINE floats inverse_root(floats x) {
    floats y = (floats)(0x5f375a86 - ((words)x >> 1)), minus_half = -0.5f * x;
    y *= multiply_add(minus_half * y, y, broadcast(1.5f));
    return y * multiply_add(minus_half * y, y, broadcast(1.5f));
}
