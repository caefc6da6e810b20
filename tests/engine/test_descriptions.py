"""A result says in words what was tested or estimated."""

import pytest
from catalogue import run
from support import gaussian_days

import hfboot as hf


@pytest.mark.parametrize(
    ("procedure", "words"),
    [
        (hf.ActivityTest(), "index is 2, as for a diffusion, and"),
        (hf.ActivityTest(null_index=1.8), "index is 1.8, and"),
        (hf.GaussianityTest(), "locally Gaussian"),
        (hf.GaussianityTest(distance="symmetry"), "locally symmetric"),
        (hf.LocalCDF(), "uniform 95% band"),
        (hf.CovarianceInterval(), "for the covariance"),
        (hf.CorrelationInterval(jumps="exclude"), "for the continuous correlation"),
    ],
)
def test_the_description(procedure, words):
    assert words in repr(run(procedure, gaussian_days(50), n_resamples=19))
