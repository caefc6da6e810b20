/* The one list of kernels. The files in isa/ compile it once for each instruction set. */

#include "kernel.h"
#include "weighted_sums.h"

#include "random/draws.h"
#include "nulls/stable.h"
#include "nulls/block_multipliers.h"
#include "kernels/jumps/bipower.h"
#include "kernels/jumps/scan.h"
#include "kernels/jumps/lee_mykland.h"
#include "kernels/jumps/jiang_oomen.h"
#include "kernels/jumps/ait_sahalia_jacod.h"
#include "kernels/variance/local_gaussian.h"
#include "kernels/variance/rivals.h"
#include "kernels/covariance/beta.h"
#include "kernels/covariance/pairs.h"
#include "kernels/activity/local_stable.h"
#include "kernels/gaussianity/multiplied.h"
#include "kernels/gaussianity/limit.h"
#include "kernels/gaussianity/simulated.h"
#include "kernels/spillover/replicates.h"
#include "kernels/spot/burst.h"

const hf_kernel *const KERNEL_TABLE[] = {
    &raw_words_kernel,
    &functions_kernel,
    &normals_kernel,
    &chi_squares_kernel,
    &stable_variates_kernel,
    &block_multipliers_kernel,
    &jump_kernel,
    &largest_score_kernel,
    &lee_mykland_kernel,
    &jiang_oomen_kernel,
    &ait_sahalia_jacod_kernel,
    &variance_kernel,
    &wild_variance_kernel,
    &iid_variance_kernel,
    &beta_kernel,
    &pairs_beta_kernel,
    &activity_kernel,
    &cdf_limit_kernel,
    &multipliers_kernel,
    &cdf_bridge_kernel,
    &cdf_multiplied_kernel,
    &cdf_simulated_kernel,
    &spillover_fits_kernel,
    &spillover_permuted_kernel,
    &spillover_moon_kernel,
    &largest_drift_kernel,
    NULL,
};
