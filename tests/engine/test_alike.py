import pytest

import hfboot as hf
from hfboot._base.alike import grouped_alike, wording


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("1 day was left out.", "1,200 days were left out."),
        ("1 of 9 days are unusable (1 all zeros). First, day 3.", "2 of 8 days are unusable (2 flat run). Then more."),
        ("In 'A': 3.5% are zero. Likewise in 'B'.", "In 'BRK.B': 40% are zero."),
        ("There is no price for 'A'.", "There is no price for 'A', 'B' and 1,000 more."),
        ("The day's price moved by -1.5e-05 on 2024-07-03.", "The day's price moved by +2 on 2025-01-02."),
    ],
)
def test_counts_names_and_dates_do_not_part_warnings(one, other):
    assert wording(one) == wording(other)


def test_warnings_that_only_start_alike_or_differ_in_class_stay_apart():
    low = hf.NoiseWarning("These returns bounce as noisy prices do, which hides a low index.")
    biased = hf.NoiseWarning("These returns bounce as noisy prices do, which biases the variance.")
    other = hf.FineGridWarning(str(low))
    told = [("A", low), ("B", biased), ("C", hf.NoiseWarning(str(low))), ("D", other)]
    assert grouped_alike(told) == [(low, ["A", "C"]), (biased, ["B"]), (other, ["D"])]
