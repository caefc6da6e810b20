/* Hash what every kernel gives for fixed inputs, on each instruction set that this processor has. */
#include <stdio.h>
#include <string.h>

#include "hfboot.h"

enum { N = 150, COUNT = 37, TABLE = 202 };

static float values[8 * N], tables[2 * TABLE], days[6 * N];
static int32_t places[4 * N + COUNT], table_bits[2 * TABLE];
static double rows[3 + 4 * (N + 16)] = {0.5, 0.001, 0.9}, out[COUNT * N];
static _Alignas(HF_VECTOR_BYTES) char scratch[4 * N * HF_VECTOR_BYTES];

static const struct {
    const char *kernel;
    const float *values;
    const int32_t *indices;
    const double *options;
} CASES[] = {
    {"words", NULL, NULL, NULL},
    {"functions", values, NULL, NULL},
    {"normals", NULL, NULL, NULL},
    {"chi_squares", NULL, NULL, (const double[]){5}},
    {"chi_squares", NULL, NULL, (const double[]){7}},
    {"jump", values, NULL, (const double[]){1, 50, 40, 0, 1}},
    {"jump", values, NULL, (const double[]){0, 50, 40, 1, 0.9}},
    {"variance", values, NULL, (const double[]){1, 3, 5}},
    {"beta", values, NULL, (const double[]){6, 9}},
    {"wild_variance", values, NULL, (const double[]){0, 1.8, 0.7, 0.3}},
    {"iid_variance", values, NULL, (const double[]){0}},
    {"pairs_beta", values, NULL, NULL},
    {"stable", NULL, NULL, (const double[]){0.3, 0.5, 0}},
    {"stable", NULL, NULL, (const double[]){1, -0.5, 1}},
    {"activity", values, NULL, (const double[]){0, 2, 0.7, -1, 1, 0.3, -0.2, 0.4}},
    {"activity", values, NULL, (const double[]){2, 1.6, 0.7, -1, 1, 0.3, -0.2, 0.4}},
    {"multipliers", NULL, NULL, (const double[]){2, 4}},
    {"cdf_bridge", values, NULL, (const double[]){1}},
    {"cdf_multiplied", values, places, (const double[]){0, 4, 1, N}},
    {"cdf_limit", values, NULL, (const double[]){0}},
    {"cdf_simulated", values, table_bits, (const double[]){1, 12, 8, 3, 30, 100, TABLE, 0.3, 1}},
    {"spillover_fits", NULL, NULL, rows},
    {"spillover_permuted", days, places, (const double[]){0.5, 0.001, 0}},
    {"spillover_moon", days, places, (const double[]){0.5, 0.001, 0.4, 10, 3}},
};

static uint64_t hash_of(hf_kernel *run, size_t c) {
    const uint32_t key[4] = {1, 2, 3, 4};
    uint64_t hash = 0xcbf29ce484222325;
    memset(out, 0, sizeof out);
    run(&(hf_job){key, 5, COUNT, N, CASES[c].values, CASES[c].indices, CASES[c].options, scratch, out});
    for (size_t i = 0; i < sizeof out; i++) hash = (hash ^ ((unsigned char *)out)[i]) * 0x100000001b3;
    return hash;
}

int main(void) {
    for (int i = 0; i < 8 * N; i++) values[i] = (float)(1 + i * 37 % 101) / 128;
    for (int i = 0; i < 2 * TABLE; i++) tables[i] = (float)(i % TABLE) / 256;
    for (int i = 0; i < 6 * N; i++) days[i] = i / N == 1 ? (float)(i - N) / 64 : values[i];
    for (int i = 0; i < 3 * N; i++) places[i] = i * 7 % N;
    for (int i = 0; i < 4 * N; i++) rows[3 + i / N * (N + 16) + i % N] = days[i];
    memcpy(table_bits, tables, sizeof tables);
    const char *isas[] = {"baseline", "avx2", "avx512"};
    for (size_t isa = 0; isa < 3; isa++)
        for (const hf_entry *entry = hf_kernels(isas[isa]); entry && entry->name; entry++) {
            uint64_t hash = 0;
            for (size_t c = 0; c < sizeof CASES / sizeof *CASES; c++)
                if (strcmp(CASES[c].kernel, entry->name) == 0) hash ^= hash_of(entry->run, c);
            printf("%s %016llx\n", entry->name, (unsigned long long)hash);
        }
    return 0;
}
