"""Two assets whose volatilities and correlation all move."""

from dataclasses import dataclass

import numpy as np

from hfboot._base.types import FloatArray, Matrix, Seed
from hfboot.simulate import _paths
from hfboot.simulate._days import aggregate, by_chunks, generator


@dataclass(frozen=True, eq=False, repr=False)
class BivariateDays:
    """Simulated returns of an asset and its market, and the truth behind them.

    Attributes
    ----------
    y, x : arrays of shape (days, n)
    integrated_beta : array of shape (days,)
        The integral of the spot beta of ``y`` on ``x``.
    integrated_covariance : array of shape (days, 2, 2)
        In the order ``y``, ``x``.
    """

    y: Matrix
    x: Matrix
    integrated_beta: FloatArray
    integrated_covariance: FloatArray

    def __repr__(self) -> str:
        days, n = self.y.shape
        return f"BivariateDays({days:,} days of {n:,} returns)"


def bivariate(n_days: int, n: int, *, steps: int = 2340, rng: Seed = None) -> BivariateDays:
    """Simulate Barndorff-Nielsen and Shephard's model, with the parameters of Hounyo (2013, section 6).

    The variance of ``y`` is the sum of two square-root processes. That of ``x`` is a GARCH diffusion, and so is the
    inverse hyperbolic tangent of their correlation. Each starts the day from its stationary law.

    Returns
    -------
    BivariateDays
        Both assets' returns, with their integrated beta and covariance.

    References
    ----------
    Barndorff-Nielsen and Shephard (2004b).
    Hounyo (2013), section 6.

    Examples
    --------
    >>> hf.simulate.bivariate(250, 78, rng=1)
    BivariateDays(250 days of 78 returns)
    """
    random = generator(rng)

    def simulate(days: int, steps: int) -> tuple[FloatArray, ...]:
        shape = (days, steps)
        y_variance = _square_root(random, shape, 0.0429, 0.110, 1.346) + _square_root(random, shape, 3.74, 0.398, 1.346)
        x_variance = _garch(random, shape, 0.035, 0.636, 0.236)
        correlation = np.tanh(_garch(random, shape, 0.03, 0.64, 0.118))
        covariance = correlation * np.sqrt(y_variance * x_variance)
        beta = covariance / x_variance
        x = np.sqrt(x_variance / steps) * random.standard_normal(shape)
        y = beta * x + np.sqrt(y_variance * (1 - correlation**2) / steps) * random.standard_normal(shape)
        integrals = np.stack([spot.mean(axis=1) for spot in (y_variance, covariance, covariance, x_variance)], axis=1)
        return aggregate(y, n), aggregate(x, n), beta.mean(axis=1), integrals.reshape(days, 2, 2)

    return BivariateDays(*by_chunks(simulate, n_days, n, steps))


def _square_root(
    random: np.random.Generator, shape: tuple[int, int], speed: float, mean: float, omega: float
) -> FloatArray:
    """Simulate dv = speed (mean - v) dt + omega sqrt(speed v) dB."""
    start = random.gamma(2 * mean / omega**2, omega**2 / 2, shape[:1])  # the stationary law
    path = np.empty(shape)
    _paths.square_root_process(
        start, random.standard_normal(shape), speed=speed, mean=mean, volatility=omega * speed**0.5, out=path
    )
    return path


def _garch(random: np.random.Generator, shape: tuple[int, int], speed: float, mean: float, noise: float) -> FloatArray:
    """Simulate dv = speed (mean - v) dt + noise v dB."""
    ratio = 2 * speed / noise**2
    start = ratio * mean / random.standard_gamma(1 + ratio, shape[:1])  # the stationary law is an inverse gamma
    path = np.empty(shape)
    _paths.linear_process(
        start, random.standard_normal(shape), speed=speed, mean=mean, volatility=0, feedback=noise, out=path
    )
    return path
