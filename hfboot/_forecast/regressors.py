"""From daily measures to the regression of each HAR model."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.errors import InputError, warn
from hfboot._base.types import BoolArray, FloatArray
from hfboot._base.warning_kinds import PartialDataWarning
from hfboot._base.words import counted
from hfboot._forecast import _regression
from hfboot._forecast.histories import MEND, History

# Each model, and the measures of which it needs one besides the variance.
NEEDS = {
    "har": (),
    "har-j": ("jumps", "bipower"),
    "har-cj": ("jumps",),
    "harq": ("quarticity",),
    "shar": ("downside",),
}
SPANS = {"day": 1, "week": 5, "month": 22}
HISTORY = max(SPANS.values())
# No exchange's holiday lasts longer. Days that are usually further apart have a gap at this many of their own steps.
_LONGEST_BREAK = np.timedelta64(14, "D")
_STEPS_IN_A_GAP = 3


def second_measure(model: str, **others: Any) -> tuple[str | None, Any]:
    """Return the name and values of what the model takes besides the variance."""
    given = {name: values for name, values in others.items() if values is not None}
    count = 1 if NEEDS[model] else 0
    if len(given) != count or not given.keys() <= set(NEEDS[model]):
        wanted = " or ".join(NEEDS[model]) or "nothing"
        raise InputError(
            f"The model {model!r} takes {wanted} besides the variance, but got {' and '.join(given) or 'nothing'}."
        )
    return next(iter(given.items()), (None, None))


def is_usable(history: History) -> BoolArray:
    return np.asarray(np.isfinite(history.variance) & np.isfinite(history.other) & (history.variance > 0))


def usable_days(history: History, name: str | None) -> History:
    """Check the days, and leave out those that are missing. A bipower variation becomes the jumps above it."""
    variance, other, places, stamps = history
    for each, values in {"variance": variance, name or "variance": other}.items():
        negative = np.count_nonzero(values < 0)
        if negative:
            raise InputError(f"{each} is negative on {negative:,} days. {MEND}, and not returns or logs.")
    if name in ("jumps", "downside") and (other > variance * (1 + 1e-9)).any():
        raise InputError(f"{name} exceeds the variance on some days. Pass a part of it, in the same units.")
    if name == "bipower":
        history = history._replace(other=np.maximum(variance - other, 0))
    if stamps is not None:
        _warn_of_gaps(stamps)
    usable = is_usable(history)
    if usable.all():
        return history
    warn(
        f"{np.sum(~usable):,} of {len(usable):,} days are missing or have no variance, and were left out. "
        "So are half days and halted ones, where the returns are given.",
        PartialDataWarning,
    )
    return History(variance[usable], history.other[usable], places[usable], None if stamps is None else stamps[usable])


def gaps(stamps: NDArray[np.datetime64]) -> NDArray[np.intp]:
    """Return the position of each day that follows a gap."""
    steps = np.diff(stamps)
    is_long = steps > _LONGEST_BREAK
    if is_long.any():
        is_long &= steps > _STEPS_IN_A_GAP * np.median(steps)
    return 1 + np.flatnonzero(is_long)


def _warn_of_gaps(stamps: NDArray[np.datetime64]) -> None:
    found = gaps(stamps)
    if not len(found):
        return
    before, after = stamps[found[-1] - 1 : found[-1] + 1].astype("M8[D]")
    since = len(stamps) - found[-1]
    effect = "The days on both sides of a gap were taken for neighbours."
    if since < HISTORY:
        effect = f"Only {counted(since, 'day')} followed it, so the forecast's last month comes partly from before it."
    warn(
        f"The dates have {counted(len(found), 'gap')}, the last from {before} to {after}. {effect} If the symbol then "
        "passed to another asset, pass only the days since.",
        PartialDataWarning,
    )


def trailing_mean(values: FloatArray, span: int) -> FloatArray:
    """Return the mean of the last ``span`` days, for each day that has a whole history."""
    return running_mean(values[HISTORY - span :], span)


def running_mean(values: FloatArray, span: int) -> FloatArray:
    """Return the mean of each ``span`` values in a row."""
    means = np.zeros(len(values) - span + 1)
    _regression.running_means(values, out=means)
    return means


def regressors(model: str, daily: History, log: bool, jump_spans: tuple[str, ...]) -> dict[str, FloatArray]:
    """Return each term by name. In logs the extra terms are ratios, so that the units do not matter."""
    variance = daily.variance
    other = daily.other
    base = np.maximum(variance - other, 0) if model == "har-cj" else variance
    means = {name: trailing_mean(base, span) for name, span in SPANS.items()}
    today = trailing_mean(other, 1)
    if model == "shar":
        means = {"upside day": means.pop("day") - today, **means, "downside day": today}
    if log and not all((values > 0).all() for values in means.values()):
        raise InputError("A part of the variance is zero on some days, and has no logarithm. Pass log=False.")
    terms = {"constant": np.ones(len(today))} | {name: np.log(mean) if log else mean for name, mean in means.items()}
    for name in jump_spans:
        jumps = trailing_mean(other, SPANS[name])
        terms[f"jumps {name}"] = np.log1p(jumps / means[name]) if log else jumps
    if model == "harq" and log:
        error = np.sqrt(today) / means["day"]
        terms["quarticity day"] = (error - error.mean()) * (terms["day"] - terms["month"])
    elif model == "harq":
        terms["quarticity day"] = (np.sqrt(today) - np.sqrt(other.mean())) * means["day"]
    return terms
