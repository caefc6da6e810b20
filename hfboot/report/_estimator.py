"""Choose the intervals' estimator from all of a file's days, which show noise that one day cannot."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from hfboot._base.errors import collecting_warnings
from hfboot._base.types import FloatArray
from hfboot._days.batch import Batch
from hfboot._days.intraday import IntradayReturns
from hfboot._days.matching import matched_days
from hfboot._engine.mapping import map_days
from hfboot._realized.kernel import FEWEST_FOR_KERNEL, kernel_sums
from hfboot._realized.noise import (
    FEWEST_DAYS_FOR_NOISE,
    MOST_HARMED_DAYS,
    bounce,
    harmless_step,
    lags_for_lasting_noise,
    usual_bias,
    zeros_harm_covariance,
    zeros_harm_variance,
)


class Choice(NamedTuple):
    options: dict[str, Any]
    reason: str
    bias: float = 0  # of a usual day's realized variance, in standard errors


def choose_estimator(asked: str | None, *assets: IntradayReturns) -> Choice:
    """Choose for one asset's variance, or for the beta and correlation of two."""

    def each_day(measure: Callable[..., Any]) -> FloatArray:
        with collecting_warnings():
            series = matched_days(dict(zip("yx", assets, strict=False)))
            found = map_days(
                lambda _, *days: np.transpose(measure(*days)), series, fewest=FEWEST_FOR_KERNEL, shape=lambda _: (3,)
            )
        return np.asarray(found[~np.isnan(found[:, 0])].T)

    harmed, *bounces = each_day(_signs_for_realized)
    bias = max(map(usual_bias, bounces), key=abs)
    if asked:
        reason = "as asked"
    elif bias:
        reason = f"since noise biases a usual day's realized variance by {bias:+.1f} standard errors"
    elif harmed.sum() > MOST_HARMED_DAYS * len(harmed):
        reason = f"since zero returns would bias the realized one on {harmed.mean():.0%} of the days"
    else:
        but = f", but the kernel on the {harmed.sum():,.0f} with too many zeros" * bool(harmed.any())
        seen = "show no harmful noise" if len(harmed) >= FEWEST_DAYS_FOR_NOISE else "are too few to show noise"
        return Choice({}, f"the realized estimator, since the days {seen}{but}")
    if asked == "realized":
        return Choice({"estimator": asked}, f"the realized estimator, {reason}", bias)
    options: dict[str, Any] = {"estimator": "kernel"}
    if any(map(usual_bias, each_day(_signs_for_kernel)[1:])):
        options["bandwidth"] = lags_for_lasting_noise(int(np.median(assets[0].lengths)))
        reason += f". It spans at least {options['bandwidth']} lags, since the returns are correlated over several"
    return Choice(options, f"the kernel, {reason}", bias)


def _signs_for_realized(*assets: Batch) -> list[Any]:
    harmed = zeros_harm_variance(*assets) if len(assets) == 1 else zeros_harm_covariance(*assets)
    return [harmed, *bounce(assets[0], assets[-1]).T]


def _signs_for_kernel(*assets: Batch) -> list[Any]:
    sums = kernel_sums(assets[0], assets[-1], least_lags=1, with_jumps=False, find_jumps=False)
    return [sums.blocks, *sums.left_out.T]


def step_advice(choice: Choice, noise_variance: float) -> str:
    if not choice.bias:
        return "Sampling step: no harmful noise is seen at it."
    size = (
        f"the noise in a price is about {1e4 * noise_variance**0.5:.2g} basis points, and "
        if noise_variance > 0
        else ""
    )
    return f"Sampling step: {size}a step {harmless_step(choice.bias)} times as long would make the bias harmless."
