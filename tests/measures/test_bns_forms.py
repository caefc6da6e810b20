"""The jump statistics of the R package highfrequency, rebuilt from the measures."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import hfboot as hf
from hfboot import measures


@pytest.mark.parametrize(("series", "minutes"), [("STOCK", 1), ("MARKET", 5)])
def test_each_pair_of_robust_measures_gives_the_packages_statistics(real_data, series, minutes):
    folder = real_data / "highfrequency"
    expected = pd.read_csv(folder / "expected_jump_tests.csv").query("series == @series and minutes == @minutes")
    days = hf.intraday_returns(hf.read_prices(folder / "one_minute.csv", price=series), f"{minutes}min")
    total = measures.realized_variance(days)
    pairs = {
        "bv": (
            measures.bipower_variation(days),
            measures.tripower_quarticity(days, adjust=True),
            np.pi**2 / 4 + np.pi - 5,
        ),
        "min": (measures.min_rv(days), measures.min_rq(days), 1.81),
        "med": (measures.med_rv(days), measures.med_rq(days), 0.96),
    }
    for name, (variance, quarticity, constant) in pairs.items():
        linear = (total - variance) / np.sqrt(constant * quarticity / days.lengths)
        ratio = (1 - variance / total) / np.sqrt(constant * np.maximum(1, quarticity / variance**2) / days.lengths)
        assert_allclose(linear, expected[f"bns_{name}_linear"], rtol=1e-8)
        assert_allclose(ratio, expected[f"bns_{name}_ratio_max"], rtol=1e-8)
