import numpy as np


def block_starts(n, size):
    return np.arange(n // size) * size


def block_lengths(n, size):
    return np.diff(block_starts(n, size), append=n)


def block_sums(values, size):
    return np.add.reduceat(values, block_starts(values.shape[-1], size), axis=-1)
