"""Blocks of consecutive returns. Where the size does not divide n, the last block takes the remainder."""

import math

import numpy as np

from hfboot._kernels import realized
from hfboot._types import FloatArray, IntArray


def block_lengths(n: int, block_size: int) -> IntArray:
    lengths = np.empty(n // block_size, dtype=np.int64)
    lengths[:] = block_size
    lengths[-1] += n % block_size
    return lengths


def block_squares(returns: FloatArray, block_size: int) -> FloatArray:
    out = np.empty((len(returns), returns.shape[1] // block_size))
    realized.block_squares(returns, block_size, out)
    return out


def cube_root_block(n: int) -> int:
    return round(math.cbrt(n))
