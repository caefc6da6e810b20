/* Read the lines of pinned.txt, and print each again with the hash that its kernel gives on each instruction set.

   A line is a hash, a kernel, and its inputs as name=value. A row's value is a fixed array and an offset into it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "hfboot.h"

enum { N = 150, COUNT = 37, TABLE = 202, PADDED = N + 16 };

static float values[8 * N], tables[2 * TABLE], days[6 * N];
static int32_t places[4 * N + COUNT];
static double padded[4 * PADDED], out[COUNT * N];
static _Alignas(HF_VECTOR_BYTES) char scratch[4 * N * HF_VECTOR_BYTES];

static const void *row(const char *text) {
    const size_t offset = strchr(text, '+') ? (size_t)atoi(strchr(text, '+')) : 0;
    if (strstr(text, "values")) return values + offset;
    if (strstr(text, "tables")) return tables + offset;
    if (strstr(text, "days")) return days + offset;
    return strstr(text, "places") ? (const void *)(places + offset) : padded + offset;
}

static void set(char *inputs, const hf_input *input, const char *name, const char *text) {
    while (input->name && strcmp(input->name, name) != 0) input++;
    if (!input->name) exit(fprintf(stderr, "no input %s\n", name));
    void *member = inputs + input->offset;
    if (input->type == HF_FLAG) *(bool *)member = atoi(text);
    else if (input->type == HF_COUNT) *(size_t *)member = (size_t)atoi(text);
    else if (input->type == HF_NUMBER) *(double *)member = atof(text);
    else *(const void **)member = row(text);
}

static unsigned long long hash_of(const hf_kernel *kernel, const char *assignments) {
    const uint32_t key[4] = {1, 2, 3, 4};
    char *inputs = calloc(HF_MOST_INPUTS, sizeof(double)), name[64], text[64];
    for (int read; sscanf(assignments, " %63[^=]=%63s%n", name, text, &read) == 2; assignments += read)
        set(inputs, kernel->inputs, name, text);
    memset(out, 0, sizeof out);
    kernel->run(&(hf_job){key, 5, COUNT, N, inputs, scratch, out, 1});
    free(inputs);
    uint64_t hash = 0xcbf29ce484222325; /* FNV-1a */
    for (size_t i = 0; i < sizeof out; i++) hash = (hash ^ ((unsigned char *)out)[i]) * 0x100000001b3;
    return hash;
}

int main(void) {
    for (int i = 0; i < 8 * N; i++) values[i] = (float)(1 + i * 37 % 101) / 128;
    for (int i = 0; i < 2 * TABLE; i++) tables[i] = (float)(i % TABLE) / 256;
    for (int i = 0; i < 6 * N; i++) days[i] = i / N == 1 ? (float)(i - N) / 64 : values[i];
    for (int i = 0; i < 3 * N; i++) places[i] = i * 7 % N;
    for (int i = 0; i < 4 * N; i++) padded[i / N * PADDED + i % N] = days[i];
    const char *isas[] = {"baseline", "avx2", "avx512"};
    char line[1000], name[64];
    for (int read; fgets(line, sizeof line, stdin) && sscanf(line, "%*s %63s%n", name, &read) == 1;)
        for (size_t isa = 0; isa < 3; isa++)
            for (const hf_kernel *const *kernel = hf_kernels(isas[isa]); kernel && *kernel; kernel++)
                if (strcmp((*kernel)->name, name) == 0)
                    printf("%016llx %s%s", hash_of(*kernel, line + read), name, line + read);
    return 0;
}
