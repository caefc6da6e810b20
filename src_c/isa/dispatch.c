#include <string.h>

#include "hfboot.h"

extern const hf_kernel *const hf_baseline[], *const hf_avx2[], *const hf_avx512[];

const hf_kernel *const *hf_kernels(const char *isa) {
#if defined(__x86_64__)
    /* These also check that the operating system saves the wide registers. */
    if (strcmp(isa, "avx512") == 0 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        return hf_avx512;
    if (strcmp(isa, "avx2") == 0 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return hf_avx2;
#endif
    return strcmp(isa, "baseline") == 0 ? hf_baseline : NULL;
}
