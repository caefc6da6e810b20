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
