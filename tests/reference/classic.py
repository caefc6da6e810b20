"""The classic jump statistics, for returns on the last axis."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import integrate, stats


def moment(p):
    return 2 ** (p / 2) * math.gamma((p + 1) / 2) / math.sqrt(math.pi)


def bipower(r):
    return np.pi / 2 * np.abs(r[..., 1:] * r[..., :-1]).sum(-1)


def lee_mykland(r, window):
    variance = bipower(sliding_window_view(r[..., 1:-1], window - 1, axis=-1)) / (window - 2)
    return (np.abs(r[..., window:]) / np.sqrt(np.where(variance > 0, variance, np.inf))).max(-1)


def jiang_oomen(r, order, exact=False):
    n, variance = r.shape[-1], (r**2).sum(-1)
    products = (np.abs(sliding_window_view(r, order, axis=-1)) ** (6 / order)).prod(-1).sum(-1)
    omega = 15 / 9 * n**3 / moment(6 / order) ** order / (n - order - 1) * products
    gap = 1 - variance / (2 * (np.expm1(r) - r).sum(-1)) if exact else (r**3).sum(-1) / 3 / variance
    return n * bipower(r) * gap / np.sqrt(omega)


def ait_sahalia_jacod(r, p, k):
    n, x = r.shape[-1], np.linspace(-10, 10, 801)
    density = stats.norm.pdf(x)
    inner = integrate.trapezoid(np.abs(x[:, None] + np.sqrt(k - 1) * x) ** p * density, x)
    m = integrate.trapezoid(np.abs(x) ** p * inner * density, x)
    big_m = k ** (p - 2) * (1 + k) * moment(2 * p) + k ** (p - 2) * (k - 1) * moment(p) ** 2 - 2 * k ** (p / 2 - 1) * m
    path = np.insert(r, 0, 0, axis=-1).cumsum(-1)
    ratio = (np.abs(np.diff(path[..., ::k])) ** p).sum(-1) / (np.abs(r) ** p).sum(-1)
    u = np.abs(r) * (np.abs(r) <= 4 * np.sqrt(bipower(r))[..., None] * n**-0.47)
    return (ratio - k ** (p / 2 - 1)) / np.sqrt(big_m / moment(2 * p) * (u ** (2 * p)).sum(-1) / (u**p).sum(-1) ** 2)
