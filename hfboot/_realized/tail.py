"""The scan's p-values under a heavier tail than it assumes. docs/profile.md explains the law."""

from typing import Any

import numpy as np

from hfboot._base.types import FloatArray

# Minus the log of the tail beyond sqrt(3). An uncertain variance leaves that tail as it is, and thickens all beyond.
_PIVOT = 2.486


def under_tail(pvalue: FloatArray, n: Any, heaviness: Any) -> FloatArray:
    """Turn the scan's p-values, of days with n returns, into those under a heavier tail. None falls."""
    with np.errstate(all="ignore"):
        surprise = _surprise(pvalue, n) ** (1 / heaviness)
        corrected = -np.expm1(-n * np.exp(-_PIVOT * surprise))
    return np.where(heaviness > 1, np.fmax(pvalue, corrected), pvalue)


def heaviness_to_reach(level: float, pvalue: FloatArray, n: Any) -> FloatArray:
    """Return the heaviness under which each of these p-values would be ``level``."""
    with np.errstate(all="ignore"):
        return np.asarray(np.log(np.maximum(_surprise(pvalue, n), 1)) / np.log(_surprise(level, n)))


def _surprise(pvalue: Any, n: Any) -> FloatArray:
    """Return minus the log of the tail of one return among n, in pivots."""
    return np.asarray((np.log(n) - np.log(-np.log1p(-pvalue))) / _PIVOT)
