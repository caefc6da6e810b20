import numpy as np

from reference.blocks import block_lengths, block_sums
from reference.draws import TILE, chi_square_of_normal


def fit(y, x, size):
    """The estimate, its standard error, and each block's V / Sxx times its squared weight."""
    lengths = block_lengths(y.shape[-1], size)
    weight, xx = lengths / lengths.sum(), block_sums(x * x, size)
    slope = block_sums(x * y, size) / xx
    rss = block_sums((y - slope.repeat(lengths, axis=-1) * x) ** 2, size)
    return slope @ weight, np.sqrt((weight**2 * rss / (lengths - 1) / xx).sum(-1)), weight**2 * rss / lengths / xx


def replicates(y, x, streams, size):
    lengths = block_lengths(len(y), size)
    drawn = []
    for tile in np.split(lengths, range(TILE, len(lengths), TILE)):
        if size > 4:
            z = streams.normals(2 * len(tile) + 1)
            drawn.append(np.hsplit(chi_square_of_normal(z[:, 1:], np.append(tile, tile - 1)), 2))
        else:
            drawn.append([streams.chi_squares(tile - lost, size - lost) for lost in (0, 1)])
            z = streams.normals(1)
    market, residual = (np.hstack(part) for part in zip(*drawn, strict=True))
    variance = fit(y, x, size)[2] / market
    return z[:, 0] * np.sqrt(variance.sum(1) / (variance * residual).sum(1))


def whole_day(y, x, lagged):
    slope = (x * y).sum(-1, keepdims=True) / (x * x).sum(-1, keepdims=True)
    g = x * (y - slope * x)
    return slope[..., 0], np.sqrt((g * g).sum(-1) - lagged * (g[..., 1:] * g[..., :-1]).sum(-1)) / (x * x).sum(-1)
