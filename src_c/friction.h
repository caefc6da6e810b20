/* The size of a null return on a tick grid: hfboot/_rounding.py gives its law.
   `values` holds three rows of n: the unit, which is zero where the observed return is, the slope and the offset. */

INLINE floats ticked_size(floats z, const float *values, size_t n, size_t i) {
    floats ticks = multiply_add(absolute(z), broadcast(values[n + i]), broadcast(values[2 * n + i]));
    return larger(nearest_integer(ticks), broadcast(1)) * values[i];
}
