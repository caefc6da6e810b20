"""The columns of `days`, which are part of the store's format."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hfboot.store._pinned import Pinned

_REAL = pa.float64()
_TEXT = pa.string()
_COUNT = pa.int64()
_TRUTH = pa.bool_()


def _reals(*names: str) -> dict[str, pa.DataType]:
    return dict.fromkeys(names, _REAL)


def _interval(name: str) -> dict[str, pa.DataType]:
    return _reals(name, f"{name}_low", f"{name}_high")


def _pvalues(name: str) -> dict[str, pa.DataType]:
    return _reals(name, f"{name}_adjusted")


_OF_QUESTIONS = {
    "variance": {
        "status": _TEXT,
        "n": _COUNT,
        "zero_share": _REAL,
        **_interval("variance"),
        "variance_estimator": _TEXT,
        **_reals("realized_variance", "open", "close", "overnight", "close_to_close"),
        "flags": _TEXT,
        "whole_day": _TRUTH,
        "zone": _TEXT,
        "profile_days": _COUNT,
        "profile_status": _TEXT,
    },
    "jumps": {
        "jump_statistic": _REAL,
        **_pvalues("jump_pvalue"),
        **_reals("jump_pvalue_asymptotic", "jump_share"),
        "jump_time": _TEXT,
        **_reals("jump_return", "scan_score"),
        **_pvalues("scan_pvalue"),
        "scan_jumps": _REAL,
        "scan_time": _TEXT,
        "scan_return": _REAL,
        "scan_status": _TEXT,
    },
    "tail": _pvalues("scan_pvalue_learnt"),
    "activity": {
        **_reals("activity_index", "activity_low", "activity_high"),
        **_pvalues("activity_pvalue"),
        "activity_status": _TEXT,
    },
    "gaussianity": {**_pvalues("gaussianity_pvalue"), "gaussianity_status": _TEXT},
    "risk": {
        **_reals("value_at_risk", "expected_shortfall"),
        "breach": _TRUTH,
        "risk_status": _TEXT,
        **_reals("next_value_at_risk", "next_expected_shortfall", "next_volatility"),
        "next_risk_status": _TEXT,
    },
}
_OF_MARKET = {
    name: kind
    for measure in ("beta", "correlation")
    for name, kind in (_interval(measure) | {f"{measure}_status": _TEXT, f"{measure}_estimator": _TEXT}).items()
}
INNER = ("jumps", "night", "month")  # what a user's frame leaves out


def days_schema(pinned: Pinned) -> pa.Schema:
    columns = {"symbol": _TEXT, "date": pa.date32()}
    for question, own in _OF_QUESTIONS.items():
        if pinned.settings.asks(question):
            columns |= own
    if pinned.market is not None:
        columns |= _OF_MARKET
    return pa.schema(columns | {"jumps": pa.list_(jump_type(pinned)), "night": _COUNT})


def jump_type(pinned: Pinned) -> pa.StructType:
    fields = {
        "time": pa.timestamp("us", None if pinned.zone is None else "UTC"),
        "index": _COUNT,
        **_reals("return", "score", "pvalue"),
        "reverted": _TRUTH,
        **_reals("volatility_before", "volatility_after"),
        "passes_fdr": _TRUTH,
        "pvalue_learnt": _REAL,
        "clear": _TRUTH,
    }
    return pa.struct(fields)


def as_column(values: NDArray[Any] | pa.Array, kind: pa.DataType) -> pa.Array:
    """Write NaN as null, which SQL passes over. To it, NaN is larger than any number."""
    return pa.array(values, kind, from_pandas=True) if isinstance(values, np.ndarray) else values.cast(kind)
