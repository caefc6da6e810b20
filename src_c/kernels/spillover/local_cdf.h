/* The local linear estimate of P(Y <= y) at a vector of days: Corradi, Distaso and Fernandes (2012), equation 5.
   It is included once for float32 replicates and once for the float64 statistic, with these macros set:
   LOCAL_CDF, REAL, VECTOR, FUSED, POSITIVE_PART and ONE_IF_AT_MOST.

   The four columns are padded to a whole vector. They hold bands of days, each sorted by past, in bandwidths. The
   vector's band ends at `count`, and there is a window for each band whose sources can be within its reach.
   `reach` is the bandwidth of `past` in those units. Unless `joint`, the fit is on `past` alone, and the masses are
   the sums of the weights in it and in both, without the kernel's factors of 3/4.

   A lane is a day here, not a replicate. Days beyond a lane's window add exact zeros to its sums, so the width
   still cannot change a result. */

INLINE VECTOR LOCAL_CDF(const REAL *ys, const REAL *pasts, const REAL *sources, const REAL *copies, size_t count,
                        size_t at, span *windows, size_t bands, REAL reach, REAL ridge, bool joint, VECTOR *mass,
                        VECTOR *joint_mass) {
    const REAL margin = (REAL)1.001 * reach; /* so that rounding drops no day that has a weight */
    const REAL last = pasts[at_most(at + sizeof(VECTOR) / sizeof(REAL), count) - 1];
    VECTOR y, past, source;
    memcpy(&y, ys + at, sizeof y), memcpy(&past, pasts + at, sizeof y), memcpy(&source, sources + at, sizeof y);

    const VECTOR zero = {0}, one = zero + 1, top = zero + reach * reach;
    VECTOR sum = zero, u = zero, v = zero, uu = zero, uv = zero, vv = zero, both = zero;
    VECTOR below = zero, below_u = zero, below_v = zero;
    for (span *window = windows; window < windows + bands; window++) {
        while (window->start < window->limit && pasts[window->start] < pasts[at] - margin) window->start++;
        while (window->end < window->limit && pasts[window->end] < last + margin) window->end++;
        for (size_t s = window->start, end = window->end; s < end; s++) {
            VECTOR du = past - pasts[s], dv = source - sources[s], hit = ONE_IF_AT_MOST(ys[s] - zero, y);
            VECTOR w = POSITIVE_PART(FUSED(-du, du, top)) * copies[s], w_source = POSITIVE_PART(FUSED(-dv, dv, one));
            if (joint)
                w *= w_source;
            else
                both = FUSED(w, w_source, both);
            VECTOR wu = w * du, wv = w * dv;
            sum += w, u += wu, uu = FUSED(wu, du, uu);
            below = FUSED(w, hit, below), below_u = FUSED(wu, hit, below_u);
            if (joint)
                v += wv, uv = FUSED(wu, dv, uv), vv = FUSED(wv, dv, vv), below_v = FUSED(wv, hit, below_v);
        }
    }
    *mass = sum / top, *joint_mass = both / top;
    const VECTOR share = one / sum;
    u *= share, v *= share, below *= share;
    uu = uu * share - u * u + ridge * top, uv = uv * share - u * v, vv = vv * share - v * v + ridge;
    below_u = below_u * share - below * u, below_v = below_v * share - below * v;
    return below - (u * (vv * below_u - uv * below_v) + v * (uu * below_v - uv * below_u)) / (uu * vv - uv * uv);
}

#undef LOCAL_CDF
#undef REAL
#undef VECTOR
#undef FUSED
#undef POSITIVE_PART
#undef ONE_IF_AT_MOST
