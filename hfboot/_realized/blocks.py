"""Blocks of consecutive returns. Where the size does not divide n, the last block takes the remainder."""

import math

import numpy as np

from hfboot._base.types import FloatArray, IntArray
from hfboot._realized import _sums

# A return above THRESHOLD sqrt(BV) n^-THRESHOLD_EXPONENT passes for a jump: the jump paper's section 3.2.
THRESHOLD = 2.3
THRESHOLD_EXPONENT = 0.4


def block_lengths(n: int, block_size: int) -> IntArray:
    lengths = np.empty(n // block_size, dtype=np.int64)
    lengths[:] = block_size
    lengths[-1] += n % block_size
    return lengths


def block_squares(returns: FloatArray, block_size: int) -> FloatArray:
    out = np.empty((len(returns), returns.shape[1] // block_size))
    _sums.block_squares(returns, block_size, out)
    return out


def cube_root_block(n: int) -> int:
    return round(math.cbrt(n))


def moving_sums(values: FloatArray, lag: int) -> FloatArray:
    """Return the sums of ``lag`` neighbours along the last axis."""
    count = values.shape[-1] - lag + 1
    sums = values[..., :count]
    for shift in range(1, lag):
        sums = sums + values[..., shift : shift + count]
    return sums


def thresholded_variance(returns: FloatArray, bipower: FloatArray, factor: float, block_size: int) -> FloatArray:
    """Return, for each return, its block's mean square, in which sizes above ``factor sqrt(BV)`` count as zero."""
    variance = np.empty(returns.shape)
    _sums.local_variance(returns, bipower=bipower, factor=factor, block_size=block_size, out=variance)
    return variance
