"""The models of Hounyo and Varneskov (2015, 2018): a stable-like process under two-factor volatility."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hfboot._base.checks import check_choice, check_number
from hfboot._base.errors import InputError
from hfboot._base.types import FloatArray, Matrix, Seed
from hfboot._nulls.stable_moments import absolute_stable_moment
from hfboot.simulate._days import aggregate, by_chunks, compound_poisson, generator
from hfboot.simulate._diffusions import TwoFactorVolatility
from hfboot.simulate._stable import one_sided_mass, stable, tempered_increments, tempered_stable

_DRIFT = 0.03
_LEVERAGE = -0.3
_DRIVER_TEMPERING = 0.25
_RESIDUAL_TEMPERING = 0.015


@dataclass(frozen=True, eq=False, repr=False)
class ActivityDays:
    """Simulated returns, and the truth behind them.

    Attributes
    ----------
    returns : array of shape (days, n)
    index : float
        The activity index.
    integrated_scale : array of shape (days,)
        What `PowerVariationInterval` estimates, at the ``power`` that the model was given.
    """

    returns: Matrix
    index: float
    integrated_scale: FloatArray

    def __repr__(self) -> str:
        days, n = self.returns.shape
        return f"ActivityDays({days:,} days of {n:,} returns, index {self.index:g})"


_Residual = Callable[[np.random.Generator, tuple[int, ...]], FloatArray]


def _poisson(intensity: float, deviation: float) -> _Residual:
    return lambda random, shape: compound_poisson(random, shape, intensity, deviation**2)[0]


def _tempered(index: float, factor: float, intensity: float) -> _Residual:
    return lambda random, shape: (
        factor
        * tempered_stable(
            index, shape, intensity=intensity, tempering=_RESIDUAL_TEMPERING, step=1 / shape[1], rng=random
        )
    )


_DESIGNS: dict[str, tuple[float, _Residual]] = {
    "A": (2.0, _tempered(0.1, 0.0119, 0.125)),
    "B": (2.0, _tempered(0.5, 0.0161, 0.4)),
    "C": (2.0, _tempered(0.8, 0.0106, 0.1)),
    "D": (2.0, _tempered(0.9, 0.0161, 0.1)),
    "E": (2.0, _poisson(0.1, 1)),
    "F": (2.0, _poisson(1, 1.5)),
    "G": (1.51, _poisson(0, 0)),
    "H": (1.91, _poisson(0.1, 1)),
    "I": (1.51, _tempered(0.05, 0.0106, 0.1)),
    "J": (1.91, _tempered(0.05, 0.0106, 0.1)),
}


def locally_stable(
    n_days: int, n: int, *, index: float, power: float = 0.7, steps: int = 2340, rng: Seed = None
) -> ActivityDays:
    """Simulate ``dZ = 0.03 dt + sigma dS``, where ``S_1`` has the characteristic function ``exp(-|u|^index / 2)``.

    ``sigma`` is the volatility of `two_factor`; it has leverage only at index 2, where ``S`` is Brownian.

    Returns
    -------
    ActivityDays
        The returns, with their index and integrated scale.

    References
    ----------
    Hounyo and Varneskov (2015).

    Examples
    --------
    >>> hf.simulate.locally_stable(10, 78, index=1.8, rng=1)
    ActivityDays(10 days of 78 returns, index 1.8)
    """
    check_number("index", index, 0.1, 2, "[]")
    return _simulate(n_days, n, index, power, steps, generator(rng), tempered=False)


def activity_design(
    design: str, n_days: int, n: int, *, power: float = 0.7, steps: int = 2340, rng: Seed = None
) -> ActivityDays:
    """Simulate one of the designs "A" to "J" in Table 1 of Hounyo and Varneskov (2015).

    A to F are diffusions with jumps: tempered stable ones in A to D, rare ones in E, and large daily ones in F.
    G to J are driven by a tempered stable process of index 1.51 (G, I) or 1.91 (H, J).

    Returns
    -------
    ActivityDays
        The returns, with their index and integrated scale.

    References
    ----------
    Hounyo and Varneskov (2015), Table 1.

    Examples
    --------
    >>> hf.simulate.activity_design("G", 10, 78, rng=1).index
    1.51
    """
    check_choice("design", design, _DESIGNS)
    index, residual = _DESIGNS[design]
    random = generator(rng)
    days = _simulate(n_days, n, index, power, steps, random, tempered=True)
    return replace(days, returns=days.returns + residual(random, days.returns.shape))


def gaussianity_design(
    design: int, n_days: int, n: int, *, power: float = 0.7, steps: int = 2340, rng: Seed = None
) -> ActivityDays:
    """Simulate one of the designs 1 to 4 of Hounyo and Varneskov (2018, section 5.1).

    1 and 2 are locally Gaussian, and equal A and F of `activity_design`. 3 is a tempered stable process of index 1.51,
    run on the clock of the two-factor model's integrated variance, and 4 adds the large jumps of 2.

    Returns
    -------
    ActivityDays
        The returns, with their index and integrated scale.

    References
    ----------
    Hounyo and Varneskov (2018), section 5.1.

    Examples
    --------
    >>> hf.simulate.gaussianity_design(3, 10, 78, rng=1)
    ActivityDays(10 days of 78 returns, index 1.51)
    """
    if isinstance(design, bool) or design not in (1, 2, 3, 4):
        raise InputError(f"design must be 1, 2, 3 or 4, not {design!r}.")
    if design <= 2:
        return activity_design("A" if design == 1 else "F", n_days, n, power=power, steps=steps, rng=rng)
    index = 1.51
    random = generator(rng)
    check_number("power", power, 0, index)

    def simulate(days: int, steps: int) -> tuple[FloatArray, ...]:
        variance = TwoFactorVolatility().path(random, random.standard_normal((2, days, steps))) ** 2
        return aggregate(variance, n) / steps, (variance ** (power / index)).mean(axis=1)

    clock, integral = by_chunks(simulate, n_days, n, steps)
    returns = tempered_increments(index, clock, _DRIVER_TEMPERING, random)
    if design == 4:
        _, large_jumps = _DESIGNS["F"]
        returns += large_jumps(random, returns.shape)
    return ActivityDays(returns, index, _mean_power(power, index, tempered=True) * integral)


def _mean_power(power: float, index: float, tempered: bool) -> FloatArray:
    """Return E|S|^p, times the power of the multiple of S that the tempered process is over short times."""
    multiple = (4 * one_sided_mass(index)) ** (1 / index) if tempered and index < 2 else 1.0
    return np.asarray(absolute_stable_moment(power, np.array(index)) * multiple**power)


def _simulate(
    n_days: int, n: int, index: float, power: float, steps: int, random: np.random.Generator, tempered: bool
) -> ActivityDays:
    check_number("power", power, 0, index)

    def simulate(days: int, steps: int) -> tuple[FloatArray, ...]:
        shocks = random.standard_normal((2, days, steps))
        volatility = TwoFactorVolatility().path(random, shocks)
        if index == 2:
            own = math.sqrt(1 - 2 * _LEVERAGE**2) * random.standard_normal((days, steps))
            driver = (_LEVERAGE * shocks.sum(axis=0) + own) / math.sqrt(steps)
        elif tempered:
            driver = tempered_stable(index, (days, steps), tempering=_DRIVER_TEMPERING, step=1 / steps, rng=random)
        else:
            driver = stable(index, (days, steps), scale=(2 * steps) ** (-1 / index), rng=random)
        return _DRIFT / n + aggregate(volatility * driver, n), (volatility**power).mean(axis=1)

    returns, integral = by_chunks(simulate, n_days, n, steps)
    return ActivityDays(returns, index, _mean_power(power, index, tempered) * integral)
