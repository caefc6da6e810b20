import numpy as np


def euler(start, shocks, drift, diffusion):
    dt, x, path = 1 / shocks.shape[1], start, []
    for shock in shocks.T:
        path.append(x)
        x = x + drift(x) * dt + diffusion(x) * np.sqrt(dt) * shock
    return np.stack(path, axis=1)


def square_root_process(start, shocks, speed, mean, volatility):
    return euler(start, shocks, lambda v: speed * (mean - v.clip(0)), lambda v: volatility * np.sqrt(v.clip(0))).clip(0)


def linear_process(start, shocks, speed, mean, volatility, feedback):
    return euler(start, shocks, lambda x: speed * (mean - x), lambda x: volatility + feedback * x)


def spliced_exp(x):
    knot = np.log(1.5)
    return np.where(x <= knot, np.exp(x), np.exp(knot) * np.sqrt(knot - knot**2 + x**2) / np.sqrt(knot))


def two_factor_volatility(random, shocks, loadings=(-1.2, 0.04, 1.5)):
    """Huang and Tauchen's parameters, as the papers print them."""
    start = random.standard_normal(shocks.shape[1]) / np.sqrt(2 * 0.00137)
    slow = linear_process(start, shocks[0], 0.00137, 0, 1, 0)
    fast = linear_process(0 * start, shocks[1], 1.386, 0, 1, 0.25)
    return spliced_exp(loadings[0] + loadings[1] * slow + loadings[2] * fast)


def bivariate(random, shape):
    """The spot variances and correlation of Hounyo (2013), section 6."""

    def factor(speed, mean, omega):
        start = random.gamma(2 * mean / omega**2, omega**2 / 2, shape[0])
        return square_root_process(start, random.standard_normal(shape), speed, mean, omega * np.sqrt(speed))

    def garch(speed, mean, noise):
        start = 2 * speed * mean / noise**2 / random.standard_gamma(1 + 2 * speed / noise**2, shape[0])
        return linear_process(start, random.standard_normal(shape), speed, mean, 0, noise)

    first, second = factor(0.0429, 0.110, 1.346) + factor(3.74, 0.398, 1.346), garch(0.035, 0.636, 0.236)
    growth = np.exp(2 * garch(0.03, 0.64, 0.118))
    return first, second, (growth - 1) / (growth + 1)
