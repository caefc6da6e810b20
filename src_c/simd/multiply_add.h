/* a * b + c with one rounding. The compiler fuses nothing by itself (-ffp-contract=off), and a
   processor without the instruction imitates it exactly, so every machine gets the same bits. */

#if defined(__x86_64__) && LANES == 4

/* The product is exact in float64. Rounding the sum to float64 and then to float32 goes wrong only
   if the first lands midway between two floats, so nudge such a sum towards what it lost. */
static __attribute__((noinline)) floats multiply_add_at_tie(floats a, floats b, floats c) {
    for (int lane = 0; lane < LANES; lane++) {
        double product = (double)a[lane] * b[lane], sum = product + c[lane];
        double from_c = sum - product, lost = (product - (sum - from_c)) + (c[lane] - from_c);
        uint64_t bits;
        memcpy(&bits, &sum, sizeof bits);
        if ((bits & 0x1fffffff) == 0x10000000 && lost != 0) bits = (lost > 0) == (sum > 0) ? bits + 1 : bits - 1;
        memcpy(&sum, &bits, sizeof bits);
        a[lane] = (float)sum;
    }
    return a;
}

INLINE __m128d low_half(floats x) { return _mm_cvtps_pd(x); }
INLINE __m128d high_half(floats x) { return _mm_cvtps_pd(_mm_movehl_ps(x, x)); }

INLINE floats multiply_add(floats a, floats b, floats c) {
    __m128d low = low_half(a) * low_half(b) + low_half(c), high = high_half(a) * high_half(b) + high_half(c);
    words dropped = (words)_mm_shuffle_ps((__m128)low, (__m128)high, _MM_SHUFFLE(2, 0, 2, 0)) & 0x1fffffff;
    if (__builtin_expect(_mm_movemask_ps((__m128)(dropped == 0x10000000)), 0)) return multiply_add_at_tie(a, b, c);
    return _mm_movelh_ps(_mm_cvtpd_ps(low), _mm_cvtpd_ps(high));
}

#else

INLINE floats multiply_add(floats a, floats b, floats c) {
#if defined(X86)
    return X86(fmadd)(a, b, c);
#elif defined(__aarch64__)
    return (floats)vfmaq_f32((float32x4_t)c, (float32x4_t)a, (float32x4_t)b);
#else
    for (int lane = 0; lane < LANES; lane++) a[lane] = fmaf(a[lane], b[lane], c[lane]);
    return a;
#endif
}

#endif
