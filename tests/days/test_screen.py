import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from reference import screen

from hfboot._days.batch import screen_days


@given(st.lists(st.sampled_from([0.0, 0.5, -2.0, 1e-9]), max_size=100), st.binary(min_size=16, max_size=16))
def test_screen_equals_its_twin(returns, start):
    day = np.array([*returns, 3.0, -1.0])
    (batch,), keys, status = screen_days([day[None]], 2, start)
    assert_array_equal(keys[0], screen.key(start, day))
    assert_array_equal(batch.returns[0], day / 3)
    assert (status[0], batch.scale[0], batch.zero_share[0]) == (0, 3, np.mean(day == 0))
