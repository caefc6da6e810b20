/* Local linear estimates of P(Y <= y) at a vector of days: Corradi, Distaso and Fernandes (2012), equation 5.
   It is included once for float32 replicates and once for the float64 statistic, with these macros set:
   NAMED, REAL, VECTOR, FUSED, POSITIVE_PART and IF_AT_MOST.

   A lane is a day here, not a replicate. Each adds up the other days in their order, so the width still cannot change
   a result. The weights lack the kernel's factors of 3/4. */

/* Weighted sums over the other days, whose past is u away and whose source v; `below` are over those with Y <= y. */
typedef struct {
    VECTOR sum, u, v, uu, uv, vv, below, below_u, below_v;
} NAMED(moments);

INLINE VECTOR NAMED(intercept)(NAMED(moments) m, REAL ridge) {
    const VECTOR share = 1 / m.sum, u = m.u * share, v = m.v * share, below = m.below * share;
    const VECTOR uu = m.uu * share - u * u + ridge, uv = m.uv * share - u * v, vv = m.vv * share - v * v + ridge;
    const VECTOR below_u = m.below_u * share - below * u, below_v = m.below_v * share - below * v;
    return below - (u * (vv * below_u - uv * below_v) + v * (uu * below_v - uv * below_u)) / (uu * vv - uv * uv);
}

/* The fits with and without the source; and the second's sum of weights, alone and times the source's kernel. */
typedef struct {
    VECTOR joint, marginal, mass, joint_mass;
} NAMED(fits);

typedef struct {
    const REAL *y, *past, *source, *copies; /* sorted by y, and padded to a whole vector */
    size_t count;
} NAMED(columns);

/* Add the days first .. end - 1 to the fits at the days from `at`. The marginal weights are `top` times too large. */
INLINE void NAMED(add_days)(NAMED(columns) days, size_t at, size_t first, size_t end, REAL top, NAMED(moments) * joint,
                            NAMED(moments) * marginal, VECTOR *joint_mass) {
    const VECTOR zero = {0};
    VECTOR past, source, of_source[TILE];
    memcpy(&past, days.past + at, sizeof past), memcpy(&source, days.source + at, sizeof source);
    for (size_t start = first; start < end; start += TILE) { /* in two loops, since one would run out of registers */
        for (size_t s = start; s < at_most(start + TILE, end); s++) {
            const VECTOR du = past - days.past[s], dv = source - days.source[s], copies = days.copies[s] - zero;
            of_source[s - start] = POSITIVE_PART(FUSED(-dv, dv, zero + 1));
            const VECTOR du2 = du * du, w = POSITIVE_PART(FUSED(-du2, copies, copies)) * of_source[s - start];
            const VECTOR wv = w * dv;
            joint->sum += w, joint->u = FUSED(w, du, joint->u), joint->uu = FUSED(w, du2, joint->uu);
            joint->v += wv, joint->uv = FUSED(wv, du, joint->uv), joint->vv = FUSED(wv, dv, joint->vv);
        }
        for (size_t s = start; s < at_most(start + TILE, end); s++) {
            const VECTOR du = past - days.past[s], w = POSITIVE_PART(FUSED(-du, du, zero + top)) * days.copies[s];
            const VECTOR wu = w * du;
            marginal->sum += w, marginal->u += wu, marginal->uu = FUSED(wu, du, marginal->uu);
            *joint_mass = FUSED(w, of_source[s - start], *joint_mass);
        }
    }
}

/* `reach` is the marginal bandwidth over the joint one. In the order of y, the sums over Y <= y are just the running
   sums on the way, and cost nothing. */
INLINE NAMED(fits) NAMED(both_fits)(NAMED(columns) days, size_t at, REAL reach, REAL ridge) {
    const REAL top = reach * reach, last_y = days.y[at_most(at + sizeof(VECTOR) / sizeof(REAL), days.count) - 1];
    VECTOR y, joint_mass = {0};
    memcpy(&y, days.y + at, sizeof y);
    NAMED(moments) joint = {0}, marginal = {0};
    size_t s = at;
    NAMED(add_days)(days, at, 0, s, top, &joint, &marginal, &joint_mass);
    for (; s < days.count && days.y[s] <= last_y; s++) {
        NAMED(add_days)(days, at, s, s + 1, top, &joint, &marginal, &joint_mass);
        const VECTOR other = days.y[s] - (VECTOR){0};
        joint.below = IF_AT_MOST(other, y, joint.sum, joint.below);
        joint.below_u = IF_AT_MOST(other, y, joint.u, joint.below_u);
        joint.below_v = IF_AT_MOST(other, y, joint.v, joint.below_v);
        marginal.below = IF_AT_MOST(other, y, marginal.sum, marginal.below);
        marginal.below_u = IF_AT_MOST(other, y, marginal.u, marginal.below_u);
    }
    NAMED(add_days)(days, at, s, days.count, top, &joint, &marginal, &joint_mass);
    return (NAMED(fits)){NAMED(intercept)(joint, ridge), NAMED(intercept)(marginal, ridge * top), marginal.sum / top,
                         joint_mass / top};
}

#undef NAMED
#undef REAL
#undef VECTOR
#undef FUSED
#undef POSITIVE_PART
#undef IF_AT_MOST
