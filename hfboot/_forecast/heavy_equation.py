"""One equation of HEAVY, h = omega + alpha x + beta h, fitted to outcomes y by normal quasi-likelihood.

The measures x and the outcomes y are assets x days, each in units of its own mean, so that h starts at 1.
"""

from typing import Any, NamedTuple

import numpy as np

from hfboot._base.types import FloatArray
from hfboot._forecast import _filters

TERMS = ("omega", "alpha", "beta", "measure omega", "measure alpha", "measure beta")
USUAL = np.array([0.06, 0.34, 0.6])
_BOUNDS = (1e-8, 10), (0, 10), (0, 0.999)
_STATIONARY: Any = {"type": "ineq", "fun": lambda params: 1 - params[1] - params[2], "jac": lambda _: [0.0, -1, -1]}


class Equation(NamedTuple):
    params: FloatArray
    loss: float  # the sum of ln h + y / h
    forecasts: FloatArray  # assets x days and tomorrow; NaN on a day with no measure
    influence: FloatArray  # days x parameters: how far the estimate moves if a date counts twice
    slopes: FloatArray  # the gradient of each forecast's log


def fit_equation(measures: FloatArray, outcomes: FloatArray, *, is_stationary: bool, penalty: float = 0) -> Equation:
    """Minimize the loss plus ``penalty`` times the squared distance from `USUAL`."""
    from scipy import optimize

    has_outcome = ~np.isnan(measures + outcomes)
    count = np.count_nonzero(has_outcome)

    def mean_loss(params: FloatArray) -> tuple[float, FloatArray]:
        gradient = np.empty(3)
        loss = _filters.heavy_equation(measures, outcomes, params=np.ascontiguousarray(params), gradient=gradient)
        distance = params - USUAL
        return (loss + penalty * distance @ distance) / count, (gradient + 2 * penalty * distance) / count

    params = optimize.minimize(
        mean_loss,
        USUAL,
        jac=True,
        method="SLSQP",
        bounds=_BOUNDS,
        constraints=[_STATIONARY] if is_stationary else [],
        options={"ftol": 1e-13, "maxiter": 200},
    ).x
    forecasts = np.full((len(measures), measures.shape[1] + 1), np.nan)
    slopes = np.zeros((*forecasts.shape, 3))
    loss = _filters.heavy_equation(
        measures, outcomes, params=params, gradient=np.empty(3), forecasts=forecasts, slopes=slopes
    )
    # A day's score is (y / h - 1) times the gradient of ln h, and the information is that gradient's outer product.
    errors = np.where(has_outcome, outcomes / forecasts[:, :-1] - 1, 0)
    scores = np.einsum("ad,adi->di", errors, slopes[:, :-1])
    used = slopes[:, :-1][has_outcome]
    information = used.T @ used + 2 * penalty * np.eye(3)
    return Equation(params, loss, forecasts, scores @ np.linalg.pinv(information, hermitian=True), slopes)
