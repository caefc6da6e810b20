import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from reference import tally as twin

from hfboot._engine._tally import tally
from hfboot._engine.draws import Draws, Tail

VALUES = st.sampled_from([-np.inf, -2.0, -1.0, -0.0, 0.0, 0.5, 0.75, 1.0, 2.0, np.inf, np.nan, -np.nan])
REPLICATES = st.lists(VALUES, min_size=19, max_size=50).map(np.float32)


@given(
    REPLICATES,
    st.sampled_from([-1.0, 0.0, 1.0]),
    st.sampled_from(Tail),
    st.sampled_from([0, 0.125]),
    st.integers(0, 30),
)
def test_tally_equals_its_twin(replicates, statistic, tail, tie, stop_after):
    (used, extreme), pvalue = np.zeros((2, 2), dtype=np.int64), np.zeros(2)
    tally(
        replicates[None], days=np.array([1]), rows=None, statistic=np.array([9, statistic]), tail=tail,
        tie_share=tie, tie_floor=tie, stop_after=stop_after, used_so_far=used, extreme_so_far=extreme, pvalue=pvalue,
    )  # fmt: skip
    assert (pvalue[1], used[1]) == twin.pvalue(replicates, statistic, tail, tie * (1 + abs(statistic)), stop_after)
    assert used[0] == extreme[0] == 0


@given(REPLICATES, st.booleans(), st.integers(1, 19))
def test_a_quantile_is_an_order_statistic_with_nan_highest(replicates, absolute, rank):
    given_bits, count = replicates.tobytes(), len(replicates)
    found = Draws(None, count, keep=True).quantile(replicates[None], rank / (count + 1), absolute=absolute)
    np.testing.assert_array_equal(found, np.sort(np.abs(replicates) if absolute else replicates)[rank - 1])
    assert replicates.tobytes() == given_bits
