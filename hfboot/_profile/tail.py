"""How much heavier the tail of an asset's scores is than the scan assumes. docs/profile.md explains each step."""

import numpy as np

from hfboot._base.types import FloatArray
from hfboot._realized.tail import under_tail


def heaviness_from(pvalue: FloatArray, days: int, n: int) -> float:
    grid = np.linspace(1, 3, 401)
    expected = -np.log1p(-under_tail(np.array([[0.05], [0.5]]), n, grid))
    seen = np.count_nonzero((pvalue > 0.05) & (pvalue <= 0.5))
    return float(np.interp(seen, np.maximum.accumulate(days * (expected[1] - expected[0])), grid))
