import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import FloatArray

def har_products(
    variance: FloatArray,
    returns: FloatArray,
    *,
    assets: NDArray[np.intp],
    warm_up: int,
    furthest: float,
    largest_shock: float,
    products: FloatArray,
) -> None: ...
def har_forecasts(
    variance: FloatArray,
    returns: FloatArray,
    *,
    assets: NDArray[np.intp],
    warm_up: int,
    furthest: float,
    largest_shock: float,
    params: FloatArray,
    weights: FloatArray,
    forecasts: FloatArray,
    levels: FloatArray,
    latest: FloatArray,
    scores: FloatArray,
) -> None: ...
def heavy_equation(
    measures: FloatArray,
    outcomes: FloatArray,
    *,
    params: FloatArray,
    gradient: FloatArray,
    forecasts: FloatArray | None = None,
    slopes: FloatArray | None = None,
) -> float: ...
def scale_returns(
    returns: FloatArray,
    *,
    assets: NDArray[np.intp],
    largest: float,
    forecasts: FloatArray,
    counts: NDArray[np.intp],
    squares: FloatArray,
) -> None: ...
def leave_own_out(
    moves: FloatArray, *, factors: FloatArray, shares: FloatArray, least: float, largest: float
) -> tuple[float, float]: ...
def bin_losses(residuals: FloatArray, *, first: float, step: float, bins: FloatArray) -> None: ...
