/* The size of a null return under FrictionBootstrap: hfboot/_realized/rounding.py gives its law on a tick grid. */

/* For each return. With no tick its size is unit |Z|, and with one unit max(1, round(slope |Z| + offset)). */
typedef struct {
    const float *unit; /* zero where the observed return is */
    const float *slope, *offset;
} size_law;

INLINE floats ticks_of(floats z, floats slope, floats offset) {
    return larger(nearest_integer(multiply_add(absolute(z), slope, offset)), broadcast(1));
}

INLINE floats ticked_size(floats z, size_law law, size_t i) {
    return ticks_of(z, broadcast(law.slope[i]), broadcast(law.offset[i])) * law.unit[i];
}

/* Fill r with a null day's n signed returns; it needs room for n + 3. */
static void draw_null_day(generator *g, size_law law, bool on_ticks, floats *r, size_t n) {
    draw_normals(g, r, n);
    for (size_t i = 0; i < n; i++)
        r[i] = on_ticks ? flip_sign(ticked_size(r[i], law, i), (words)r[i]) : r[i] * law.unit[i];
}
