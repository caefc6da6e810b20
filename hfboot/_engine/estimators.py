"""The choice between the papers' realized estimator and the kernel, which the intervals share."""

from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np

from hfboot._base.arrays import filled
from hfboot._base.checks import check_choice, check_integer
from hfboot._base.errors import InputError
from hfboot._base.types import BoolArray, Columns, FloatArray
from hfboot._base.warning_kinds import NoiseWarning, ZeroReturnsWarning
from hfboot._days.assets import ByAsset
from hfboot._days.batch import Batch
from hfboot._days.status import on_days
from hfboot._engine.draws import Draws
from hfboot._engine.intervals import BlockIntervalResult, BlockSize
from hfboot._engine.protocol import Output, Periodic
from hfboot._engine.zeros import interleaved
from hfboot._profile.profile import Profile
from hfboot._realized.kernel import FEWEST_FOR_KERNEL, KernelSums
from hfboot._realized.noise import (
    COARSE_GRID,
    FEWEST_DAYS_FOR_NOISE,
    bounce,
    harmless_step,
    lags_for_lasting_noise,
    usual_biases,
)
from hfboot._realized.scores import jump_flags

Estimator = Literal["realized", "kernel"] | None
Jumps = Literal["include", "exclude"]
_REALIZED, _KERNEL, _MISLED, RANGE = range(4)  # the third is the realized estimator on a day whose zeros harm it
_NAMES = np.array(["realized", "kernel", "realized", "range", None])
BLOCK_INTERVAL = Output(BlockIntervalResult, words={"estimator": _NAMES})

_Compute = Callable[..., Columns]  # from Draws, and a Batch for each asset


class ProfiledInterval(Periodic):
    """An interval with the option ``profile``. It can do without a periodicity, and has no option for one."""

    periodicity = None
    _is_misled_by_a_pattern = False


def check_estimator(
    estimator: str | None, jumps: Jumps, bandwidth: int | None, *others: str, **papers_options: bool
) -> None:
    """``others`` are further estimators. Each of ``papers_options`` says whether that option of "realized" was set."""
    if estimator is not None:
        check_choice("estimator", estimator, ("realized", "kernel", *others))
    check_choice("jumps", jumps, ("include", "exclude"))
    if bandwidth is not None:
        check_integer("bandwidth", bandwidth, least=1)
        if estimator != "kernel":
            raise InputError("bandwidth is an option of the kernel. Add estimator='kernel', or leave it unset.")
    for name, is_set in papers_options.items():
        if is_set and estimator not in (None, "realized"):
            raise InputError(f"{name} must be left unset with estimator={estimator!r}. It is an option of 'realized'.")


def estimator_for(estimator: Estimator, method: object, papers_options: dict[str, bool]) -> Estimator:
    """Take a named method, or any option that the kernel lacks, as asking for the paper's interval."""
    return estimator or ("realized" if method is not None or any(papers_options.values()) else None)


def fewest_for(estimator: str | None, jumps: Jumps, block_size: BlockSize, least: int) -> int:
    """Return the fewest returns for these options, where the paper's interval alone needs ``least``."""
    fewest = FEWEST_FOR_KERNEL if estimator == "kernel" or jumps == "exclude" else least
    return fewest if block_size is None or isinstance(block_size, str) else max(fewest, block_size)


def without_jumps(assets: Sequence[Batch]) -> list[Batch]:
    is_jump = jump_flags(assets)
    return [days._replace(returns=np.where(is_jump, 0.0, days.returns), ticks=None) for days in assets]


def by_estimator(
    draws: Draws, assets: Sequence[Batch], estimator: Estimator, harmed: BoolArray, realized: _Compute, kernel: _Compute
) -> Columns:
    """Use the estimator. With none, take the kernel where it works on a day ``harmed`` by zeros, or a noisy asset's."""
    if estimator == "kernel":
        return kernel(draws, *assets) | {"estimator": filled(len(harmed), _KERNEL)}
    wanted = harmed | _of_profiles(assets, lambda profile: profile.noise.needs_kernel)
    if estimator == "realized" or not np.count_nonzero(wanted):
        codes = np.where(harmed, _MISLED, _REALIZED)
        return realized(draws, *assets) | {"estimator": codes, "_signs": bounce(assets[0], assets[-1])}

    def on(rows: BoolArray, chosen: Estimator) -> Columns:
        own = [days.take(rows) for days in assets]
        return by_estimator(draws.take(rows), own, chosen, harmed[rows], realized, kernel)

    robust = by_estimator(draws, assets, "kernel", harmed, realized, kernel) if wanted.all() else on(wanted, "kernel")
    worked = np.isfinite(robust["high"] - robust["low"])
    if np.count_nonzero(worked) == len(harmed):
        return robust
    took_kernel = wanted.copy()
    took_kernel[wanted] = worked
    return interleaved(took_kernel, on(~took_kernel, "realized"), {name: each[worked] for name, each in robust.items()})


