"""What the interval procedures share: percentile-t ends, and the minimum-volatility choice of block."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from hfboot._base.arrays import read_only
from hfboot._base.checks import check_flag, check_integer
from hfboot._base.errors import InputError
from hfboot._base.spans import Counts, Labels, Span, result_class
from hfboot._base.types import Columns, FloatArray
from hfboot._engine.draws import Draws
from hfboot._engine.plans import Plan
from hfboot._realized.moments import normal_quantile
from hfboot.results import IntervalResult

BlockSize = int | Literal["min-volatility"] | None


@result_class
class BlockIntervalResult(IntervalResult[Span]):
    """An `IntervalResult` that also gives each day's ``block_size``, and its ``estimator``.

    That is "realized" or "kernel", or for a variance also "range".
    """

    block_size: Counts
    estimator: Labels = "realized"  # type: ignore[assignment]

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "estimator" not in state and not isinstance(self.status, str):  # from before there was a choice
            vars(self)["estimator"] = read_only(
                np.where(self.status == "ok", np.array("realized", object), np.array(None))
            )


def interval(
    estimate: FloatArray,
    standard_error: FloatArray,
    draws: Draws,
    plan: Plan | None,
    *,
    level: float,
    symmetric: bool,
    log: bool = False,
) -> Columns:
    """Invert the studentized statistic, whose law is that of the plan's replicates, or normal if there is none."""
    # How far the ends lie from the estimate, in standard errors. A high statistic means a low truth.
    below: FloatArray | float
    above: FloatArray | float
    kept: Columns = {}
    if plan is None:
        below = above = normal_quantile((1 + level) / 2)
    else:
        replicates = draws.replicates(plan)
        kept = draws.kept(replicates)
        if symmetric:
            below = above = draws.quantile(replicates, level, absolute=True)
        else:
            below = draws.quantile(replicates, (1 + level) / 2)
            above = draws.quantile(-replicates, (1 + level) / 2)
    if np.count_nonzero(standard_error) < len(standard_error):  # an exact fit, whose replicates are 0 / 0
        below = np.where(standard_error == 0, 0.0, below)
        above = np.where(standard_error == 0, 0.0, above)
    if log:
        relative_error = standard_error / estimate
        rise = np.exp(above * relative_error)
        low = estimate / (rise if symmetric else np.exp(below * relative_error))
        high = estimate * rise
    else:
        low = estimate - below * standard_error
        high = estimate + above * standard_error
    return {"estimate": estimate, "standard_error": standard_error, "low": low, "high": high, **kept}


def describe_interval(confidence_level: float, estimand: str) -> str:
    return f"{100 * confidence_level:g}% interval for {estimand}."


def check_blocks(block_size: BlockSize, max_block_size: int, neighbours: int, least: int) -> None:
    if isinstance(block_size, str):
        if block_size != "min-volatility":
            raise InputError(f"block_size must be a whole number, None or 'min-volatility', not {block_size!r}.")
    elif block_size is not None:
        check_integer("block_size", block_size, least)
    check_integer("neighbours", neighbours, 1)
    check_integer("max_block_size", max_block_size, least + 2 * neighbours)


def refuse_blocks(block_size: BlockSize, method: object, *blockless: type) -> None:
    if block_size is not None and isinstance(method, blockless):
        raise InputError(f"block_size must be None with {type(method).__name__}, which uses no blocks.")


def check_studentize(studentize: bool, method: object, *allowed: type) -> None:
    check_flag("studentize", studentize)
    if not studentize and method is not None and not isinstance(method, allowed):
        raise InputError(f"studentize must be True with {type(method).__name__}. Leave method unset for a percentile.")


def min_volatility(interval_for: Callable[[int], Columns], n: int, least: int, most: int, neighbours: int) -> Columns:
    """Pick, for each day, the block size around which the interval's ends vary least (Hounyo 2013, section 6)."""
    # Every size above n / 2 gives the same single block, which would win by not varying at all.
    sizes = range(least, max(least, min(most, n // 2)) + 1)
    candidates = [interval_for(size) for size in sizes]
    stacked = {name: np.stack([candidate[name] for candidate in candidates], axis=1) for name in candidates[0]}
    reach = min(neighbours, (len(sizes) - 1) // 2)
    windows = np.arange(len(sizes) - 2 * reach)[:, None] + np.arange(2 * reach + 1)
    volatility = sum(stacked[end].take(windows, axis=1).std(axis=2) for end in ("low", "high"))
    best = reach + np.argmin(np.nan_to_num(volatility, nan=np.inf), axis=1)
    return {name: values[np.arange(len(best)), best] for name, values in stacked.items()}
