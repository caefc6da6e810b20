"""The calibrations of `SpilloverTest`."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hfboot._arrays import as_numbers
from hfboot._checks import check_choice, check_integer
from hfboot._draws import Draws, Plan, run_kernel
from hfboot._errors import InputError
from hfboot._memory import check_memory
from hfboot._seeds import as_seed, stream_key
from hfboot._triples import Fit, Smoothing, Triples, mid_ranks
from hfboot._types import FloatArray, IntArray, Seed

# Streams of their own, far beyond those of the replicates.
_TIES, _SHIFTS = 2**62, 2**63


def _random_words(keys: NDArray[np.uint32], first: int, count: int) -> NDArray[np.uint32]:
    return run_kernel(Plan("words", 1), keys, first, count).view(np.uint32).ravel()


def _plan(kernel: str, n: int, values: list[Any], indices: list[Any], options: list[float], pairs: float) -> Plan:
    return Plan(
        kernel,
        n,
        np.concatenate(values, dtype=np.float32)[None],
        np.array([options], dtype=np.float64),
        np.concatenate(indices).astype(np.int32)[None],
        scratch_vectors=n // 2 + 9,
        step_cost=4 + int(pairs / (4 * n)),
        granule=1,
    )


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

    def _plans(
        self, smoothing: Smoothing, days: Triples, fit: Fit, volatility: FloatArray | None, draws: Draws
    ) -> list[tuple[Plan, int]]:
        """Return each scheme's plan, and its number of replicates."""
        n, h = len(days.y), smoothing._bandwidths(len(days.y))[0]
        order = np.lexsort([days.y, days.past])
        _, example, level = np.unique(days.source, return_index=True, return_inverse=True)
        example = np.resize(example, n)
        of_past, of_source = smoothing._weight_factors(days)
        values = [column[order] for column in (days.y, days.past / h, fit.marginal, of_past)]
        values += [days.source[example] / h, of_source[example]]

        cell = _cells(days.past, volatility)
        members = cell.argsort(kind="stable")
        shifts = 1 + _random_words(draws.keys, _SHIFTS, n - 1).argsort(kind="stable")
        indices = [order, level, members, cell[members].searchsorted(cell[members]), shifts]
        counts = {"shift": min(draws.n_resamples, n - 1), "local": draws.n_resamples}
        return [
            (
                _plan(
                    "spillover_permuted", n, values, indices, [h, smoothing.ridge, scheme == "shift"], fit.distinct**2
                ),
                count,
            )
            for scheme, count in counts.items()
            if self.scheme in (scheme, "both")
        ]


def _cells(past: FloatArray, volatility: FloatArray | None) -> IntArray:
    sides = round(math.sqrt(len(past) / 10))
    cell = (sides * mid_ranks(past)).astype(np.int64)
    return cell if volatility is None else sides * cell + (sides * mid_ranks(volatility)).astype(np.int64)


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
        """Draw blocks from an array whose first axis is days. The result has the shape (n_resamples, size, ...)."""
        check_integer("n_resamples", n_resamples, 1)
        values = as_numbers(series, "series")
        if values.ndim == 0 or len(values) < 2 or not np.isfinite(values).all():
            raise InputError("series must hold two or more days of finite numbers. Leave out the days that have none.")
        blocks, length = self._blocks(len(values))
        check_memory(int(n_resamples) * blocks * length * (8 + values[:1].nbytes), "Draw fewer resamples.")
        keys = np.frombuffer(stream_key("moon", as_seed(rng)), "<u4")[None]
        words = Draws(keys, int(n_resamples)).outputs(Plan("words", blocks, outputs=blocks))[0].view(np.uint32)
        starts = words.T.astype(np.int64) * (len(values) - length + 1) >> 32
        drawn: NDArray[Any] = values[(starts[:, :, None] + np.arange(length)).reshape(n_resamples, -1)]
        return drawn

    def _blocks(self, days: int) -> tuple[int, int]:
        size = self.size or round(days**0.7)
        length = self.block_length or round(math.cbrt(size))
        if not length <= size <= days:
            raise InputError(f"block_length {length} <= size {size} <= the {days} days must hold. Lower one of them.")
        return size // length, length

    def _ranks(self, values: FloatArray, keys: NDArray[np.uint32], asset: int) -> FloatArray:
        """Break ties at random, because the statistic's bias terms assume that there are none."""
        order = np.lexsort((_random_words(keys, _TIES + (asset << 32), len(values)).astype(np.float64), values))
        return (order.argsort() + 0.5) / len(values)

    def _plan(self, smoothing: Smoothing, days: Triples) -> Plan:
        blocks, length = self._blocks(len(days.y))
        h, b = smoothing._bandwidths(blocks * length)
        order, weights = days.past.argsort(), smoothing._weights(days.past, days.source)
        values = [column[order] for column in (days.y, days.past / h, days.source / h, weights)]
        options = [h, smoothing.ridge, b, blocks, length]
        return _plan("spillover_moon", len(order), values, [order.argsort()], options, 2 * (blocks * length) ** 2)
