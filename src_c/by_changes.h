/* Weighted sums whose weights are constant over blocks of steps. With P_i the running sum of a tile's terms t_i,

       sum w_i t_i = sum (w_i - w_(i+1)) P_i,

   where the weight after the tile's last counts as zero. So a day costs a multiply-add only where a weight changes.
   The weight of sum k is a product over k + 1 neighbours, and so changes at k + 1 steps in a row where a block ends.
   Any other weights give the right sums too, but slowly. */

#define CHANGING_SUMS 3
#define EACH_CHANGE(k, j) \
    UNROLLED for (size_t k = 0; k < CHANGING_SUMS; k++) UNROLLED for (size_t j = 0; j <= k; j++)
#define PLACE_OF(k, j) ((k) * ((k) + 1) / 2 + (j))
#define PLACES PLACE_OF(CHANGING_SUMS, 0)

typedef struct change {
    uint32_t step;
    float fall[PLACES]; /* w_i - w_(i+1) of sum k, for i = step + j */
} change;

INLINE change *changes_of(day_sums *day, size_t steps) { return (change *)(day->weights + CHANGING_SUMS * steps); }

/* Turn the weights into their falls, and list those that are not zero. The list ends with a step past the last. */
static void list_changes(day_sums *day, size_t steps) {
    change *next = changes_of(day, steps);
    FOR_TILES(steps, start, count) {
        float(*fall)[CHANGING_SUMS] = (float(*)[CHANGING_SUMS])day->weights + start;
        for (size_t i = 0; i + 1 < count; i++)
            UNROLLED for (size_t k = 0; k < CHANGING_SUMS; k++) fall[i][k] -= fall[i + 1][k];
        for (size_t i = 0; i < count; i++) {
            if (fall[i][0] == 0 && fall[i][1] == 0 && fall[i][2] == 0) continue;
            *next = (change){.step = (uint32_t)(start + i)};
            EACH_CHANGE(k, j) {
                if (i + j >= count) continue;
                next->fall[PLACE_OF(k, j)] = fall[i + j][k];
                fall[i + j][k] = 0; /* so that no later change lists it again */
            }
            next++;
        }
    }
    next->step = UINT32_MAX;
}

INLINE void to_running_sums(tile_of_terms terms[PANEL], size_t count) {
    floats running[PANEL][CHANGING_SUMS] = {{{0}}};
    for (size_t i = 0; i < count; i++)
        UNROLLED for (size_t v = 0; v < PANEL; v++)
            UNROLLED for (size_t k = 0; k < CHANGING_SUMS; k++) terms[v][k][i] = running[v][k] += terms[v][k][i];
    UNROLLED for (size_t v = 0; v < PANEL; v++) EACH_CHANGE(k, j) terms[v][k][count + j] = broadcast(0);
}

INLINE void add_by_changes(day_sums *const *days, size_t how_many, size_t steps, tile_of_terms terms[PANEL],
                           size_t start, size_t count) {
    to_running_sums(terms, count);
    for (size_t day = 0; day < how_many; day++) {
        const change *next = start ? days[day]->next_change : changes_of(days[day], steps);
        floats parts[PANEL][PLACES] = {{{0}}}; /* apart, so that no multiply-add waits for another */
        for (; next->step < start + count; next++)
            EACH_CHANGE(k, j) UNROLLED for (size_t v = 0; v < PANEL; v++) {
                floats *part = &parts[v][PLACE_OF(k, j)];
                *part = multiply_add(broadcast(next->fall[PLACE_OF(k, j)]), terms[v][k][next->step - start + j], *part);
            }
        days[day]->next_change = next;
        UNROLLED for (size_t v = 0; v < PANEL; v++)
            UNROLLED for (size_t k = 0; k < CHANGING_SUMS; k++) {
                floats of_tile = parts[v][PLACE_OF(k, 0)];
                UNROLLED for (size_t j = 1; j <= k; j++) of_tile += parts[v][PLACE_OF(k, j)];
                add_to_sum(&days[day]->sums[v][k], of_tile, start);
            }
    }
}
