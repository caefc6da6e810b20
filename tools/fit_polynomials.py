"""Print the coefficients in ``src_c/simd/vector_math.h`` and ``src_c/random/chi_square.h``, with their errors.

Each is a weighted minimax fit, found as a linear programme on a dense grid.
"""

import numpy as np
from numpy.polynomial.polynomial import polyvander
from numpy.typing import ArrayLike, NDArray
from scipy import optimize, stats

Array = NDArray[np.float64]


def minimax(basis: Array, target: Array, weight: ArrayLike) -> tuple[Array, float]:
    """Minimise the largest ``weight * |basis @ coefficients - target|``."""
    weights = np.broadcast_to(weight, target.shape)
    q, r = np.linalg.qr(basis * weights[:, None])
    start = q.T @ (target * weights)
    residual = target * weights - q @ start
    # Solving for a rescaled correction keeps the problem above the solver's tolerance.
    size = np.abs(residual).max()
    slack = -np.ones((len(target), 1))
    solution = optimize.linprog(
        c=[0.0] * len(start) + [1.0],
        A_ub=np.block([[q, slack], [-q, slack]]),
        b_ub=np.concatenate([residual, -residual]) / size,
        bounds=(None, None),
    ).x
    return np.linalg.solve(r, start + size * solution[:-1]), size * solution[-1]


def show(name: str, x: Array, target: Array, terms: int, weight: ArrayLike | None = None) -> None:
    """Fit a polynomial in ``x``, for relative error unless a weight is given."""
    weight = 1 / target if weight is None else weight
    coefficients, error = minimax(polyvander(x, terms - 1), target, weight)
    print(f"{name} (error {error:.1e}):", ", ".join(f"{c:.9e}f" for c in coefficients))


def show_chi_square(fewest: int, terms: int, inner_terms: int = 4) -> None:
    """Fit (X/M)^(1/3) - 1 for every M from ``fewest`` on at once, as a polynomial in z/sqrt(M) and 1/M."""
    degrees = [*range(fewest, 13), 15, 20, 30, 50, 100, 300, 1000, 10_000]
    z, m = (a.ravel() for a in np.meshgrid(np.linspace(-6.6, 6.6, 265), degrees))
    x = np.where(z < 0, stats.chi2.ppf(stats.norm.cdf(z), m), stats.chi2.isf(stats.norm.sf(z), m))
    root = np.cbrt(x / m)
    basis = polyvander(z / np.sqrt(m), terms - 1)[:, :, None] * polyvander(1 / m, inner_terms - 1)[:, None]
    # Weighting by the density bounds the error of the CDF; the floor keeps the far tails in shape.
    weight = np.maximum(stats.chi2.pdf(x, m) * 3 * x / root, 2e-4)
    coefficients, error = minimax(basis.reshape(len(z), -1)[:, 1:], root - 1, weight)
    print(f"chi-square from {fewest} degrees (error {error:.1e}):")
    for row in np.concatenate([[1.0], coefficients]).reshape(terms, inner_terms):
        print("    {" + ", ".join(f"{c:.12e}" for c in row) + "},")


def main() -> None:
    """Print every fit."""
    f = np.linspace(np.sqrt(0.5) - 1, np.sqrt(2) - 1, 2000)
    show("log2(1 + f) / f", f, np.log2(1 + f) / f, 6)
    f = np.linspace(-0.5, 0.5, 2000)
    show("(2^f - 1) / f", f, (np.exp2(f) - 1) / f, 5)
    t = np.linspace(1e-3, 1, 2000)
    show("sin(pi t / 2) / t", t**2, np.sin(np.pi * t / 2) / t, 4)
    show("(cos(pi t / 2) - 1) / t^2", t**2, (np.cos(np.pi * t / 2) - 1) / t**2, 3, t**2)
    h = np.linspace(0.89, 1.11, 2000)
    show("h^(-2/3)", h, h ** (-2 / 3), 4)
    show_chi_square(4, terms=8)
    show_chi_square(7, terms=6)


if __name__ == "__main__":
    main()
