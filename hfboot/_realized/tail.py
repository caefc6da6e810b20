"""The scan's p-values under a heavier tail than it assumes. docs/profile.md explains the law."""

from typing import Any

import numpy as np

from hfboot._base.types import FloatArray

# Minus the log of the tail beyond sqrt(3). An uncertain variance leaves that tail as it is, and thickens all beyond.
PIVOT = 2.486


def under_tail(pvalue: FloatArray, n: Any, heaviness: Any) -> FloatArray:
    """Turn the scan's p-values, of days with n returns, into those under a heavier tail. None falls."""
    with np.errstate(all="ignore"):
        surprise = np.log(n / -np.log1p(-pvalue))
        true_surprise = PIVOT * (surprise / PIVOT) ** (1 / heaviness)
        corrected = -np.expm1(-n * np.exp(-true_surprise))
    return np.where(heaviness > 1, np.fmax(pvalue, corrected), pvalue)
