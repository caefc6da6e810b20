import numpy as np
import pytest
from reference.draws import Streams
from support import assert_same_draws, day_key, gaussian_days

import hfboot as hf


@pytest.mark.parametrize("distance", ["ks", "ad", "symmetry"])
def test_a_long_simulated_day_is_sorted_by_counting(distance):
    day, test = gaussian_days(2500), hf.GaussianityTest(distance=distance, method=hf.LocalGaussianBootstrap())
    streams = Streams(day_key("gaussianity", 1, day), 19)
    normals = np.hstack([streams.normals(50) for _ in range(50)])
    found = test.run(day, n_resamples=19, rng=1, keep_replicates=True).replicates
    assert_same_draws(found, test.run(normals, n_resamples=1).statistic, 0.02)
