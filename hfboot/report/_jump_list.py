"""The returns that the scan flags in one asset's days."""

from typing import Any

import numpy as np

from hfboot._base.types import Columns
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
}
NO_JUMPS: Columns = {name: np.empty(0, kind) for name, kind in _KINDS.items()}


def jump_list(scan: JumpScanResult[Any], level: float) -> Columns:
    events = found_events(scan, level, fdr=False)
    jumps = {name: events[name] for name in events.dtype.names or ()}
    jumps["passes_fdr"] = events["pvalue"] <= found_events(scan, level, fdr=True)["pvalue"].max(initial=-1)
    return jumps
