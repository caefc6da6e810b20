"""Stochastic volatility models of one asset."""

import math
from dataclasses import dataclass

import numpy as np

from hfboot._base.checks import check_flag, check_integer, check_number
from hfboot._base.errors import InputError
from hfboot._base.types import FloatArray, Seed
from hfboot.simulate import _paths
from hfboot.simulate._days import SimulatedDays, aggregate, by_chunks, check_jumps, compound_poisson, generator


def diurnal_pattern(n: int) -> FloatArray:
    """Return the U-shaped volatility factor at the midpoints of n equal intervals.

    It is ``0.88929198 + 0.75 exp(-10 t) + 0.25 exp(-10 (1 - t))``, whose square averages one.

    Returns
    -------
    numpy.ndarray
        Of n factors.

    References
    ----------
    Dovonon, Goncalves, Hounyo and Meddahi (2016), section 5.

    Examples
    --------
    >>> hf.simulate.diurnal_pattern(3).round(2)
    array([1.03, 0.9 , 0.94])
    """
    check_integer("n", n, 1)
    t = (np.arange(n) + 0.5) / n
    pattern: FloatArray = 0.88929198 + 0.75 * np.exp(-10 * t) + 0.25 * np.exp(-10 * (1 - t))
    return pattern


def heston(
    n_days: int,
    n: int,
    *,
    drift: float = 0.05 / 252,
    mean_reversion: float = 5 / 252,
    mean_variance: float = 0.04 / 252,
    volatility_of_variance: float = 0.05 / 252,
    leverage: float = -0.5,
    diurnal: bool = False,
    jump_intensity: float = 0.0,
    jump_variance: float = 1e-4,
    steps: int = 2340,
    rng: Seed = None,
) -> SimulatedDays:
    """Simulate Heston's model, the SV1F of Hounyo (2013, section 6). Time is in days.

    ::

        dX = (drift - v / 2) dt + sqrt(v) dW + jumps
        dv = mean_reversion (mean_variance - v) dt + volatility_of_variance sqrt(v) dB,   corr(W, B) = leverage

    Each day starts from the stationary law of ``v``. The other options are those of `two_factor`.

    Returns
    -------
    SimulatedDays
        The returns, with their integrated variance and their jumps.

    References
    ----------
    Hounyo (2013), section 6.

    Examples
    --------
    >>> hf.simulate.heston(250, 78, rng=1)
    SimulatedDays(250 days of 78 returns, 0 with jumps)
    """
    check_number("drift", drift)
    check_number("mean_reversion", mean_reversion, 0)
    check_number("mean_variance", mean_variance, 0)
    check_number("volatility_of_variance", volatility_of_variance, 0, brackets="[)")
    check_number("leverage", leverage, -1, 1, "[]")
    check_flag("diurnal", diurnal)
    check_jumps(jump_intensity, jump_variance)
    random = generator(rng)
    gamma_scale = volatility_of_variance**2 / (2 * mean_reversion)

    def simulate(days: int, steps: int) -> tuple[FloatArray, ...]:
        start = np.full(days, float(mean_variance))
        if gamma_scale:
            start = random.gamma(mean_variance / gamma_scale, gamma_scale, days)
        shocks, own = random.standard_normal((2, days, steps))
        variance = np.empty((days, steps))
        _paths.square_root_process(
            start, shocks, speed=mean_reversion, mean=mean_variance, volatility=volatility_of_variance, out=variance
        )
        if diurnal:
            variance *= diurnal_pattern(steps) ** 2
        price_shocks = leverage * shocks + math.sqrt(1 - leverage**2) * own
        increments = (drift - variance / 2) / steps + np.sqrt(variance / steps) * price_shocks
        return aggregate(increments, n), variance.mean(axis=1)

    returns, integrated_variance = by_chunks(simulate, n_days, n, steps)
    jumps, jump_variation = compound_poisson(random, returns.shape, jump_intensity, jump_variance)
    return SimulatedDays(returns + jumps, integrated_variance, jumps, jump_variation)


