/* The whole interface of the replicate kernels. No Python in here. */
#ifndef HFBOOT_H
#define HFBOOT_H

#include <stddef.h>
#include <stdint.h>

/* Bytes in the widest vector, and so in one slot of a job's scratch space. */
#define HF_VECTOR_BYTES 64

/* Replicates first .. first + count - 1 of one day. Each kernel's file says what it reads. */
typedef struct {
    const uint32_t *key; /* four words that name the day's stream */
    uint64_t first;
    size_t count;
    size_t length; /* of the kernel's loop: returns, blocks or steps */
    const float *values;
    const int32_t *indices;
    const double *options;
    void *scratch; /* aligned to HF_VECTOR_BYTES */
    void *out;     /* a row of `count` for each output of a replicate */
} hf_job;

typedef void hf_kernel(const hf_job *job);

typedef struct {
    const char *name;
    hf_kernel *run;
} hf_entry;

/* The kernels for "baseline", "avx2" or "avx512", ending in a null entry.
   NULL if this processor or this build lacks the instruction set. */
const hf_entry *hf_kernels(const char *isa);

#endif
