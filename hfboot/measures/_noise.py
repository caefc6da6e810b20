"""Estimates of the quadratic variation that allow for microstructure noise."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import numpy as np

from hfboot._base.checks import check_choice, check_flag, check_integer
from hfboot._base.errors import InputError
from hfboot._base.types import FloatArray, PerDay
from hfboot._days.intraday import Returns
from hfboot._realized.kernel import FEWEST_FOR_KERNEL, noise_lags
from hfboot._realized.preaveraging import variations, window_weights
from hfboot._realized.sums import Sum, realized_kernels
from hfboot.measures._apply import measure
from hfboot.measures._summing import finished, of_sums, summed

KERNELS: dict[str, Callable[[FloatArray], FloatArray]] = {
    "parzen": lambda x: np.where(x <= 0.5, 1 - 6 * x**2 + 6 * x**3, 2 * (1 - x) ** 3),
    "bartlett": lambda x: 1 - x,
    "tukey-hanning": lambda x: np.sin(np.pi / 2 * (1 - x) ** 2) ** 2,
    "rectangular": np.ones_like,
}
KERNEL_ROWS = ("kernel", "bandwidth")
_USUAL_LAGS = 16
# Parzen's weights bend by 12 at zero, and the intervals' by pi^2 / 2. So many times the lags give both the same bias.
_PARZEN_REACH = math.sqrt(24) / math.pi


def realized_kernel(
    returns: Returns,
    *,
    bandwidth: int | Literal["noise"] | None = None,
    kernel: Literal["parzen", "bartlett", "tukey-hanning", "rectangular"] = "parzen",
    flat_top: bool = False,
    adjust: bool = False,
    workers: int = 1,
) -> PerDay:
    """Estimate the variance despite noise, by adding weighted autocovariances to realized variance.

    That is ``g_0 + 2 sum k(h / (H + 1)) g_h`` over the lags ``h = 1 .. H``, where ``g_h = sum r_i r_(i-h)``.

    With the defaults it is never negative (Barndorff-Nielsen, Hansen, Lunde and Shephard 2009).

    Parameters
    ----------
    returns : array_like or IntradayReturns
    bandwidth : int or "noise", optional
        ``H``. By default each day has Parzen's ``3.5134 (noise / IV)^(2/5) n^(3/5)``, with ``RV / 2n`` for the noise's
        variance and a sparse, subsampled variance for ``IV``. That rule takes the noise to be independent. "noise"
        widens it for autocorrelated noise, by the rule of `VarianceInterval`, and needs 12 returns.
    kernel : {"parzen", "bartlett", "tukey-hanning", "rectangular"}
        Tukey and Hanning's is the modified one, ``sin^2(pi (1 - x)^2 / 2)``.
    flat_top : bool
        Use the weights ``k((h - 1) / H)``, which remove the bias from noise but can give a negative value.
    adjust : bool
        Multiply each ``g_h`` by ``n / (n - h)``, which can too.
    workers : int
        Threads, or -1 for all cores.

    Returns
    -------
    float or numpy.ndarray
        A value a day.

    References
    ----------
    Barndorff-Nielsen, Hansen, Lunde and Shephard (2008).
    Barndorff-Nielsen, Hansen, Lunde and Shephard (2009).

    Examples
    --------
    >>> hf.measures.realized_kernel([1.0, -1.0], bandwidth=1, kernel="bartlett")
    1.0
    """
    check_choice("kernel", kernel, KERNELS)
    check_flag("flat_top", flat_top)
    check_flag("adjust", adjust)
    if isinstance(bandwidth, str):
        check_choice("bandwidth", bandwidth, ("noise",))
        estimate = partial(_kernel_for_lasting_noise, shape=kernel, flat_top=flat_top, adjust=adjust)
        return measure(estimate, returns, degree=2, fewest=FEWEST_FOR_KERNEL, workers=workers)
    if bandwidth is not None:
        check_integer("bandwidth", bandwidth, 0)
    run = partial(realized_kernels, bandwidth=bandwidth, shape=kernel, flat_top=flat_top, adjust=adjust)
    found = summed(returns, KERNEL_ROWS, run, workers, cost=int(bandwidth or _USUAL_LAGS))
    return finished(found, found.sums["kernel"], fewest=max(2, (bandwidth or 0) + 1))


def _kernel_for_lasting_noise(returns: FloatArray, **options: Any) -> FloatArray:
    n = returns.shape[1]
    lags = np.maximum(bandwidths(returns), np.ceil(_PARZEN_REACH * noise_lags(returns)))
    estimates = np.empty(len(returns))
    for bandwidth in np.unique(lags):
        rows = np.flatnonzero(lags == bandwidth)
        offsets = n * np.arange(len(rows) + 1)
        estimates[rows] = realized_kernels(returns[rows].reshape(-1), offsets, int(bandwidth), **options).rows[0]
    return estimates


def bandwidths(returns: FloatArray) -> FloatArray:
    """Return each row's automatic bandwidth, or NaN if it never moves."""
    count, n = returns.shape
    _, lags = realized_kernels(returns.reshape(-1), n * np.arange(count + 1)).rows
    return np.where(returns.any(axis=1), lags, np.nan)


