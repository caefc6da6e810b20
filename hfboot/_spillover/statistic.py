"""The spillover statistic of Corradi, Distaso and Fernandes (2012, equations 5 to 9), and its replicates."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfboot._base.checks import check_choice, check_flag, check_number, evaluated
from hfboot._base.errors import InputError
from hfboot._base.pool import Pool
from hfboot._base.types import FloatArray, IntArray
from hfboot._engine.draws import Draws
from hfboot._engine.plans import WIDEST_VECTOR, Plan, run_kernel, shared_rows
from hfboot._spillover.methods import MoonBootstrap, Permutation, moon_blocks

# Streams of their own, far beyond those of the replicates.
_TIES = 2**62
_SHIFTS = 2**63
_DAYS_A_CELL = 10
# Epanechnikov's kernel is 3/4 (1 - u^2), and its square integrates to 0.6.
_KERNEL_FACTOR = 0.75
_SQUARED_KERNEL = 0.6
# Each kernel's shape, up to a factor, on [0, 1].
KERNELS: dict[str, Callable[[FloatArray], Any]] = {
    "epanechnikov": lambda u: 1 - u * u,
    "quartic": lambda u: (1 - u * u) ** 2,
    "parzen": lambda u: np.where(u < 0.5, 1 - 6 * u * u * (1 - u), 2 * (1 - u) ** 3),
}


def mid_ranks(values: FloatArray) -> FloatArray:
    """Return (rank - 1/2) / count, where tied values share their mean rank."""
    _, level, copies = np.unique(values, return_inverse=True, return_counts=True)
    ranks: FloatArray = (copies.cumsum() - copies / 2)[level] / len(values)
    return ranks


class Triples(NamedTuple):
    """Ranks or scaled levels, in time order: the target's jumps on a day and on the day before, and the source's."""

    y: FloatArray
    past: FloatArray
    source: FloatArray


class Fit(NamedTuple):
    distance: float  # D
    bias: float  # D less this is S
    marginal: FloatArray  # each day's fit without the source
    distinct: int  # the number of distinct triples


@dataclass(frozen=True, kw_only=True)
class Smoothing:
    """The statistic's options, which `SpilloverTest` inherits."""

    bandwidth: float = 2.3
    bandwidth_exponent: float = 0.22
    marginal_bandwidth: float = 2.3
    marginal_bandwidth_exponent: float = 0.25
    ridge: float = 0.001
    weight: Callable[..., Any] | None = None
    ranks: bool = True
    kernel: Literal["epanechnikov", "quartic", "parzen"] | Callable[[FloatArray], Any] = "epanechnikov"

    def __post_init__(self) -> None:
        for name in ("bandwidth", "marginal_bandwidth"):
            check_number(name, getattr(self, name), 1e-3, 1e3, "[]")
            check_number(f"{name}_exponent", getattr(self, f"{name}_exponent"), 0, 1, "[)")
        check_number("ridge", self.ridge, 1e-5, 1e3, "[]")
        check_flag("ranks", self.ranks)
        if not callable(self.kernel):
            check_choice("kernel", self.kernel, KERNELS)
        if self.weight is not None and not callable(self.weight):
            raise TypeError(f"weight must be a function of two arrays of ranks, not {self.weight!r}.")


def fit_triples(options: Smoothing, days: Triples, pool: Pool) -> Fit:
    h, b = bandwidths(options, len(days.y))

    # Most days have no jump, so each distinct triple is fitted once and stands for its copies.
    order = np.lexsort((days.source, days.past, days.y))
    columns = np.stack([days.y, days.past / h, days.source / h])[:, order]
    is_new = np.diff(columns, prepend=-1).any(axis=0)
    triple_of = is_new.cumsum() - 1
    distinct = int(triple_of[-1]) + 1
    copies = np.bincount(triple_of)
    y, past, source, copies = np.pad([*columns[:, is_new], copies], [(0, 0), (0, WIDEST_VECTOR)])
    rows = shared_rows(np.float64, y=y, past=past, source=source, copies=copies)
    inputs = {**rows, "ridge": options.ridge, "marginal_reach": b / h}
    plan = Plan("spillover_fits", distinct, inputs, outputs=4, dtype=np.float64)
    fits = Draws(np.zeros((1, 4), dtype=np.uint32), distinct, pool=pool).outputs(plan)[0]
    joint, marginal, marginal_mass, joint_mass = fits[:, triple_of[order.argsort()]]

    weights = day_weights(options, days.past, days.source)
    distance = h * np.sum(weights * (joint - marginal) ** 2)
    # Each fit's own noise adds to the distance. 1/6 is the mean variance of an indicator.
    joint_bias = _SQUARED_KERNEL**2 / 6 * b / (_KERNEL_FACTOR**2 * joint_mass)
    marginal_bias = _SQUARED_KERNEL / 6 * h / (_KERNEL_FACTOR * marginal_mass)
    return Fit(float(distance), float(np.sum(weights * (joint_bias + marginal_bias))), marginal, distinct)