def by_bandwidth(kernel: _Compute, bandwidth: int | None, is_named: bool, draws: Draws, *assets: Batch) -> Columns:
    """Give the kernel its ``least_lags``: those asked for, or those of each day's profiles, or else the day's own."""
    if bandwidth is not None:
        return kernel(draws, *assets, least_lags=bandwidth)
    if assets[0].profiles is None:
        is_only_for_zeros = not is_named and assets[0].n <= COARSE_GRID
        return kernel(draws, *assets, least_lags=1 if is_only_for_zeros else None)
    lags = _of_profiles(assets, lambda profile: profile.noise.bandwidth)
    is_widest = lags == lags.max()
    if is_widest.all():
        return kernel(draws, *assets, least_lags=int(lags[0]) or None)

    def on(rows: BoolArray) -> Columns:
        return by_bandwidth(kernel, None, is_named, draws.take(rows), *(days.take(rows) for days in assets))

    return interleaved(is_widest, on(~is_widest), on(is_widest))


def _of_profiles(assets: Sequence[Batch], read: Callable[[Profile], int]) -> Any:
    """Return for each day the most that any of its assets' profiles gives, or False if they have none."""
    found = [days.profiles.each(read) for days in assets if days.profiles is not None]
    return np.maximum.reduce(found) if found else False


def kernel_columns(sums: KernelSums, ends: Columns, units: FloatArray | float | None = None) -> Columns:
    if units is not None:
        ends = {name: values * units for name, values in ends.items()}
    return ends | {"_signs": sums.left_out, "block_size": sums.returns_used // sums.blocks}


def review_frictions(days: Columns, by_asset: ByAsset) -> None:
    """Warn of the days on which zeros or noise are likely to bias the estimator."""
    if len(days["estimator"]) < FEWEST_DAYS_FOR_NOISE and _MISLED not in days["estimator"].tolist():
        return
    counts = by_asset.counts()
    misled = by_asset.counts(days["estimator"] == _MISLED)
    of_realized = _largest_bias(days, _REALIZED, by_asset)
    of_kernel = _largest_bias(days, _KERNEL, by_asset)

    def of_zeros(asset: int) -> str:
        return (
            f"{on_days(misled[asset], counts[asset])} so many returns are zero that they are likely to mislead the "
            "realized estimator. Use estimator='kernel' if the price moves a dozen times a day, or sample more "
            "coarsely."
        )

    def of_noise(asset: int) -> str:
        bias = of_realized[asset]
        cause = "bounce as noisy prices do" if bias > 0 else "trail one another as smoothed prices do"
        return (
            f"These returns {cause}, which biases a usual day's realized variance by {bias:+.1f} standard errors. The "
            f"intervals then miss too often. Use estimator='kernel', or a step {harmless_step(bias)} times as long."
        )

    def of_lasting_noise(asset: int) -> str:
        lags = lags_for_lasting_noise(int(np.median(days["n"][by_asset.owners == asset])))
        return (
            "These returns are correlated over more steps than the kernel spans, which biases a usual day's variance "
            f"by {of_kernel[asset]:+.1f} standard errors. The intervals then miss too often. Use estimator='kernel' "
            f"with bandwidth={lags}, or sample more coarsely."
        )

    by_asset.warn(misled > 0, ZeroReturnsWarning, of_zeros)
    by_asset.warn((of_realized > 0) & (misled == 0), NoiseWarning, of_noise)
    by_asset.warn((of_realized < 0) & (misled == 0), NoiseWarning, of_noise)
    by_asset.warn(of_kernel != 0, NoiseWarning, of_lasting_noise)


def _largest_bias(days: Columns, estimator: int, by_asset: ByAsset) -> FloatArray:
    """Return each asset's usual bias on the days that took this estimator. Of a pair's two, it is the larger."""
    rows = days["estimator"] == estimator
    own = by_asset.take(rows)
    first, second = (usual_biases(own.sums(signs), own.counts()) for signs in days["_signs"][rows].T)
    return np.where(np.abs(first) >= np.abs(second), first, second)
