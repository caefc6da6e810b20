"""A covariance that stale prices, ticks and noise do not bias, and its standard error. docs/kernel.md explains it."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.types import FloatArray, IntArray
from hfboot._days.batch import Batch
from hfboot._realized import _kernel
from hfboot._realized.scores import jump_flags

FEWEST_FOR_KERNEL = 12


class KernelSums(NamedTuple):
    """For each day. A last axis of three holds the products yy, xy + yx and xx."""

    total: FloatArray  # NaN where the assets moved too seldom, or a variance is not positive
    block_sums: FloatArray  # of the returns without their jumps, as if all blocks were equally long
    jump_noise: FloatArray  # the covariance that the jumps add to the total
    returns_used: IntArray
    blocks: IntArray
    noise_lags: IntArray  # the fewest that the kernel was to span
    left_out: FloatArray  # for each asset, what a wider kernel would add, in its standard errors


class BlockVariances(NamedTuple):
    """The parts of an estimate's variance."""

    standard_error: FloatArray
    deviation: NDArray[np.float32]  # of each block, over that error; and zeros after each day's last block
    jump_share: FloatArray  # of the variance
    blocks: IntArray


def kernel_sums(y: Batch, x: Batch, *, least_lags: int | None, with_jumps: bool, find_jumps: bool = True) -> KernelSums:
    """Sum in refresh time with a kernel, or step by step if ``least_lags`` is zero. For one asset, pass it twice.

    With None, each day takes the lags that its own noise calls for.
    """
    count = len(y.scale)
    most_blocks = max(4, math.isqrt(2 * y.n) + 1)
    found = KernelSums(
        total=np.zeros((count, 3)),
        block_sums=np.zeros((count, most_blocks, 3)),
        jump_noise=np.zeros((count, 3, 3)),
        returns_used=np.empty(count, np.int64),
        blocks=np.empty(count, np.int64),
        noise_lags=np.zeros(count, np.int64),
        left_out=np.zeros((count, 2)),
    )
    is_jump = jump_flags([y] if y is x else [y, x]) if find_jumps else np.zeros(y.returns.shape, bool)
    _kernel.sums(
        y.returns, x.returns, is_jump=is_jump.view(np.uint8), least_lags=1 if least_lags is None else least_lags,
        from_noise=least_lags is None, with_jumps=with_jumps, fewest=FEWEST_FOR_KERNEL, **found._asdict(),
    )  # fmt: skip
    return found


def noise_lags(returns: FloatArray) -> IntArray:
    """Return the lags of a flat-top kernel that each row's noise calls for."""
    lags = np.empty(len(returns), np.int64)
    _kernel.lags_of_days(returns, out=lags)
    return lags


def block_variances(sums: KernelSums, yy: Any, xy: Any, xx: Any) -> BlockVariances:
    """Return those of an estimate that has these derivatives in the three products."""
    count, most_blocks, _ = sums.block_sums.shape
    gradient = np.empty((3, count))
    gradient[0] = yy
    gradient[1] = xy
    gradient[2] = xx
    found = BlockVariances(np.empty(count), np.zeros((count, most_blocks), np.float32), np.empty(count), sums.blocks)
    _kernel.block_variances(
        sums.block_sums, jump_noise=sums.jump_noise, returns_used=sums.returns_used, noise_lags=sums.noise_lags,
        gradient=gradient, **found._asdict(),
    )  # fmt: skip
    return found
