"""The returns that the scan flags in one asset's days, and which of them are clear."""

from typing import Any

import numpy as np

from hfboot._base.types import BoolArray, Columns, FloatArray
from hfboot._jumps.scan import JumpScanResult, found_events

_KINDS = {
    "day": np.int64,
    "index": np.int64,
    "return": np.float64,
    "score": np.float64,
    "pvalue": np.float64,
    "reverted": np.bool_,
    "volatility_before": np.float64,
    "volatility_after": np.float64,
    "passes_fdr": np.bool_,
    "pvalue_learnt": np.float64,
    "clear": np.bool_,
}
NO_JUMPS: Columns = {name: np.empty(0, kind) for name, kind in _KINDS.items()}


def jump_list(scan: JumpScanResult[Any], learnt: JumpScanResult[Any] | None, level: float) -> Columns:
    """Take the scan, and the same under the learnt tail. Where there is none, the scan's own says what is clear."""
    events = found_events(scan, level, fdr=False)
    jumps = {name: events[name] for name in events.dtype.names or ()}
    jumps["passes_fdr"] = _pass_the_rate(jumps["pvalue"], scan, level)
    if learnt is None:
        return jumps | {"pvalue_learnt": np.full(len(events), np.nan), "clear": jumps["passes_fdr"]}
    pvalues = learnt._events["pvalue"][scan._found(level, False)]  # noqa: SLF001
    return jumps | {"pvalue_learnt": pvalues, "clear": _pass_the_rate(pvalues, learnt, level)}


def _pass_the_rate(pvalues: FloatArray, scan: JumpScanResult[Any], level: float) -> BoolArray:
    return np.asarray(pvalues <= found_events(scan, level, fdr=True)["pvalue"].max(initial=-1))
