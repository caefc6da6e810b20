"""Power and multipower variation."""

import math
from collections.abc import Sequence

import numpy as np

from hfboot._base.checks import check_flag, check_integer, check_number
from hfboot._base.errors import InputError
from hfboot._base.types import FloatArray, PerDay
from hfboot._days.intraday import Returns
from hfboot._realized.blocks import moving_sums
from hfboot._realized.moments import absolute_moment, jump_measures
from hfboot.measures._apply import measure, term_factor


def realized_variance(returns: Returns) -> PerDay:
    """Return ``RV = sum r_i^2``, with no finite-sample factor.

    Returns
    -------
    float or numpy.ndarray
        A value a day.

    References
    ----------
    Barndorff-Nielsen and Shephard (2002).

    Examples
    --------
    >>> hf.measures.realized_variance([3.0, -4.0])
    25.0
    """
    return measure(lambda r: (r * r).sum(axis=1), returns, degree=2, fewest=1)


def bipower_variation(returns: Returns, *, adjust: bool = False) -> PerDay:
    """Return ``BV = (pi / 2) sum |r_i r_(i-1)|``, times ``n / (n - 1)`` if ``adjust``.

    It estimates the integrated variance whether or not there are jumps (Barndorff-Nielsen and Shephard 2004).

    Returns
    -------
    float or numpy.ndarray
        A value a day.

    References
    ----------
    Barndorff-Nielsen and Shephard (2004a).

    Examples
    --------
    >>> round(hf.measures.bipower_variation([1.0, -2.0]), 4)
    3.1416
    """
    check_flag("adjust", adjust)
    return measure(lambda r: jump_measures(r).bipower * term_factor(r, 1, adjust), returns, degree=2, fewest=2)


def tripower_quarticity(returns: Returns, *, adjust: bool = False) -> PerDay:
    """Return ``n sum |r_i r_(i-1) r_(i-2)|^(4/3) / (E|Z|^(4/3))^3``, times ``n / (n - 2)`` if ``adjust``.

    Returns
    -------
    float or numpy.ndarray
        A value a day.

    References
    ----------
    Dovonon, Goncalves, Hounyo and Meddahi (2016).

    Examples
    --------
    >>> round(hf.measures.tripower_quarticity([1.0, -1.0, 1.0]), 4)
    5.2304
    """
    check_flag("adjust", adjust)
    return measure(lambda r: jump_measures(r).quarticity * term_factor(r, 2, adjust), returns, degree=4, fewest=3)


def power_variation(returns: Returns, power: float, *, lag: int = 1) -> PerDay:
    """Sum the powers of the returns' sizes, or of those of their moving sums.

    That is ``V(p, lag) = sum |r_(i-lag+1) + ... + r_i|^p`` over all ``n - lag + 1`` sums, with no factor.

    Returns
    -------
    float or numpy.ndarray
        A value a day.

    References
    ----------
    Hounyo and Varneskov (2015), equation 3.

    Examples
    --------
    >>> hf.measures.power_variation([1.0, -2.0, 4.0], 1, lag=2)
    3.0
    """
    check_number("power", power, 0)
    check_integer("lag", lag, 1)
    return measure(lambda r: (np.abs(moving_sums(r, lag)) ** power).sum(axis=1), returns, degree=power, fewest=lag)


def multipower_variation(returns: Returns, powers: Sequence[float], *, adjust: bool = False) -> PerDay:
    """Return ``n^(P/2 - 1) sum prod |r_(i+j)|^(p_j) / prod E|Z|^(p_j)``, for m ``powers`` that sum to ``P``.

    It estimates the integral of ``sigma^P``. The factor with ``adjust`` is ``n / (n - m + 1)``.

    Returns
    -------
    float or numpy.ndarray
        A value a day.

    References
    ----------
    Barndorff-Nielsen, Shephard and Winkel (2006).

    Examples
    --------
    >>> round(hf.measures.multipower_variation([1.0, -2.0], [1, 1]), 4)
    3.1416
    """
    if np.ndim(powers) != 1 or not len(powers):
        raise InputError(f"powers must be a list of positive numbers, such as [1, 1], not {powers!r}.")
    for power in powers:
        check_number("Each of powers", power, 0)
    check_flag("adjust", adjust)

    def variation(r: FloatArray) -> FloatArray:
        n, lost = r.shape[1], len(powers) - 1
        terms = (np.abs(r[:, j : n - lost + j]) ** power / absolute_moment(power) for j, power in enumerate(powers))
        return np.asarray(n ** (sum(powers) / 2 - 1) * np.sum(math.prod(terms), axis=1) * term_factor(r, lost, adjust))

    return measure(variation, returns, degree=sum(powers), fewest=len(powers))


def realized_quarticity(returns: Returns) -> PerDay:
    """Return ``(n / 3) sum r_i^4``, with no further factor. Jumps inflate it.

    Returns
    -------
    float or numpy.ndarray
        A value a day.

    References
    ----------
    Barndorff-Nielsen and Shephard (2002).

    Examples
    --------
    >>> round(hf.measures.realized_quarticity([1.0, -1.0, 1.0]), 9)
    3.0
    """
    return multipower_variation(returns, [4])


def quadpower_quarticity(returns: Returns, *, adjust: bool = False) -> PerDay:
    """Return ``n (pi / 2)^2 sum |r_i r_(i-1) r_(i-2) r_(i-3)|``, times ``n / (n - 3)`` if ``adjust``.

    Returns
    -------
    float or numpy.ndarray
        A value a day.

    References
    ----------
    Barndorff-Nielsen and Shephard (2004a).

    Examples
    --------
    >>> round(hf.measures.quadpower_quarticity([1.0, -1.0, 1.0, -1.0]), 4)
    9.8696
    """
    return multipower_variation(returns, [1, 1, 1, 1], adjust=adjust)
