/* Every kernel, compiled once for each instruction set by the isa_*.c files. */

#include "vector.h"
#include "multiply_add.h"
#include "vector_math.h"
#include "generator.h"
#include "normal.h"
#include "chi_square.h"
#include "stable.h"
#include "picks.h"
#include "sort.h"
#include "friction.h"

/* Run the next statement for each vector of replicates, with `g` seeded for them. */
#define FOR_REPLICATES(job, at, g)                     \
    for (size_t at = 0; at < (job)->count; at += LANES) \
        for (generator g = seeded((job)->key, (job)->first + at), *once = &g; once; once = NULL)

/* Run the next statement for each run of `count` <= TILE steps that begins at `start`. */
#define FOR_TILES(length, start, count) \
    for (size_t start = 0, count; (count = at_most((length) - start, TILE)) > 0; start += count)

#include "kernels/draws.h"
#include "kernels/jump.h"
#include "kernels/variance.h"
#include "kernels/beta.h"
#include "kernels/rivals.h"
#include "kernels/stable.h"
#include "kernels/activity.h"
#include "kernels/cdf_multiplied.h"
#include "kernels/cdf_simulated.h"
#include "kernels/spillover.h"

const hf_entry KERNEL_TABLE[] = {
    {"words", raw_words},
    {"functions", functions},
    {"normals", normals},
    {"chi_squares", chi_squares},
    {"jump", jump},
    {"variance", variance},
    {"beta", beta},
    {"wild_variance", wild_variance},
    {"iid_variance", iid_variance},
    {"pairs_beta", pairs_beta},
    {"stable", stable_variates},
    {"activity", activity},
    {"multipliers", multipliers},
    {"cdf_bridge", cdf_bridge},
    {"cdf_multiplied", cdf_multiplied},
    {"cdf_limit", cdf_limit},
    {"cdf_simulated", cdf_simulated},
    {"spillover_fits", spillover_fits},
    {"spillover_permuted", spillover_permuted},
    {"spillover_moon", spillover_moon},
    {NULL, NULL},
};
