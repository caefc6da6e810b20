import numpy as np
import pytest
from numpy.testing import assert_array_equal

import hfboot as hf
from hfboot._days.batch import Batch
from hfboot._own.samplers import numbered, repeated, sampler_for

METHODS = [
    hf.LocalGaussianBootstrap(),
    hf.WildBootstrap(),
    hf.WildBootstrap(multiplier="gaussian"),
    hf.FrictionBootstrap(),
    hf.ThresholdBootstrap(),
    hf.LocalStableBootstrap(),
]


@pytest.mark.parametrize("method", METHODS, ids=repr)
@np.errstate(all="ignore")  # as the runner has it
def test_days_that_share_one_drawing_get_what_each_would_alone(method):
    returns = np.random.default_rng(1).uniform(-1, 1, (3, 40))
    days = Batch(returns, np.array([1.0, 2.0, 3.0]), np.zeros(3))
    key = np.arange(4, dtype=np.uint32)
    sampler = sampler_for(method, days.take(np.array([0])), None, None)
    alone = [sampler(numbered(key, 7, 5), days.take(np.array([day])))[0] for day in range(3)]
    draws_for = repeated(key, 7, 5)
    assert_array_equal(sampler(draws_for(3), days), alone)
    assert_array_equal(sampler(draws_for(2), days.take(np.array([1, 2]))), alone[1:])
