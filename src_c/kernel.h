/* What a kernel is written with: vectors, random draws, loops, and the description of its inputs. */

#include "simd/vector.h"
#include "simd/multiply_add.h"
#include "simd/vector_math.h"
#include "simd/picks.h"
#include "simd/sort.h"
#include "random/generator.h"
#include "random/normal.h"
#include "random/chi_square.h"
#include "random/stable.h"
#include "nulls/friction.h"

/* Run the next statement for each vector of replicates, with `g` seeded for them. */
#define FOR_REPLICATES(job, at, g)                     \
    for (size_t at = 0; at < (job)->count; at += LANES) \
        for (generator g = seeded((job)->key, (job)->first + at), *once = &g; once; once = NULL)

/* Run the next statement for each run of `count` <= TILE steps that begins at `start`. */
#define FOR_TILES(length, start, count) \
    for (size_t start = 0, count; (count = at_most((length) - start, TILE)) > 0; start += count)

/* A kernel `name` is a function of a job, whose inputs are a `name_inputs`. KERNEL lists that struct's members,
   from which callers learn their names, types and places. */
#define KERNEL(name, ...) static const hf_kernel name##_kernel = {#name, name, false, {__VA_ARGS__}}
#define SHARING_KERNEL(name, ...) static const hf_kernel name##_kernel = {#name, name, true, {__VA_ARGS__}}
#define INPUT(name, member) {#member, TYPE_OF(((name##_inputs *)0)->member), offsetof(name##_inputs, member)}
#define NO_INPUTS {0}
#define INPUTS_OF(name, job) (*(const name##_inputs *)(job)->inputs)
#define TYPE_OF(member)                                                                              \
    _Generic(member, bool: HF_FLAG, size_t: HF_COUNT, double: HF_NUMBER, const float *: HF_FLOATS, \
             const double *: HF_DOUBLES, const int32_t *: HF_INDICES)
