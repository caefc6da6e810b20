/* Headers that must be read before a wrapper file switches the instruction set. */
#include <math.h>
#include <string.h>

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#include "hfboot.h"

#if defined(__FAST_MATH__)
#error "hfboot needs IEEE arithmetic: build it without -ffast-math."
#endif
