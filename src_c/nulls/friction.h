/* The size of a null return under FrictionBootstrap: hfboot/_realized/rounding.py gives its law on a tick grid. */

/* For each return. With no tick its size is unit |Z|, and with one unit max(1, round(slope |Z| + offset)). */
typedef struct {
    const float *unit; /* zero where the observed return is */
    const float *slope, *offset;
} size_law;

INLINE floats ticked_size(floats z, size_law law, size_t i) {
    floats ticks = multiply_add(absolute(z), broadcast(law.slope[i]), broadcast(law.offset[i]));
    return larger(nearest_integer(ticks), broadcast(1)) * law.unit[i];
}
