"""Days that share draws. test_promises.py shows that a day's bits do not depend on the batch, workers or processor."""

import numpy as np
import pytest
from catalogue import assert_identical, each, run
from support import SIGMAS, assert_same_law, gaussian_days

import hfboot as hf
from hfboot._base.reuse import reusing
from hfboot._realized import frictions

SHARING = [
    hf.JumpTest(),
    hf.JiangOomenTest(),
    hf.VarianceInterval(),
    hf.VarianceInterval(estimator="kernel"),
    hf.BetaInterval(),
    hf.CorrelationInterval(),
    hf.ActivityTest(),
    hf.ActivityInterval(),
    hf.PowerVariationInterval(),
    hf.GaussianityTest(),
    hf.GaussianityTest(method=hf.LocalGaussianBootstrap()),
]
pytestmark = pytest.mark.filterwarnings("ignore::hfboot.HfbootWarning")


def mixed_days(count, n):
    clean = hf.simulate.locally_stable(count, n, index=1.8, steps=n, rng=1).returns
    frictions = [{}, {"stale": 0.1}, {"tick": 0.2}, {"tick": 0.7}]
    return np.concatenate([hf.simulate.with_frictions(clean[i::4], **each, rng=i) for i, each in enumerate(frictions)])


@each(SHARING)
def test_a_day_in_a_crowd_has_the_bits_that_it_has_alone(procedure):
    days, options = mixed_days(600, 70), {"n_resamples": 999, "keep_replicates": True, "independent_days": False}
    crowd = run(procedure, days, **options)
    for row in range(0, 600, 37):
        assert_identical(run(procedure, days[row : row + 1], **options), crowd, slice(row, row + 1))


@each(SHARING)
def test_shared_draws_have_the_law_of_a_days_own(procedure):
    day = hf.simulate.locally_stable(1, 200, index=1.7, rng=2).returns[0]
    own, shared = (
        run(procedure, day, n_resamples=20_000, keep_replicates=True, independent_days=each).replicates
        for each in (True, False)
    )
    assert not np.array_equal(own, shared)
    assert_same_law(own, shared)


@pytest.mark.parametrize(("options", "streams"), [({"independent_days": False}, 32), ({}, 2000)])
def test_kept_replicates_are_independent_unless_asked(options, streams):
    result = hf.GaussianityTest().run(gaussian_days(2000, 36), rng=1, keep_replicates=True, **options)
    assert len(np.unique(result.replicates, axis=0)) == streams


@pytest.mark.parametrize("n_resamples", [99, 999])
def test_the_share_rejected_varies_little_over_seeds(n_resamples):
    days = gaussian_days(3000, 16)
    shares = [hf.GaussianityTest().run(days, n_resamples=n_resamples, rng=seed).reject().mean() for seed in range(20)]
    level = np.mean(shares)
    # All days read tables of about 32,000 draws in all; and a day near the critical value depends on which it reads.
    expected = np.sqrt(level * (1 - level) / 32_000 + level / 3000 / np.sqrt(n_resamples * level))
    assert np.std(shares) < expected * (1 + SIGMAS / np.sqrt(2 * 20))


def test_procedures_that_reuse_a_fit_give_the_same_results(monkeypatch):
    days, fits, ticks = mixed_days(40, 78), [], frictions._ticks
    tests = [hf.JumpTest(), hf.ActivityTest(), hf.ActivityInterval(), hf.GaussianityTest()]
    alone = [run(test, days) for test in tests]
    monkeypatch.setattr(frictions, "_ticks", lambda *given: fits.append(1) or ticks(*given))
    with reusing():
        for test, expected in zip(tests, alone, strict=True):
            assert_identical(run(test, days), expected)
        assert len(fits) == 1
        run(tests[0], -days)
    run(tests[0], days)
    assert len(fits) == 3


def test_the_option_is_checked():
    with pytest.raises(TypeError, match="independent_days"):
        hf.JumpTest().run(gaussian_days(78), independent_days="yes")
