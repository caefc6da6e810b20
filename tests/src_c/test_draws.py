"""The generator, the normals and the chi-squares."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from reference.draws import Streams, threefry
from scipy import stats
from support import SIGMAS, assert_mean, day_key, gaussian_days

from hfboot._engine.plans import Plan, run_kernel

KEY = np.array([[1, 2, 3, 0xFFFFFFFF]], dtype=np.uint32)


def draw(kernel, length, count, key=KEY, first=0, isa="", **inputs):
    plan = Plan(kernel, length, inputs, outputs=length)
    return run_kernel(plan, np.atleast_2d(key), first, count, isa)[0].T


@pytest.mark.parametrize(
    ("word", "answer"),
    [
        (0, [0x9C6CA96A, 0xE17EAE66, 0xFC10ECD4, 0x5256A7D8]),
        (2**32 - 1, [0x2A881696, 0x57012287, 0xF6C7446E, 0xA16A6732]),
    ],
)
def test_threefry_twin_gives_the_published_answers(word, answer):
    assert threefry([[word]] * 4, [word] * 4).ravel().tolist() == answer


def test_xoshiro_twin_gives_the_published_answers():
    streams = Streams([0] * 4, 1)
    streams.state[:, 0] = [1, 2, 3, 4]
    assert streams.words(5).ravel().tolist() == [641, 1573767, 3222811527, 3517856514, 836907274]


@pytest.mark.parametrize("first", [0, 5, 2**32 - 7, 2**40])
def test_words_equal_the_twins(isa, first):
    assert_array_equal(draw("raw_words", 9, 37, first=first).view(np.uint32), Streams(KEY[0], 37, first).words(9))


@pytest.mark.parametrize("length", [1, 3, 4, 5, 63, 64, 65, 130])
def test_normals_equal_the_twins(isa, length):
    assert_allclose(draw("normals", length, 333), Streams(KEY[0], 333).normals(length), atol=5e-5)


def test_a_hundred_million_normals_have_the_right_moments_and_tails():
    count, edges = 10**8, np.array([0.01, 0.5, 1, 2, 3, 4, 5])
    sums, beyond = np.zeros(6), np.zeros((2, len(edges)))
    for first in range(0, 10**6, 10**4):
        z = draw("normals", 100, 10**4, first=first).ravel("K")
        beyond += [[np.count_nonzero(side > edge) for edge in edges] for side in (z, -z)]
        power = np.ones(len(z))
        for order in range(6):
            power *= z
            sums[order] += power.sum()
    moments = np.array([stats.norm.moment(order) for order in range(1, 13)])
    assert np.all(np.abs(sums / count - moments[:6]) < SIGMAS * np.sqrt((moments[1::2] - moments[:6] ** 2) / count))
    tail = stats.norm.sf(edges)
    assert np.all(np.abs(beyond - count * tail) < SIGMAS * np.sqrt(count * tail * (1 - tail)))


def assert_unrelated(first, second):
    first, second = first.astype(float), second.astype(float)
    assert_mean(first * second, 0)
    assert_mean((first**2 - 1) * (second**2 - 1), 0)


@pytest.mark.parametrize("lag", [1, 2, 3, 4, 8, 16])
def test_no_correlation_between_lanes_or_steps(lag):
    z = draw("normals", 500, 4000)
    assert_unrelated(z[lag:], z[:-lag])
    assert_unrelated(z[:, lag:], z[:, :-lag])


def test_no_correlation_between_neighbouring_seeds_days_or_procedures():
    day = gaussian_days(78)
    flipped = day * np.where(np.arange(78) == 40, -1, 1)
    keys = [day_key("jump", 1, day), day_key("jump", 2, day), day_key("jump", 1, flipped), day_key("variance", 1, day)]
    first, *others = (draw("normals", 500, 2000, key=key) for key in keys)
    for other in others:
        assert_unrelated(first, other)


def test_first_draws_of_successive_seeds_are_normal():
    keys = np.array([day_key("jump", seed, [1.0, -1.0]) for seed in range(5000)])
    z = run_kernel(Plan("normals", 1, {}), keys, 0, 1).ravel()
    assert stats.kstest(z, "norm").pvalue > 1e-4
    assert_unrelated(z[1:], z[:-1])


@pytest.mark.parametrize("degrees", [1, 2, 3, 4, 5, 7, 19, 100, 10**6])
def test_chi_squares_are_right_to_three_in_a_hundred_thousand_of_probability(degrees):
    exact = Streams(KEY[0], 2000).chi_squares(np.full(10, degrees))
    cdf = stats.chi2(degrees, scale=1 / degrees).cdf
    rounding = 2e-7 * np.sqrt(degrees)  # float32 cannot resolve a narrow law any better
    assert_allclose(
        cdf(draw("chi_squares", 10, 2000, degrees=degrees).astype(float)), cdf(exact), atol=3e-5 + rounding, rtol=0
    )


@pytest.mark.parametrize(
    ("inputs", "error"),
    [
        ({}, KeyError),
        ({"points": np.ones((1, 4), np.float32), "others": 1}, TypeError),
        ({"points": np.ones((1, 4))}, TypeError),
        ({"points": np.ones((2, 4), np.float32)}, TypeError),
        ({"points": np.ones(4, np.float32)}, TypeError),
        ({"points": 1.0}, TypeError),
    ],
)
def test_inputs_that_do_not_fit_the_kernels_struct_never_reach_it(inputs, error):
    with pytest.raises(error):
        draw("functions", 6, 4, **inputs)


def test_strided_and_unaligned_inputs_are_read_rightly():
    points = np.arange(1, 9, dtype=np.float32)[None]
    for awkward in (points.repeat(2, axis=1)[:, ::2], np.frombuffer(b" " + points.tobytes(), "f4", offset=1)[None]):
        assert_array_equal(draw("functions", 6, 8, points=awkward), draw("functions", 6, 8, points=points))
