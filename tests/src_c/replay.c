/* Repeat the calls that record_observed.py wrote, on each instruction set: replay FILE [RELATIVE TOLERANCE]

   Fails if an array ends with other bits than it did then, or if a kernel is never called. The tolerance is for a system
   whose pow, exp, log and sin round in another way. Any NaN equals any other, since its sign depends on the processor. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "hfboot.h"

enum { MOST_KERNELS = 64, RECORDED_VECTOR_BYTES = 16 };

typedef struct {
    char kernel[32];
    uint64_t count, length, scratch_bytes, inputs;
} call;

typedef struct {
    char name[32];
    uint64_t bytes;
} label;

typedef struct {
    const hf_input *input;
    size_t bytes;
    char *found, *expected;
} argument;

typedef struct {
    size_t calls, values, rounded, wrong;
    double worst;
} tally;

static void fail(const char *problem, const char *name) {
    printf("%s %s\n", problem, name);
    exit(1);
}

static char *read_bytes(FILE *file, size_t bytes) {
    char *read = bytes ? malloc(bytes) : NULL;
    if (bytes && fread(read, bytes, 1, file) != 1) fail("the file ends within", "an array");
    return read;
}

static argument read_argument(FILE *file, const hf_input *input) {
    label given;
    if (fread(&given, sizeof given, 1, file) != 1) fail("the file ends within", "a call");
    while (input->name && strcmp(input->name, given.name) != 0) input++;
    if (!input->name) fail("no input", given.name);
    char *before = read_bytes(file, given.bytes);
    return (argument){input, given.bytes, before, read_bytes(file, given.bytes)};
}

static void set(char *inputs, argument given) {
    void *member = inputs + given.input->offset;
    if (given.input->type == HF_FLAG) *(bool *)member = *(double *)given.found != 0;
    else if (given.input->type == HF_COUNT) *(size_t *)member = (size_t) * (double *)given.found;
    else if (given.input->type == HF_NUMBER) *(double *)member = *(double *)given.found;
    else *(void **)member = given.found;
}

static void compare(argument given, double tolerance, tally *seen) {
    if (given.input->type != HF_OUT_DOUBLES) {
        seen->wrong += given.bytes && memcmp(given.found, given.expected, given.bytes) != 0;
        return;
    }
    const double *found = (double *)given.found, *expected = (double *)given.expected;
    for (size_t i = 0; i < given.bytes / sizeof(double); i++) {
        seen->values++;
        if (memcmp(&found[i], &expected[i], sizeof(double)) == 0 || (isnan(found[i]) && isnan(expected[i]))) continue;
        const double error = fabs(found[i] - expected[i]) / fabs(expected[i]);
        seen->worst = fmax(seen->worst, error);
        if (error < tolerance) seen->rounded++;
        else seen->wrong++;
    }
}

static void repeat(FILE *file, call given, const hf_kernel *kernel, double tolerance, tally *seen) {
    argument arguments[HF_MOST_INPUTS];
    char *inputs = calloc(HF_MOST_INPUTS, sizeof(double));
    for (size_t i = 0; i < given.inputs; i++) {
        arguments[i] = read_argument(file, kernel->inputs);
        set(inputs, arguments[i]);
    }
    const size_t scratch_bytes = given.scratch_bytes / RECORDED_VECTOR_BYTES * HF_VECTOR_BYTES + HF_VECTOR_BYTES;
    char *scratch = memset(malloc(scratch_bytes), 0xff, scratch_bytes); /* NaN, in case it is read before it is written */
    char *aligned = scratch + (HF_VECTOR_BYTES - (uintptr_t)scratch % HF_VECTOR_BYTES);
    kernel->run(&(hf_job){NULL, 0, given.count, given.length, inputs, aligned, NULL, 1});
    seen->calls++;
    for (size_t i = 0; i < given.inputs; i++) {
        compare(arguments[i], tolerance, seen);
        free(arguments[i].found);
        free(arguments[i].expected);
    }
    free(scratch);
    free(inputs);
}

static bool agrees(const char *isa, const char *path, double tolerance) {
    const hf_kernel *const *kernels = hf_kernels(isa);
    FILE *file = fopen(path, "rb");
    if (!file) fail("cannot open", path);
    tally seen[MOST_KERNELS] = {0};
    for (call given; fread(&given, sizeof given, 1, file) == 1;) {
        size_t k = 0;
        while (kernels[k] && strcmp(kernels[k]->name, given.kernel) != 0) k++;
        if (!kernels[k]) fail("no kernel", given.kernel);
        repeat(file, given, kernels[k], tolerance, &seen[k]);
    }
    fclose(file);

    size_t values = 0, wrong = 0;
    for (size_t k = 0; kernels[k]; k++) {
        if (seen[k].calls == 0) fail("record_observed.py never calls", kernels[k]->name);
        if (seen[k].wrong || seen[k].rounded)
            printf("%s, %s: %u wrong and %u rounded, by up to %.1e\n", isa, kernels[k]->name, (unsigned)seen[k].wrong,
                   (unsigned)seen[k].rounded, seen[k].worst);
        values += seen[k].values;
        wrong += seen[k].wrong;
    }
    printf("%s: %u wrong of %u values\n", isa, (unsigned)wrong, (unsigned)values);
    return wrong == 0;
}

int main(int count, char **arguments) {
    if (count < 2) fail("usage:", "replay FILE [RELATIVE TOLERANCE]");
    const double tolerance = count > 2 ? atof(arguments[2]) : 0;
    const char *isas[] = {"baseline", "avx2", "avx512"};
    bool all_agree = true;
    for (size_t i = 0; i < 3; i++)
        if (hf_kernels(isas[i])) all_agree &= agrees(isas[i], arguments[1], tolerance);
    return !all_agree;
}
