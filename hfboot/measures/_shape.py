"""The asymmetry and the tails of a day's returns. None of these has a finite-sample factor."""

import numpy as np

from hfboot._base.types import FloatArray, PerDay
from hfboot._days.intraday import Returns
from hfboot.measures._apply import measure


def downside_semivariance(returns: Returns) -> PerDay:
    """Return the sum of the squared negative returns.

    Returns
    -------
    float or numpy.ndarray
        A value a day.

    References
    ----------
    Barndorff-Nielsen, Kinnebrock and Shephard (2010).

    Examples
    --------
    >>> hf.measures.downside_semivariance([3.0, -4.0])
    16.0
    """
    return measure(lambda r: (np.minimum(r, 0) ** 2).sum(axis=1), returns, degree=2, fewest=1)


def upside_semivariance(returns: Returns) -> PerDay:
    """Return the sum of the squared positive returns.

    Returns
    -------
    float or numpy.ndarray
        A value a day.

    References
    ----------
    Barndorff-Nielsen, Kinnebrock and Shephard (2010).

    Examples
    --------
    >>> hf.measures.upside_semivariance([3.0, -4.0])
    9.0
    """
    return measure(lambda r: (np.maximum(r, 0) ** 2).sum(axis=1), returns, degree=2, fewest=1)


def _standardized_moment(r: FloatArray, order: int) -> FloatArray:
    return np.asarray((r**order).mean(axis=1) / (r * r).mean(axis=1) ** (order / 2))


def realized_skewness(returns: Returns) -> PerDay:
    """Return ``sqrt(n) sum r_i^3 / RV^(3/2)``.

    Returns
    -------
    float or numpy.ndarray
        A value a day.

    References
    ----------
    Amaya, Christoffersen, Jacobs and Vasquez (2015).

    Examples
    --------
    >>> hf.measures.realized_skewness([2.0, -2.0])
    0.0
    """
    return measure(lambda r: _standardized_moment(r, 3), returns, degree=0, fewest=1)


def realized_kurtosis(returns: Returns) -> PerDay:
    """Return ``n sum r_i^4 / RV^2``, which is near 3 for normal returns of constant variance.

    Returns
    -------
    float or numpy.ndarray
        A value a day.

    References
    ----------
    Amaya, Christoffersen, Jacobs and Vasquez (2015).

    Examples
    --------
    >>> hf.measures.realized_kurtosis([2.0, -2.0])
    1.0
    """
    return measure(lambda r: _standardized_moment(r, 4), returns, degree=0, fewest=1)
