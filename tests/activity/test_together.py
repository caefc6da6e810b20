"""The report's one run for the activity index."""

import pytest
from numpy.testing import assert_array_equal

import hfboot as hf
from hfboot._activity.together import ActivityIntervalAndTest


@pytest.mark.parametrize("stop_after", [None, 5])
def test_it_gives_what_the_two_procedures_give_apart(stop_after):
    days = hf.simulate.heston(80, 78, rng=1).returns
    days[::2, 5::17] = 0
    both = ActivityIntervalAndTest(stop_after=stop_after).run(days, rng=1)
    assert_array_equal(both.pvalue, hf.ActivityTest(stop_after=stop_after).run(days, rng=1).pvalue)
    assert_array_equal(both.high, hf.ActivityInterval().run(days, rng=1).high)