def permutation_plans(
    method: Permutation, options: Smoothing, days: Triples, fit: Fit, volatility: FloatArray | None, draws: Draws
) -> list[tuple[Draws, Plan]]:
    """Return each scheme's draws and plan."""
    n = len(days.y)
    h, _ = bandwidths(options, n)
    order = np.lexsort([days.y, days.past])
    _, day_with_level, level = np.unique(days.source, return_index=True, return_inverse=True)
    past_weight, source_weight = _weight_factors(options, days)
    cell = cells(days.past, volatility)
    member = cell.argsort(kind="stable")
    inputs = {
        **shared_rows(np.float32, y=days.y[order], past=days.past[order] / h, marginal=fit.marginal[order]),
        **shared_rows(np.float32, source=(days.source[day_with_level] - min(0, days.source.min())) / h),
        **shared_rows(np.float32, past_weight=past_weight[order], source_weight=source_weight[day_with_level]),
        **shared_rows(np.int32, day=order, level=level, member=member),
        **shared_rows(np.int32, cell_start=cell[member].searchsorted(cell[member])),
        "bandwidth": h,
        "ridge": options.ridge,
    }

    def plan(shift: dict[str, Any]) -> Plan:
        return _plan("spillover_permuted", n, inputs | shift, pairs=fit.distinct**2)

    schemes = []
    if method.scheme in ("shift", "both"):
        one_an_offset = draws._replace(n_resamples=min(draws.n_resamples, n - 1))
        schemes.append((one_an_offset, plan(shared_rows(np.int32, shift=shifts(draws.keys, n)))))
    if method.scheme in ("local", "both"):
        schemes.append((draws, plan({"shift": None})))
    return schemes


def moon_plan(method: MoonBootstrap, options: Smoothing, days: Triples) -> Plan:
    blocks, length = moon_blocks(method, len(days.y))
    h, b = bandwidths(options, blocks * length)
    order = days.y.argsort(kind="stable")
    weights = day_weights(options, days.past, days.source)
    inputs = {
        **shared_rows(np.float32, y=days.y[order], past=days.past[order] / h, source=days.source[order] / h),
        **shared_rows(np.float32, weight=weights[order]),
        **shared_rows(np.int32, place=order.argsort()),
        "bandwidth": h,
        "marginal_bandwidth": b,
        "ridge": options.ridge,
        "blocks": blocks,
        "block_length": length,
    }
    return _plan("spillover_moon", len(order), inputs, pairs=4 * (blocks * length) ** 2)


def untied_ranks(values: FloatArray, keys: NDArray[np.uint32], asset: int) -> FloatArray:
    """Break ties at random, because the bias terms that the moon bootstrap uses assume that there are none."""
    words = _random_words(keys, _TIES + (asset << 32), len(values))
    order = np.lexsort((words.astype(np.float64), values))
    return (order.argsort() + 0.5) / len(values)


def shifts(keys: NDArray[np.uint32], days: int) -> IntArray:
    """Return every offset from 1 to days - 1, in a random order."""
    return 1 + _random_words(keys, _SHIFTS, days - 1).argsort(kind="stable")


def bandwidths(options: Smoothing, days: int) -> tuple[float, float]:
    """Return h, of the fit with the source, and b, of the fit without it."""
    return (
        options.bandwidth * days**-options.bandwidth_exponent,
        options.marginal_bandwidth * days**-options.marginal_bandwidth_exponent,
    )


def day_weights(options: Smoothing, past: FloatArray, source: FloatArray) -> FloatArray:
    if options.weight is None:
        return np.ones(len(past))
    return evaluated("weight", options.weight, past, *np.atleast_2d(source))


def _weight_factors(options: Smoothing, days: Triples) -> tuple[FloatArray, FloatArray]:
    """Split the weight into a factor for the past and one for the source, which moves with it."""
    if options.weight is None:
        return np.ones(len(days.y)), np.ones(len(days.y))
    weights = day_weights(options, days.past, days.source)
    peak = np.full(len(weights), weights.argmax())
    of_past = day_weights(options, days.past, days.source[peak]) / weights.max()
    of_source = day_weights(options, days.past[peak], days.source)
    if not np.allclose(of_past * of_source, weights, rtol=1e-6, atol=1e-9 * weights.max()):
        raise InputError("weight must be a product f(past) * g(source) for Permutation. MoonBootstrap takes any.")
    return of_past, of_source


def cells(past: FloatArray, volatility: FloatArray | None) -> IntArray:
    """Return each day's cell in a square grid over the ranks of the target's past and the source's volatility."""
    sides = round(math.sqrt(len(past) / _DAYS_A_CELL))
    cell = (sides * mid_ranks(past)).astype(np.int64)
    return cell if volatility is None else sides * cell + (sides * mid_ranks(volatility)).astype(np.int64)


def _random_words(keys: NDArray[np.uint32], first: int, count: int) -> NDArray[np.uint32]:
    return run_kernel(Plan("raw_words", 1, {}), keys, first, count).view(np.uint32).ravel()


def _plan(kernel: str, n: int, inputs: dict[str, Any], pairs: float) -> Plan:
    # The kernel holds nine padded rows of 4 bytes a day, and visits about a quarter of the pairs of days.
    return Plan(kernel, n, inputs, scratch_vectors=9 * n // 16 + 10, step_cost=4 + int(pairs / (4 * n)), granule=1)
