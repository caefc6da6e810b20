/* Vectors of LANES numbers. A lane is a replicate and lanes never mix, so the width cannot change a
   result. Only correctly rounded operations appear, so neither can the instruction set. */

#define INLINE static inline __attribute__((always_inline))
#if defined(__clang__) /* which reads GCC's upper limit as an exact factor, and leaves short loops rolled */
#define UNROLLED _Pragma("clang loop unroll(full)")
#else
#define UNROLLED _Pragma("GCC unroll 32")
#endif
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

typedef float floats __attribute__((vector_size(4 * LANES)));
typedef int32_t ints __attribute__((vector_size(4 * LANES)));
typedef uint32_t words __attribute__((vector_size(4 * LANES)));

/* Draws are made and used this many at a time: short loops over the L1 cache keep more work in
   flight than one long chain of dependent operations. */
#define TILE 64
#define SIGN_BIT 0x80000000u

INLINE size_t at_most(size_t x, size_t limit) { return x < limit ? x : limit; }

INLINE floats broadcast(float x) { return x - (floats){0}; }
INLINE floats to_floats(ints x) { return __builtin_convertvector(x, floats); }
INLINE ints to_ints(floats x) { return __builtin_convertvector(x, ints); }
INLINE words rotate_left(words x, int bits) { return (x << bits) | (x >> (32 - bits)); }
INLINE floats absolute(floats x) { return (floats)((words)x & ~SIGN_BIT); }
INLINE floats flip_sign(floats x, words sign) { return (floats)((words)x ^ (sign & SIGN_BIT)); }

INLINE floats load(const float *values) {
    floats x;
    memcpy(&x, values, sizeof x);
    return x;
}

INLINE words xor3(words a, words b, words c) {
#if LANES == 16
    return (words)_mm512_ternarylogic_epi32((__m512i)a, (__m512i)b, (__m512i)c, 0x96);
#else
    return a ^ b ^ c;
#endif
}

INLINE floats choose(ints condition, floats if_true, floats if_false) {
    return (floats)((condition & (ints)if_true) | (~condition & (ints)if_false));
}

/* These three exist because compilers do not turn `choose` into AVX-512's masks. */
INLINE floats by_sign(floats x, floats if_positive, floats if_negative) {
#if LANES == 16
    return _mm512_mask_blend_ps(_mm512_cmplt_epi32_mask((__m512i)x, _mm512_setzero_si512()), if_positive, if_negative);
#else
    return choose((ints)x >> 31, if_negative, if_positive);
#endif
}

INLINE floats one_if_at_most(floats a, floats b) {
#if LANES == 16
    return _mm512_maskz_mov_ps(_mm512_cmp_ps_mask(a, b, _CMP_LE_OQ), broadcast(1));
#else
    return (floats)((a <= b) & (ints)broadcast(1));
#endif
}

INLINE floats where_zero(ints x, floats if_zero, floats otherwise) {
#if LANES == 16
    return _mm512_mask_blend_ps(_mm512_test_epi32_mask((__m512i)x, (__m512i)x), if_zero, otherwise);
#else
    return choose(x == 0, if_zero, otherwise);
#endif
}

#if defined(__x86_64__) && LANES == 16
#define X86(operation) _mm512_##operation##_ps
#elif defined(__x86_64__) && LANES == 8
#define X86(operation) _mm256_##operation##_ps
#elif defined(__x86_64__)
#define X86(operation) _mm_##operation##_ps
#endif

INLINE floats square_root(floats x) {
#if defined(X86)
    return X86(sqrt)(x);
#elif defined(__aarch64__)
    return (floats)vsqrtq_f32((float32x4_t)x);
#else
    for (int lane = 0; lane < LANES; lane++) x[lane] = sqrtf(x[lane]);
    return x;
#endif
}

/* Both give b where either is NaN, as x86 does. */
INLINE floats larger(floats a, floats b) {
#if defined(X86)
    return X86(max)(a, b);
#else
    return choose(a > b, a, b);
#endif
}

INLINE floats smaller(floats a, floats b) {
#if defined(X86)
    return X86(min)(a, b);
#else
    return choose(a < b, a, b);
#endif
}

/* The larger of |a| and |b|, for a >= 0 and no NaN. */
INLINE floats larger_size(floats a, floats b) {
#if LANES == 16
    return _mm512_range_ps(a, b, 0xb);
#else
    return larger(a, absolute(b));
#endif
}

/* A float64 sum that takes one tile's float32 sum at a time, so that long days stay accurate. */
typedef double doubles __attribute__((vector_size(4 * LANES)));
typedef struct {
    doubles low, high;
} total;

INLINE total widen(floats x) {
#if LANES == 16
    __m256 high = (__m256)_mm512_extractf64x4_pd((__m512d)x, 1);
    return (total){_mm512_cvtps_pd(_mm512_castps512_ps256(x)), _mm512_cvtps_pd(high)};
#elif LANES == 8
    return (total){_mm256_cvtps_pd(_mm256_castps256_ps128(x)), _mm256_cvtps_pd(_mm256_extractf128_ps(x, 1))};
#else
    return (total){{x[0], x[1]}, {x[2], x[3]}};
#endif
}

INLINE floats narrow(doubles low, doubles high) {
#if LANES == 16
    __m512d wide = _mm512_castpd256_pd512((__m256d)_mm512_cvtpd_ps(low));
    return (floats)_mm512_insertf64x4(wide, (__m256d)_mm512_cvtpd_ps(high), 1);
#elif LANES == 8
    return _mm256_set_m128(_mm256_cvtpd_ps(high), _mm256_cvtpd_ps(low));
#else
    return (floats){(float)low[0], (float)low[1], (float)high[0], (float)high[1]};
#endif
}

/* x where a <= b, and zero elsewhere. */
INLINE doubles wide_where_at_most(doubles a, doubles b, doubles x) {
#if LANES == 16
    return _mm512_maskz_mov_pd(_mm512_cmp_pd_mask(a, b, _CMP_LE_OQ), x);
#else
    return (doubles)((words)(a <= b) & (words)x);
#endif
}

INLINE void add_to(total *sum, floats x) {
    total wide = widen(x);
    sum->low += wide.low, sum->high += wide.high;
}

INLINE floats total_minus(const total *sum, double centre) { return narrow(sum->low - centre, sum->high - centre); }
INLINE floats value_of(const total *sum) { return total_minus(sum, 0); }

/* Write output `row` of the replicates at .. at + LANES - 1, dropping lanes past the job's end. */
INLINE void emit(const hf_job *job, size_t at, size_t row, floats x) {
    float *out = (float *)job->out + row * job->count + at;
    if (at + LANES <= job->count)
        memcpy(out, &x, sizeof x);
    else
        memcpy(out, &x, (job->count - at) * sizeof *out);
}
