"""The unlikeness of returns' sizes, pair by pair."""

import numpy as np


def relative_sizes(day):
    return np.minimum(np.abs(day) / np.abs(day).mean(), 8)


def change(days, lags):
    """The variance of a normal change in the log variance that gives the pairs' products over their squares."""
    products = squares = 0
    for sizes in map(relative_sizes, days):
        for lag in lags:
            products += np.sum(sizes[:-lag] * sizes[lag:])
            squares += np.sum(sizes[:-lag] ** 2 + sizes[lag:] ** 2) / 2
    return -8 * np.log(products / squares)


def block_contrast(days):
    """The weighted mean of (cos 4a - cos 8a) / 4 over the pairs within blocks of six, over that of sin^2 2a."""
    contrast = weight = 0
    for sizes in map(relative_sizes, days):
        count = len(sizes) // 6
        fresh = sizes * np.append(True, sizes[:-1] != 0)
        for block in range(count):
            middle = min(max(block, 1), count - 2)
            others = np.concatenate([sizes[6 * b : 6 * b + 6] for b in range(middle - 1, middle + 2) if b != block])
            own = fresh[6 * block : 6 * block + 6] / (np.sqrt(np.pi / 2) * others[others != 0].mean())
            for i, j in zip(*np.triu_indices(6, 1), strict=True):
                angle = np.arctan2(own[i], own[j])
                square = own[i] ** 2 + own[j] ** 2
                contrast += square**4 * np.exp(-square / 3) * (np.cos(4 * angle) - np.cos(8 * angle)) / 4
                weight += square**4 * np.exp(-square / 3) * np.sin(2 * angle) ** 2
    return contrast / weight
