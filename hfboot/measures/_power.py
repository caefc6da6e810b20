"""Power and multipower variation."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from hfboot._base.checks import check_flag, check_integer, check_number
from hfboot._base.errors import InputError
from hfboot._base.types import FloatArray, PerDay
from hfboot._days.intraday import Returns
from hfboot._nulls.stable_moments import absolute_stable_moment
from hfboot._realized.blocks import block_lengths, block_squares, cube_root_block, moving_sums
from hfboot._realized.moments import absolute_moment
from hfboot._realized.sums import Sum
from hfboot.measures._apply import measure, term_factor
from hfboot.measures._summing import of_sums


def realized_variance(returns: Returns, *, workers: int = 1) -> PerDay:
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
    return of_sums(lambda n, total: total, returns, Sum.SQUARES, fewest=1, workers=workers)


def bipower_variation(returns: Returns, *, adjust: bool = False, workers: int = 1) -> PerDay:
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

    def variation(n: Any, total: FloatArray) -> Any:
        return math.pi / 2 * term_factor(n, 1, adjust) * total

    return of_sums(variation, returns, Sum.BIPOWER, fewest=2, workers=workers)


def tripower_quarticity(returns: Returns, *, adjust: bool = False, workers: int = 1) -> PerDay:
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

    def quarticity(n: Any, total: FloatArray) -> Any:
        return n / absolute_moment(4 / 3) ** 3 * term_factor(n, 2, adjust) * total

    return of_sums(quarticity, returns, Sum.TRIPOWER, fewest=3, workers=workers)


def power_variation(returns: Returns, power: float, *, lag: int = 1, workers: int = 1) -> PerDay:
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
    return measure(
        lambda r: (np.abs(moving_sums(r, lag)) ** power).sum(axis=1), returns, degree=power, fewest=lag, workers=workers
    )


def block_power_variation(returns: Returns, power: float, *, block_size: int | None = None, workers: int = 1) -> PerDay:
    """Return ``sum (M / n) (n RV_j / M)^(p/2) / c``, over blocks of ``M`` returns whose squares sum to ``RV_j``.

    With ``c = E (chi2(M) / M)^(p/2)`` it estimates the integral of ``sigma^p``, more precisely than single returns do.
    Blocks are those of `hfboot.VarianceInterval`.

    Returns
    -------
    float or numpy.ndarray
        A value a day.

    References
    ----------
    Hounyo (2013), section 3.1 and equation 6.

    Examples
    --------
    >>> round(hf.measures.block_power_variation([1.0, -1.0, 1.0, 1.0], 4, block_size=2), 9)
    8.0
    """
    check_number("power", power, 0)
    if block_size is not None:
        check_integer("block_size", block_size, 1)

    def variation(r: FloatArray) -> FloatArray:
        n = r.shape[1]
        size = block_size or cube_root_block(n)
        lengths = block_lengths(n, size)
        # Each is the power-th root of E chi2(M)^(p/2), squared.
        degrees = [2 * math.exp(2 / power * (math.lgamma((m + power) / 2) - math.lgamma(m / 2))) for m in lengths]
        local_variance = n * block_squares(r, size) / degrees
        return np.asarray((lengths / n * local_variance ** (power / 2)).sum(axis=1))

    return measure(variation, returns, degree=power, fewest=block_size or 1, workers=workers)


def multipower_variation(
    returns: Returns, powers: Sequence[float], *, adjust: bool = False, index: float = 2.0, workers: int = 1
) -> PerDay:
    """Return ``n^(P/2 - 1) sum prod |r_(i+j)|^(p_j) / prod E|Z|^(p_j)``, for m ``powers`` that sum to ``P``.

    It estimates the integral of ``sigma^P``. The factor with ``adjust`` is ``n / (n - m + 1)``.
    For a pure-jump price of activity ``index``, that takes the place of 2, and ``Z`` is stable with the characteristic
    function ``exp(-|u|^index / 2)``. Each power must then be below the index.

    Returns
    -------
    float or numpy.ndarray
        A value a day.

    References
    ----------
    Barndorff-Nielsen, Shephard and Winkel (2006).
    Hounyo and Varneskov (2015), Theorem 1, for ``index``.

    Examples
    --------
    >>> round(hf.measures.multipower_variation([1.0, -2.0], [1, 1]), 4)
    3.1416
    """
    if np.ndim(powers) != 1 or not len(powers):
        raise InputError(f"powers must be a list of positive numbers, such as [1, 1], not {powers!r}.")
    check_number("index", index, 0, 2, "(]")
    for power in powers:
        check_number("Each of powers", power, 0, math.inf if index == 2 else index)
    check_flag("adjust", adjust)
    means = [absolute_moment(p) if index == 2 else absolute_stable_moment(p, np.array(index)) for p in powers]

    def variation(r: FloatArray) -> FloatArray:
        n = r.shape[1]
        lost = len(powers) - 1
        terms = (np.abs(r[:, j : n - lost + j]) ** power / means[j] for j, power in enumerate(powers))
        total = np.sum(math.prod(terms), axis=1) * term_factor(n, lost, adjust)
        return np.asarray(n ** (sum(powers) / index - 1) * total)

    return measure(variation, returns, degree=sum(powers), fewest=len(powers), workers=workers)


def realized_quarticity(returns: Returns, *, workers: int = 1) -> PerDay:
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
    return of_sums(lambda n, total: n / 3 * total, returns, Sum.FOURTH_POWERS, fewest=1, workers=workers)


def quadpower_quarticity(returns: Returns, *, adjust: bool = False, workers: int = 1) -> PerDay:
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
    check_flag("adjust", adjust)

    def quarticity(n: Any, total: FloatArray) -> Any:
        return n * (math.pi / 2) ** 2 * term_factor(n, 3, adjust) * total

    return of_sums(quarticity, returns, Sum.QUADPOWER, fewest=4, workers=workers)
