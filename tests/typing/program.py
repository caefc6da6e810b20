"""A user's program. mypy and pyright check it in ``.ci/run``, and a test checks that the values agree."""

from typing import Any, assert_type

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import hfboot as hf

matrix = hf.simulate.heston(3, 78, rng=1).returns
days = hf.IntradayReturns(matrix)
listed: list[float] = days[0].tolist()

one = hf.JumpTest().run(days[0], rng=1)
assert_type(one.pvalue, float)
assert_type(one.jump_index, int)
assert_type(one.status, str)
assert_type(one.reject(), bool)
assert_type(one.adjusted_pvalue(), float)
assert_type(one.to_pandas(), pd.DataFrame)

many = hf.JumpTest().run(days, rng=1, workers=2)
assert_type(many.pvalue, NDArray[np.float64])
assert_type(many.jump_index, NDArray[np.int64])
assert_type(many.status, NDArray[np.object_])
assert_type(many.reject(), NDArray[np.bool_])
assert_type(many.seed, int)

assert_type(hf.VarianceInterval().run(listed).low, float)
assert_type(hf.VarianceInterval().run(pd.Series(listed)).low, float)
assert_type(hf.VarianceInterval().run([listed, listed]).low, NDArray[np.float64])
assert_type(hf.VarianceInterval().run(pd.DataFrame(matrix)).low, NDArray[np.float64])
assert_type(hf.ActivityTest().run(matrix).index, NDArray[np.float64])
assert_type(hf.GaussianityTest().run(days[1]).n_used, int)
assert_type(hf.BetaInterval().run(days[0], days[1]).estimate, float)
assert_type(hf.BetaInterval().run(days, days[::-1]).estimate, NDArray[np.float64])
assert_type(hf.SpilloverTest().run(*np.random.default_rng(1).random((2, 110)), n_resamples=9).pvalue, float)


def either(returns: NDArray[np.float64]) -> tuple[float, hf.JumpResult]:
    """An array's type need not tell its shape. The fields are then unchecked, and never a union to narrow."""
    result = hf.JumpTest().run(returns)
    return result.pvalue, result


def mean(returns: NDArray[np.float64]) -> float:
    return float(hf.JumpTest().run(returns).pvalue.mean())


def untyped(returns: Any) -> tuple[float, float]:
    result = hf.JumpTest().run(returns)
    return result.pvalue[0], result.reject().mean()
