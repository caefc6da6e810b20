/* The whole interface of the kernels. No Python in here. */
#ifndef HFBOOT_H
#define HFBOOT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Bytes in the widest vector, and so in one slot of a job's scratch space. */
#define HF_VECTOR_BYTES 64
#define HF_MOST_INPUTS 24
/* Days in one call, whose weights then stay in the processor's cache. */
#define HF_MOST_SHARERS 384

/* Replicates first .. first + count - 1 of one day. For a kernel of observed/, `count` days and no key. */
typedef struct {
    const uint32_t *key; /* four words that name the day's stream */
    uint64_t first;
    size_t count;
    size_t length;      /* of the kernel's loop: returns, blocks or steps */
    const void *inputs; /* the kernel's own struct */
    void *scratch;      /* aligned to HF_VECTOR_BYTES */
    void *out;          /* a row of `count` for each output of a replicate */
    size_t sharers;     /* jobs from this one on that differ only in the day, for a kernel that `shares` */
} hf_job;

typedef enum {
    HF_FLAG, HF_COUNT, HF_NUMBER,                             /* bool, size_t and double */
    HF_FLOATS, HF_DOUBLES, HF_INDICES, HF_LONGS, HF_FLAGS,    /* arrays of float, double, int32_t, int64_t and bool */
    HF_OUT_DOUBLES, HF_OUT_LONGS, HF_OUT_FLAGS, HF_OUT_CODES  /* arrays that the kernel writes; the last of int8_t */
} hf_type;

/* One member of a kernel's struct, so that a caller can set it by name. */
typedef struct {
    const char *name;
    hf_type type;
    size_t offset;
} hf_input;

typedef struct {
    const char *name;
    void (*run)(const hf_job *job);
    bool shares;                         /* whether it draws once for several days */
    hf_input inputs[HF_MOST_INPUTS + 1]; /* ending in one with no name */
} hf_kernel;

/* The kernels for "baseline", "avx2" or "avx512", ending in NULL.
   NULL if this processor or this build lacks the instruction set. */
const hf_kernel *const *hf_kernels(const char *isa);

#endif