@dataclass(frozen=True)
class TwoFactorVolatility:
    """Huang and Tauchen's (2005) volatility, with their parameters."""

    loadings: tuple[float, float, float] = (-1.2, 0.04, 1.5)
    mean_reversion: tuple[float, float] = (0.00137, 1.386)
    feedback: float = 0.25

    def path(self, random: np.random.Generator, shocks: FloatArray) -> FloatArray:
        """Return the volatility at each step, from the two factors' shocks."""
        _, days, _ = shocks.shape
        slow, fast = np.empty(shocks.shape)
        start = random.standard_normal((len(slow),)) / math.sqrt(2 * self.mean_reversion[0])
        _paths.linear_process(
            start, shocks[0], speed=self.mean_reversion[0], mean=0, volatility=1, feedback=0, out=slow
        )
        _paths.linear_process(
            np.zeros(days),
            shocks[1],
            speed=self.mean_reversion[1],
            mean=0,
            volatility=1,
            feedback=self.feedback,
            out=fast,
        )
        volatility: FloatArray = self.loadings[0] + self.loadings[1] * slow + self.loadings[2] * fast
        _paths.spliced_exp(volatility)
        return volatility


def two_factor(
    n_days: int,
    n: int,
    *,
    drift: float = 0.03,
    loadings: tuple[float, float, float] = (-1.2, 0.04, 1.5),
    mean_reversion: tuple[float, float] = (0.00137, 1.386),
    feedback: float = 0.25,
    leverage: tuple[float, float] = (-0.3, -0.3),
    diurnal: bool = False,
    jump_intensity: float = 0.0,
    jump_variance: float = 1.7241,
    steps: int = 2340,
    rng: Seed = None,
) -> SimulatedDays:
    """Simulate the two-factor model (SV2F) of the papers. Returns are in percent, and time is in days.

    ::

        dX = drift dt + sexp(b0 + b1 f1 + b2 f2) dW + jumps,     (b0, b1, b2) = loadings
        df1 = -a1 f1 dt + dB1
        df2 = -a2 f2 dt + (1 + feedback f2) dB2,                 (a1, a2) = mean_reversion

    ``sexp`` is the exponential up to ``ln 1.5`` and grows linearly above. Each day starts with ``f1`` from its
    stationary law and ``f2 = 0``. Dovonon, Goncalves, Hounyo and Meddahi (2016), section 5.

    Parameters
    ----------
    n_days, n : int
        Days, and returns a day.
    leverage : pair of floats
        The correlations of ``W`` with ``B1`` and ``B2``.
    diurnal : bool
        Whether volatility is multiplied by `diurnal_pattern`.
    jump_intensity, jump_variance : float
        Expected jumps a day (the paper's alternative has 0.058), and the variance of their normal sizes.
    steps : int
        Euler steps a day, rounded up to a multiple of n. The papers use 23,400.
    rng : optional
        Whatever `numpy.random.default_rng` takes.

    Returns
    -------
    SimulatedDays
        The returns, with their integrated variance and their jumps.

    References
    ----------
    Huang and Tauchen (2005).
    Dovonon, Goncalves, Hounyo and Meddahi (2016), section 5.

    Examples
    --------
    >>> hf.simulate.two_factor(250, 78, jump_intensity=0.058, rng=1).returns.shape
    (250, 78)
    """
    check_number("drift", drift)
    check_number("feedback", feedback)
    _check_numbers("loadings", loadings, 3, -math.inf)
    _check_numbers("mean_reversion", mean_reversion, 2, 0)
    _check_numbers("leverage", leverage, 2, -math.inf)
    own_variance = 1 - leverage[0] ** 2 - leverage[1] ** 2
    if own_variance < 0:
        raise InputError(f"The squares of leverage must sum to at most 1, and those of {leverage} do not.")
    check_flag("diurnal", diurnal)
    check_jumps(jump_intensity, jump_variance)
    random = generator(rng)
    model = TwoFactorVolatility(loadings, mean_reversion, feedback)

    def simulate(days: int, steps: int) -> tuple[FloatArray, ...]:
        shocks = random.standard_normal((3, days, steps))
        volatility = model.path(random, shocks[:2])
        if diurnal:
            volatility *= diurnal_pattern(steps)
        price_shocks = leverage[0] * shocks[0] + leverage[1] * shocks[1] + math.sqrt(own_variance) * shocks[2]
        returns = drift / n + aggregate(volatility * price_shocks, n) / math.sqrt(steps)
        return returns, (volatility**2).mean(axis=1)

    returns, integrated_variance = by_chunks(simulate, n_days, n, steps)
    jumps, jump_variation = compound_poisson(random, returns.shape, jump_intensity, jump_variance)
    return SimulatedDays(returns + jumps, integrated_variance, jumps, jump_variation)


def _check_numbers(name: str, values: tuple[float, ...], count: int, low: float) -> None:
    if np.shape(values) != (count,):
        raise InputError(f"{name} must hold {count} numbers, not {values!r}.")
    for value in values:
        check_number(f"Each of {name}", value, low)
