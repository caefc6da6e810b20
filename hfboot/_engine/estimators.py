"""The choice between the papers' realized estimator and the kernel, which the intervals share."""

from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np

from hfboot._base.checks import check_choice, check_integer
from hfboot._base.errors import InputError, warn
from hfboot._base.types import BoolArray, Columns, FloatArray
from hfboot._days.batch import Batch
from hfboot._days.status import on_days
from hfboot._engine.draws import Draws
from hfboot._engine.zeros import interleaved
from hfboot._realized.kernel import KernelSums
from hfboot._realized.noise import bounce, harmless_step, lags_for_lasting_noise, usual_bias
from hfboot._realized.scores import jump_flags

Estimator = Literal["realized", "kernel"] | None
Jumps = Literal["include", "exclude"]
ESTIMATOR_LABELS = {"estimator": ("realized", "kernel")}

_Compute = Callable[..., Columns]  # from Draws, and a Batch for each asset


def check_estimator(estimator: Estimator, jumps: Jumps, bandwidth: int | None, **papers_options: bool) -> None:
    """Each of ``papers_options`` says whether that option, which the kernel lacks, was set."""
    if estimator is not None:
        check_choice("estimator", estimator, ESTIMATOR_LABELS["estimator"])
    check_choice("jumps", jumps, ("include", "exclude"))
    if bandwidth is not None:
        check_integer("bandwidth", bandwidth, least=1)
        if estimator != "kernel":
            raise InputError("bandwidth is an option of the kernel. Add estimator='kernel', or leave it unset.")
    for name, is_set in papers_options.items():
        if is_set and estimator == "kernel":
            raise InputError(f"{name} must be left unset with estimator='kernel'. It is an option of 'realized'.")


def without_jumps(assets: Sequence[Batch]) -> list[Batch]:
    is_jump = jump_flags(assets)
    return [days._replace(returns=np.where(is_jump, 0.0, days.returns)) for days in assets]


def by_estimator(
    draws: Draws, assets: Sequence[Batch], estimator: Estimator, harmed: BoolArray, realized: _Compute, kernel: _Compute
) -> Columns:
    """Use the estimator. With none, use the kernel on each day that is ``harmed`` by its zeros and can have it."""
    count = len(harmed)
    use_kernel = harmed.copy() if estimator is None else np.full(count, estimator == "kernel")

    def on(rows: BoolArray, compute: _Compute) -> Columns:
        return compute(draws._replace(keys=draws.keys[rows]), *(days.take(rows) for days in assets))

    def plain(draws: Draws, *assets: Batch) -> Columns:
        return realized(draws, *assets) | _signs([bounce(days.returns) for days in assets])

    if estimator == "kernel":
        columns = kernel(draws, *assets)
    elif not use_kernel.any():
        columns = plain(draws, *assets)
    else:
        robust = on(use_kernel, kernel)
        worked = np.isfinite(robust["low"]) & np.isfinite(robust["high"])
        use_kernel[use_kernel] = worked
        columns = {name: values[worked] for name, values in robust.items()}
        if not use_kernel.all():
            columns = interleaved(use_kernel, on(~use_kernel, plain), columns)
    lags = np.full(count, lags_for_lasting_noise(assets[0].n))
    return columns | {"estimator": use_kernel.astype(np.int64), "_misled": harmed & ~use_kernel, "_lags": lags}


def _signs(of_assets: Sequence[FloatArray]) -> Columns:
    """Name the signs of bias for `review_frictions`. The first asset and the last may be the same."""
    return {"_sign of y": of_assets[0], "_sign of x": of_assets[-1]}


def kernel_columns(sums: KernelSums, ends: Columns, units: FloatArray | float) -> Columns:
    in_units = {name: values * units for name, values in ends.items()}
    return in_units | _signs(list(sums.left_out.T)) | {"block_size": sums.returns_used // sums.blocks}


def review_frictions(days: Columns) -> None:
    """Warn of the days on which zeros or noise are likely to bias the estimator."""
    count, used_kernel = len(days["estimator"]), days["estimator"] == 1
    if misled := int(days["_misled"].sum()):
        warn(
            f"{on_days(misled, count)} so many returns are zero that they are likely to mislead the realized "
            "estimator. Use estimator='kernel' if the price moves a dozen times a day, or sample more coarsely."
        )
    if count == 1:
        return
    of_realized, of_kernel = (
        max((usual_bias(days[sign][rows]) for sign in ("_sign of y", "_sign of x")), key=abs)
        for rows in (~used_kernel, used_kernel)
    )
    if of_realized and not misled:
        cause = "bounce as noisy prices do" if of_realized > 0 else "trail one another as smoothed prices do"
        warn(
            f"These returns {cause}, which biases a usual day's realized variance by {of_realized:+.1f} standard "
            "errors. The intervals then miss too often. Use estimator='kernel', or a step "
            f"{harmless_step(of_realized)} times as long."
        )
    if of_kernel:
        warn(
            f"These returns are correlated over more steps than the kernel spans, which biases a usual day's variance "
            f"by {of_kernel:+.1f} standard errors. The intervals then miss too often. Use estimator='kernel' with "
            f"bandwidth={days['_lags'].max()}, or sample more coarsely."
        )
