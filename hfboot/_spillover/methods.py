"""The calibrations of `SpilloverTest`."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hfboot._base.arrays import as_numbers
from hfboot._base.checks import check_choice, check_integer
from hfboot._base.errors import InputError
from hfboot._base.memory import check_memory
from hfboot._base.public import public
from hfboot._base.types import IntArray, Seed
from hfboot._engine.derived import raw_plan
from hfboot._engine.draws import Draws
from hfboot._engine.seeds import as_seed, stream_key


@public
@dataclass(frozen=True, kw_only=True)
class Permutation:
    """Rearrange the source's days, and leave the target's as they are. This is not in the paper.

    Parameters
    ----------
    scheme : {"both", "shift", "local"}
        "shift" rotates the source by distinct offsets, of which there are one fewer than days; it is valid when the two
        series are independent, whatever their own dynamics. "local" shuffles it among days with a like past of the
        target and a like volatility of the source; it is valid under common volatility, but not when both assets'
        jumps cluster persistently. "both" takes the larger p-value, and so is valid when either is.

    Examples
    --------
    >>> pair = hf.simulate.two_assets(300, 78, cojump_share=0.9, rng=1)
    >>> test = hf.SpilloverTest(method=hf.Permutation(scheme="shift"))
    >>> test.run(pair.target.returns, pair.source.returns, rng=1).n_resamples
    298
    """

    scheme: Literal["both", "shift", "local"] = "both"

    def __post_init__(self) -> None:
        check_choice("scheme", self.scheme, ("both", "shift", "local"))


@public
@dataclass(frozen=True, kw_only=True)
class MoonBootstrap:
    """The paper's m-out-of-n bootstrap, which draws a few blocks of days (Corradi, Distaso and Fernandes 2012).

    It is conservative, and without a noise floor it mistakes common volatility for spillover.

    Parameters
    ----------
    size : int, optional
        Days a replicate, rounded down to whole blocks; ``round(T^0.7)`` by default.
    block_length : int, optional
        Days a block; ``round(size^(1/3))`` by default.

    References
    ----------
    Corradi, Distaso and Fernandes (2012).

    Examples
    --------
    >>> hf.MoonBootstrap().resample(np.arange(1000), n_resamples=199, rng=1).shape
    (199, 125)
    """

    size: int | None = None
    block_length: int | None = None

    def __post_init__(self) -> None:
        if self.size is not None:
            check_integer("size", self.size, 2)
        if self.block_length is not None:
            check_integer("block_length", self.block_length, 1)

    def resample(self, series: ArrayLike, *, n_resamples: int = 999, rng: Seed = None) -> NDArray[Any]:
        """Draw blocks from an array whose first axis is days.

        Returns
        -------
        numpy.ndarray
            Of shape (n_resamples, size, ...).
        """
        check_integer("n_resamples", n_resamples, 1)
        values = as_numbers(series, "series")
        if values.ndim == 0 or len(values) < 2 or not np.isfinite(values).all():
            raise InputError("series must hold two or more days of finite numbers. Leave out the days that have none.")
        blocks, length = moon_blocks(self, len(values))
        check_memory(int(n_resamples) * blocks * length * (8 + values[:1].nbytes), "Draw fewer resamples.")
        keys = np.frombuffer(stream_key("moon", as_seed(rng)), "<u4")[None]
        words = Draws(keys, int(n_resamples)).outputs(raw_plan("raw_words", blocks))[0].T
        return np.asarray(values[moon_rows(words, len(values), length)])


def moon_rows(words: NDArray[Any], days: int, length: int) -> IntArray:
    """Turn a raw word for each replicate and block into the days of each replicate."""
    possible_starts = days - length + 1
    starts = (words.view(np.uint32).astype(np.int64) * possible_starts) >> 32  # a word over 2^32 is uniform
    return np.asarray((starts[:, :, None] + np.arange(length)).reshape(len(starts), -1))


def moon_blocks(method: MoonBootstrap, days: int) -> tuple[int, int]:
    """Return the number of blocks in a replicate, and their length."""
    size = method.size or round(days**0.7)
    length = method.block_length or round(math.cbrt(size))
    if not length <= size <= days:
        raise InputError(f"block_length {length} <= size {size} <= the {days} days must hold. Lower one of them.")
    return size // length, length
