/* The one list of kernels of observed days. The files in isa/ compile it once for each instruction set. */

#include "inputs.h"
#include "simd/vector.h"
#include "simd/doubles.h"
#include "simd/sort.h"
#include "along.h"
#include "across.h"

#include "screen.h"
#include "measures.h"
#include "ticks.h"
#include "frictions.h"
#include "student.h"
#include "scales.h"
#include "scan.h"
#include "body.h"
#include "ranks.h"

const hf_kernel *const KERNEL_TABLE[] = {
    &screen_kernel,
    &power_sums_kernel,
    &realized_kernel_kernel,
    &ticks_kernel,
    &frictions_kernel,
    &updates_kernel,
    &student_tails_kernel,
    &scan_kernel,
    &body_kernel,
    &ranked_sizes_kernel,
    NULL,
};