def _subsampled(r: FloatArray, step: int) -> FloatArray:
    """Return the sum of all squared returns over ``step`` steps, divided by ``step``."""
    path = np.pad(r, [(0, 0), (1, 0)]).cumsum(axis=1)
    return np.asarray(((path[:, step:] - path[:, :-step]) ** 2).sum(axis=1) / step)


def two_scale_variance(returns: Returns, *, slow: int | None = None, fast: int = 1, workers: int = 1) -> PerDay:
    """Return ``(F_slow - q F_fast) / (1 - q)``, which can be negative (Zhang, Mykland and Ait-Sahalia 2005).

    ``F_L`` is the sum of all squared ``L``-step returns over ``L``. With ``N = n + 1`` prices, ``q`` is the ratio of
    ``(N - L + 1) / L`` at the two scales, and ``1 / (1 - q)`` is the finite-sample factor.
    ``slow`` is by default ``fast sqrt(n)``, rounded up.

    Returns
    -------
    float or numpy.ndarray
        A value a day.

    References
    ----------
    Zhang, Mykland and Ait-Sahalia (2005).

    Examples
    --------
    >>> days = hf.simulate.two_assets(200, 4680, jump_intensity=0, noise=0.03, rng=1).target
    >>> round(float(np.mean(hf.measures.two_scale_variance(days.returns) / days.integrated_variance)), 1)
    1.0
    """
    check_integer("fast", fast, 1)
    if slow is not None:
        check_integer("slow", slow, 2)
        if slow <= fast:
            raise InputError(f"slow must be more than fast, and {slow} is not more than {fast}.")

    def estimate(r: FloatArray) -> FloatArray:
        n = r.shape[1]
        step = slow or math.ceil(fast * math.sqrt(n))
        ratio = (n + 2 - step) / step / ((n + 2 - fast) / fast)
        return np.asarray((_subsampled(r, step) - ratio * _subsampled(r, fast)) / (1 - ratio))

    return measure(estimate, returns, degree=2, fewest=slow or max(2, fast**2), workers=workers)


def preaveraged_variance(returns: Returns, *, window: int | None = None, workers: int = 1) -> PerDay:
    """Return ``(V - q RV) / (1 - q)``, which can be negative (Jacod, Li, Mykland, Podolskij and Vetter 2009).

    ``V`` is `preaveraged_variation`, and ``q`` is half the sum of the weights' squared differences over the sum of
    their squares. ``1 / (1 - q)`` is the finite-sample factor. ``window`` is by default ``sqrt(n)``, and at least 3.

    Returns
    -------
    float or numpy.ndarray
        A value a day.

    References
    ----------
    Jacod, Li, Mykland, Podolskij and Vetter (2009).

    Examples
    --------
    >>> days = hf.simulate.two_assets(200, 4680, jump_intensity=0, noise=0.03, rng=1).target
    >>> round(float(np.mean(hf.measures.preaveraged_variance(days.returns) / days.integrated_variance)), 1)
    1.0
    """
    if window is not None:
        check_integer("window", window, 3)

    def estimate(r: FloatArray) -> FloatArray:
        size = window or max(3, math.isqrt(r.shape[1]))
        weights = np.pad(window_weights(size), 1)
        ratio = np.sum(np.diff(weights) ** 2) / np.sum(2 * weights**2)
        return np.asarray((variations(r, size, None, 1)[0] - ratio * (r * r).sum(axis=1)) / (1 - ratio))

    return measure(estimate, returns, degree=2, fewest=window or 3, workers=workers)


def noise_variance(returns: Returns, *, workers: int = 1) -> PerDay:
    """Estimate the variance of the noise in one log price, as minus the mean product of neighbouring returns.

    It is unbiased if the noise is independent, and so negative on half of the days that have none. Average it over
    days. Noise adds ``2 n`` times its variance to realized variance.

    Returns
    -------
    float or ndarray
        One value a day, in squared returns.

    References
    ----------
    Oomen (2006).

    Examples
    --------
    >>> hf.measures.noise_variance([0.5, -0.5, 0.5])
    0.25
    """
    return of_sums(lambda n, total: -total / (n - 1), returns, Sum.PRODUCTS, fewest=2, workers=workers)
