"""Kernel-weighted spot volatility, from its formula."""

import numpy as np


def volatility(returns, bandwidth, kernel, side):
    x = np.subtract.outer(range(len(returns)), range(len(returns))) / bandwidth
    weights = {"gaussian": np.exp(-(x**2) / 2), "epanechnikov": np.maximum(1 - x**2, 0), "uniform": np.abs(x) < 1}[
        kernel
    ]
    weights = weights * ((x >= 0) | (side == "both"))
    return np.sqrt(weights @ returns**2 / weights.sum(axis=1))
