/* One xoshiro128++ stream a replicate (Blackman and Vigna 2021). Its state is the Threefry-4x32-20
   cipher (Salmon et al. 2011) of the replicate's number under the day's key, so any replicate can
   be computed alone, and neighbouring keys or numbers give unrelated streams. */

typedef struct {
    words state[4];
} generator;

INLINE generator seeded(const uint32_t key[4], uint64_t first) {
    static const int rotation[8][2] = {{10, 26}, {11, 21}, {13, 27}, {23, 5},
                                       {6, 20},  {17, 11}, {25, 10}, {18, 20}};
    const uint32_t schedule[5] = {key[0], key[1], key[2], key[3],
                                  0x1BD11BDA ^ key[0] ^ key[1] ^ key[2] ^ key[3]};
    words lane = {0};
    UNROLLED for (uint32_t i = 0; i < LANES; i++) lane[i] = i;
    words low = (uint32_t)first + lane;
    words high = (uint32_t)(first >> 32) - (words)(low < lane); /* true is -1: the carry */
    words x[4] = {low + key[0], high + key[1], (words){0} + key[2], (words){0} + key[3]};
    UNROLLED for (uint32_t round = 0; round < 20; round++) {
        uint32_t a = round % 2 ? 3 : 1, b = 4 - a;
        x[0] += x[a];
        x[a] = rotate_left(x[a], rotation[round % 8][0]) ^ x[0];
        x[2] += x[b];
        x[b] = rotate_left(x[b], rotation[round % 8][1]) ^ x[2];
        if (round % 4 == 3) {
            uint32_t injection = round / 4 + 1;
            UNROLLED for (uint32_t i = 0; i < 4; i++) x[i] += schedule[(injection + i) % 5];
            x[3] += injection;
        }
    }
    return (generator){{x[0], x[1], x[2], x[3]}};
}

INLINE words next_word(generator *g) {
    words s0 = g->state[0], s1 = g->state[1], s2 = g->state[2], s3 = g->state[3];
    *g = (generator){{s0 ^ (s3 ^ s1), xor3(s1, s2, s0), xor3(s2, s0, s1 << 9), rotate_left(s3 ^ s1, 11)}};
    return rotate_left(s0 + s3, 7) + s0;
}

/* Uniform on [-1, 1]. */
INLINE floats signed_uniform(words word) { return to_floats((ints)word) * 0x1p-31f; }
