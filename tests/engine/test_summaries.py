from dataclasses import replace

import numpy as np

import hfboot as hf


def test_a_summary_gives_an_unbounded_end_as_infinite():
    result = hf.VarianceInterval().run(hf.simulate.heston(12, 78, rng=1).returns, rng=1)
    lines = replace(result, high=np.append(np.ones(9), [np.inf] * 3)).summary().splitlines()
    assert next(line for line in lines if line.startswith("high")).split() == ["high", "1", "1", "1", "inf", "inf"]


def test_a_batch_of_one_day_is_counted_in_the_singular():
    assert "  1 day; " in repr(hf.JumpTest().run(hf.simulate.heston(1, 78, rng=1).returns, rng=1))
