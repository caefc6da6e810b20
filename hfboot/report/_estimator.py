"""Choose the intervals' estimator and a sampling step from all of a file's days, which show noise that one cannot."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hfboot._base.durations import SECOND
from hfboot._base.errors import collecting_warnings
from hfboot._days.container import Days
from hfboot._days.intraday import IntradayReturns, days_in
from hfboot._days.matching import matched_days
from hfboot._engine.mapping import map_days
from hfboot._profile.fine_grids import spelled_step
from hfboot._profile.noise import Noise
from hfboot._profile.steps import Sessions, Trial, fewest_to_join, finer_trials, finest_step
from hfboot._realized.kernel import FEWEST_FOR_KERNEL
from hfboot._realized.noise import FEWEST_DAYS_FOR_NOISE, zeros_harm_covariance
from hfboot.data.sampling.paths import Path


class Choice(NamedTuple):
    options: dict[str, Any]
    reason: str
    bias: float = 0  # of a usual day's realized variance, in standard errors


class StepAdvice(NamedTuple):
    """The finest step at which an asset's realized variance needs no kernel."""

    finding: str  # follows "Sampling step: "
    suits: bool  # whether the step in use is known to do no harm
    nanoseconds: int = 0  # zero if no step can be named

    @property
    def seconds(self) -> float | None:
        return self.nanoseconds / SECOND or None


def choose_estimator(asked: str | None, *assets: IntradayReturns, noises: Sequence[Noise]) -> Choice:
    """Choose for one asset's variance, or for the beta and correlation of two."""
    noise = noises[0] if len(assets) == 1 else _noise_of_pair(assets, noises)
    if asked == "realized":
        return Choice({"estimator": asked}, "the realized estimator, as asked", noise.bias)
    if asked:
        reason = "as asked"
    elif noise.bias:
        reason = f"since noise biases a usual day's realized variance by {noise.bias:+.1f} standard errors"
    elif noise.needs_kernel:
        reason = f"since zero returns would bias the realized one on {noise.harmed_share:.0%} of the days"
    else:
        return Choice({}, _why_realized(noise))
    options: dict[str, Any] = {"estimator": "kernel"}
    if noise.bandwidth:
        options["bandwidth"] = noise.bandwidth
    if noise.bandwidth > 1:
        reason += f". It spans at least {noise.bandwidth} lags, since the returns are correlated over several"
    return Choice(options, f"the kernel, {reason}", noise.bias)


def _noise_of_pair(assets: Sequence[IntradayReturns], noises: Sequence[Noise]) -> Noise:
    """Take the worse of the two assets' own. Only the harm from zeros depends on both at once."""
    with collecting_warnings():
        series = matched_days(dict(zip("yx", assets, strict=True)))
        harmed = map_days(lambda _, y, x: zeros_harm_covariance(y, x), series, fewest=FEWEST_FOR_KERNEL)
    days = int(np.count_nonzero(~np.isnan(harmed)))
    return Noise(
        bias=max((noise.bias for noise in noises), key=abs),
        harmed_share=float(np.nansum(harmed)) / max(days, 1),
        bandwidth=max(noise.bandwidth for noise in noises),
        days=days,
    )


def _why_realized(noise: Noise) -> str:
    seen = "show no harmful noise" if noise.days >= FEWEST_DAYS_FOR_NOISE else "are too few to show noise"
    reason = f"the realized estimator, since the days {seen}"
    if noise.harmed_share:
        reason += f", but the kernel on the {noise.harmed_share * noise.days:,.0f} with too many zeros"
    return reason


def try_finer_steps(path: Path, days: Days) -> list[list[Trial]]:
    """Return what each asset's rows show at steps below that of its days. Call it while the rows are at hand."""
    sessions = Sessions(path.instants, path.bars.close, path.first + path.has_open, path.last, path.assets)
    return finer_trials(sessions, days.steps)


def recommend_step(days: IntradayReturns, noise: Noise, finer: Sequence[Trial] = ()) -> StepAdvice:
    """``finer`` is the asset's own entry from `try_finer_steps`, if its rows were seen."""
    if noise.days < FEWEST_DAYS_FOR_NOISE:
        return StepAdvice("too few days to judge the noise", suits=False)
    if noise.needs_kernel:
        return _longer_step(days_in(days), noise)
    step = days_in(days).step()
    if not step:
        return StepAdvice("suits the noise", suits=True)
    finest = finest_step(step, finer)
    finding = f"{spelled_step(step)} suits the noise"
    if finest < step:
        finding += (
            f", and so would {spelled_step(finest)}, with intervals about {1 - (finest / step) ** 0.5:.0%} shorter"
        )
    elif finer:
        finding += ", and the file's finer rows do not show that a shorter step would"
    return StepAdvice(finding, suits=True, nanoseconds=finest)


def _longer_step(days: Days, noise: Noise) -> StepAdvice:
    step = days.step()
    at = spelled_step(step) if step else "this step"
    fault = f"the prices are noisy at {at}" if noise.bias else f"too many returns are zero at {at}"
    joined = fewest_to_join(days, noise)
    if joined is None:
        return StepAdvice(f"{fault}, and no step within the day avoids that, so rely on the kernel", suits=False)
    longer = spelled_step(joined * step) if step else f"a step {joined:,} times as long"
    return StepAdvice(f"{fault}, and {longer} would avoid that", suits=False, nanoseconds=joined * step)
