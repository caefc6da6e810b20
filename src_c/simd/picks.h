/* Random positions, and the values found there. */

typedef uint64_t word_pairs __attribute__((vector_size(4 * LANES)));

INLINE word_pairs times_low_words(word_pairs x, uint32_t n) {
#if defined(X86) && LANES == 16
    return (word_pairs)_mm512_mul_epu32((__m512i)x, _mm512_set1_epi64(n));
#elif defined(X86) && LANES == 8
    return (word_pairs)_mm256_mul_epu32((__m256i)x, _mm256_set1_epi64x(n));
#else
    return (x & 0xffffffff) * n;
#endif
}

/* floor(n word / 2^32): uniform on 0 .. n - 1, to within n / 2^32. */
INLINE ints position_below(words word, size_t n) {
    word_pairs pairs = (word_pairs)word;
    word_pairs low = times_low_words(pairs, (uint32_t)n), high = times_low_words(pairs >> 32, (uint32_t)n);
    return (ints)((low >> 32) | (high >> 32 << 32));
}

INLINE floats gather(const float *values, ints position) {
#if defined(X86) && LANES == 16
    return _mm512_i32gather_ps((__m512i)position, values, 4);
#elif defined(X86) && LANES == 8
    return _mm256_i32gather_ps(values, (__m256i)position, 4);
#else
    return (floats){values[position[0]], values[position[1]], values[position[2]], values[position[3]]};
#endif
}
