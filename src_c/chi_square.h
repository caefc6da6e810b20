/* Chi-square variates over their degrees of freedom M, with no rejection step to stall the lanes.
   From M = 4 on, the cube root is a polynomial in one normal: the Wilson-Hilferty line, refined until
   the CDF is right to 1e-5. Coefficients: tools/fit_polynomials.py. */

#define CHI_SQUARE_TERMS 8
#define FEWEST_FITTED_DEGREES 4

typedef struct {
    size_t degrees;
    float cube_root[CHI_SQUARE_TERMS];
} chi_square;

INLINE chi_square chi_square_law(size_t degrees) {
    /* Row k multiplies (z / sqrt(M))^k, and is itself a polynomial in 1 / M. */
    static const double fit[CHI_SQUARE_TERMS][4] = {
        {1.000000000000e+00, -2.222258948761e-01, -2.340966952175e-02, 1.602877749772e-02},
        {4.713968300420e-01, 2.642606316139e-02, -1.339011312520e-02, -6.214986960303e-03},
        {1.560339526301e-05, 1.468987105403e-02, -1.919310972174e-03, 3.934598880334e-02},
        {-8.651815934873e-03, -1.110621407755e-02, 5.390567209541e-03, -3.162703423525e-02},
        {2.701637897697e-03, 8.389651197933e-03, -1.673040875779e-03, -3.157922000388e-02},
        {-1.645049554533e-03, 1.547207721496e-02, -8.734458058954e-02, 1.720375510173e-01},
        {1.692966907457e-03, -2.489619014237e-02, 1.095417548970e-01, -1.627868380819e-01},
        {4.379067986632e-04, -6.374848365184e-03, 3.750174508699e-02, -7.222269836444e-02},
    };
    chi_square law = {degrees, {0}};
    double m = 1.0 / (double)degrees, step = sqrt(m), scale = 1;
    for (int k = 0; k < CHI_SQUARE_TERMS; k++, scale *= step)
        law.cube_root[k] = (float)(scale * (fit[k][0] + m * (fit[k][1] + m * (fit[k][2] + m * fit[k][3]))));
    return law;
}

INLINE floats chi_square_of_normal(const chi_square *law, floats z) {
    floats root = POLYNOMIAL(z, law->cube_root);
    return root * root * absolute(root);
}

/* Fill x with `count` <= TILE variates; x needs room for a multiple of four. */
static void draw_chi_squares(generator *g, const chi_square *law, floats *x, size_t count) {
    if (law->degrees >= FEWEST_FITTED_DEGREES) {
        const chi_square in_registers = *law;
        draw_normals(g, x, count);
        for (size_t i = 0; i < count; i++) x[i] = chi_square_of_normal(&in_registers, x[i]);
        return;
    }
    floats z[TILE];
    memset(x, 0, count * sizeof *x);
    for (size_t degree = 0; degree < law->degrees; degree++) {
        draw_normals(g, z, count);
        for (size_t i = 0; i < count; i++) x[i] += z[i] * z[i] * (1.0f / (float)law->degrees);
    }
}

/* The same for blocks start .. start + count - 1 of `blocks`, of which the last has a law of its own. */
INLINE void draw_block_chi_squares(generator *g, const chi_square law[2], floats *x, size_t start,
                                   size_t count, size_t blocks) {
    if (start + count < blocks || law[0].degrees == law[1].degrees) {
        draw_chi_squares(g, &law[0], x, count);
    } else if (law[0].degrees >= FEWEST_FITTED_DEGREES) {
        const chi_square usual = law[0];
        draw_normals(g, x, count);
        for (size_t i = 0; i + 1 < count; i++) x[i] = chi_square_of_normal(&usual, x[i]);
        x[count - 1] = chi_square_of_normal(&law[1], x[count - 1]);
    } else {
        floats last[4];
        draw_chi_squares(g, &law[0], x, count);
        draw_chi_squares(g, &law[1], last, 1);
        x[count - 1] = last[0];
    }
}
