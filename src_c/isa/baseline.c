/* SSE2 on x86-64, NEON on ARM, and whatever the compiler makes of 16-byte vectors elsewhere. */
#include "system.h"

#define LANES 4
#define KERNEL_TABLE hf_baseline
#include "kernels.h"
