"""The compiled measures screen as the others do, read any array, and give the same bits on any number of threads."""

import inspect
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import gaussian_days

import hfboot as hf
from hfboot import measures as m

# Each compiled measure, and the same through the screen of all the others.
PAIRS = [
    (m.realized_variance, partial(m.power_variation, power=2)),
    (m.bipower_variation, partial(m.multipower_variation, powers=[1, 1])),
    (m.quadpower_quarticity, partial(m.multipower_variation, powers=[1] * 4)),
]
DAY = gaussian_days(60)
ODD_DAYS = [
    *(np.insert(DAY, place, odd) for place in (0, 31, 60) for odd in (np.nan, np.inf, -np.inf, 1e61)),
    *(DAY[:n] for n in range(5)),
    *(sign * (100 + DAY[:n]) for sign in (1, -1) for n in (2, 3, 60)),
    *(DAY / np.abs(DAY).max() * size for size in (0, 1e-200, 1e-60, 1.1e-60, 9e59, 1e60, 1e200)),
    np.array([np.nan]),
    np.zeros(1),
    np.abs(DAY[:40]),
]


def outcome(measure, returns):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            return measure(returns), [(each.category, str(each.message)) for each in caught]
        except hf.InputError as error:
            return np.nan, [(type(error), str(error))]


@pytest.mark.parametrize(("compiled", "screened"), PAIRS)
def test_odd_days_get_the_values_and_the_messages_of_the_other_measures(isa, compiled, screened):
    for returns in (*ODD_DAYS, ODD_DAYS, hf.Panel({"A": ODD_DAYS, "B": ODD_DAYS[::-1]}), np.ones((5, 1))):
        (found, told), (expected, to_tell) = outcome(compiled, returns), outcome(screened, returns)
        assert_allclose(found, expected, rtol=1e-12)
        assert told == to_tell


def test_any_layout_of_an_array_gives_the_bits_of_its_plain_copy():
    cube = (1e4 * gaussian_days(3, 700, 78)).round()
    unaligned = np.frombuffer(bytes(1) + cube.tobytes(), offset=1).reshape(cube.shape)
    arrays = [cube.astype(kind) for kind in (np.float32, np.int32, ">f8")]
    arrays += [unaligned, np.asfortranarray(cube), cube[:, ::-2, 5:], cube[0].T, cube[0, :, 3]]
    for array in arrays:
        assert_array_equal(m.med_rv(array), m.med_rv(np.array(array, np.float64, order="C")))


def test_threads_and_chunks_change_no_bit(monkeypatch):
    monkeypatch.setattr("hfboot.measures._summing._SMALL_JOB", 0)
    days = [gaussian_days(n, seed=n) for n in (*range(40, 140), 3000)]
    alone = [(m.bipower_variation(day), m.realized_kernel(day), m.two_scale_variance(day)) for day in days]
    monkeypatch.setattr("hfboot.measures._summing._READ_AT_ONCE", 500)
    for workers in (1, 3, -1):
        found = [each(days, workers=workers) for each in (m.bipower_variation, m.realized_kernel, m.two_scale_variance)]
        assert_array_equal(np.transpose(found), alone)
        assert_array_equal(m.table(days, workers=workers)[["bipower_variation", "realized_kernel"]].T, found[:2])


def test_the_measures_of_days_take_a_number_of_threads():
    of_days = set(m.__all__) - {"covariance_matrix", "hayashi_yoshida", "nearest_psd", "liquidity"}
    assert all("workers" in inspect.signature(getattr(m, name)).parameters for name in of_days)
    with ThreadPoolExecutor(1) as executor:
        for wrong in (0, -2, 1.5, True, executor):
            for measure in (m.med_rv, m.two_scale_variance):
                with pytest.raises((hf.InputError, TypeError), match="workers must"):
                    measure(DAY, workers=wrong)


def test_the_table_has_the_bits_of_each_measure_at_every_length():
    random = np.random.default_rng(1)
    days = hf.IntradayReturns([random.standard_normal(n) * (-1) ** np.arange(n) for n in [*range(3, 27), 78, 391]])
    table = m.table(days).drop(columns="n")
    for name in table:
        assert_array_equal(table[name], getattr(m, name)(days), err_msg=name)
