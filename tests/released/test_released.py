"""What earlier releases offered still works, and what they stored still opens. ``write.py`` made each folder."""

import gzip
import io
import json
import pickle
import shutil
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal, assert_series_equal
from released.write import MODULES, REPORT_FLAGS, surface
from support import python

import hfboot as hf
from hfboot.cli import main

RELEASE = Path(__file__).with_name("4277db6")
RELEASES = sorted(path.parent for path in RELEASE.parent.glob("*/surface.json"))
PICKLED = gzip.decompress((RELEASE / "objects.pickle.gz").read_bytes())
STORED = pickle.loads(PICKLED)
pytestmark = pytest.mark.filterwarnings("ignore::hfboot.HfbootWarning")


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_every_name_parameter_and_flag_is_still_offered(release):
    then, now = json.loads((release / "surface.json").read_text()), surface()
    for command, flags in then["flags"].items():
        assert set(flags) <= set(now["flags"][command])
    for name, offered in then["names"].items():
        new = now["names"][name]
        old = [each for each in offered if not each[0].startswith("_")]  # a result's fields may be private
        by_position = [each for each in old if each[1] != "KEYWORD_ONLY" and each[1] != "VAR_KEYWORD"]
        assert new[: len(by_position)] == by_position, name
        assert [each for each in old if each not in new] == [], name
        assert [each for each in new if each not in offered and each[2] is None] == [], f"{name} needs more arguments"


@pytest.mark.parametrize(("assets", "stored"), STORED["runs"], ids=lambda each: type(each).__name__)
def test_a_stored_procedure_repeats_its_stored_result(assets, stored):
    assert replace(stored.procedure) == stored.procedure
    procedure = stored.procedure
    if isinstance(
        procedure, hf.BetaInterval
    ):  # zero returns biased its default, which now takes the kernel on such days
        procedure = replace(procedure, estimator="realized")
    again = procedure.run(*assets, n_resamples=39, rng=stored.seed, keep_replicates=True)
    assert repr(again).split("\n")[:2] == repr(stored).split("\n")[:2]
    new, old = again.to_pandas(), stored.to_pandas()
    drawn = [name for name in ("pvalue", "resamples_used", "low", "high") if name in old]
    assert_frame_equal(new.drop(columns=drawn), old.drop(columns=drawn), rtol=1e-6, atol=0)
    # These defaults now calibrate a day with zeros in another way. Elsewhere the draws are the same, in float32.
    if isinstance(procedure, hf.JumpTest | hf.GaussianityTest) and procedure.method is None:
        return
    if not isinstance(procedure, hf.JumpTest) or not isinstance(procedure.method, hf.FrictionBootstrap):
        assert_frame_equal(new[drawn], old[drawn], rtol=1e-3, atol=0)
        if stored.replicates is not None:
            assert_allclose(stored.replicates, again.replicates, rtol=1e-3, atol=1e-4)


@pytest.mark.parametrize("release", [each for each in RELEASES if each != RELEASE], ids=lambda path: path.name)
def test_a_later_releases_procedures_repeat_their_stored_results(release):
    if release.name == "53f1b5b":
        pytest.importorskip("numpy", minversion="2", reason="this release was recorded on NumPy 2")
    stored = pickle.loads(gzip.decompress((release / "objects.pickle.gz").read_bytes()))
    for assets, result in stored["runs"]:
        keeps = result.replicates is not None
        again = result.procedure.run(*assets, n_resamples=39, rng=result.seed, keep_replicates=keeps)
        assert_frame_equal(again.to_pandas(), result.to_pandas(), rtol=1e-3, atol=0)
    assert_array_equal(list(stored["days"]), list(STORED["days"]))


def test_stored_days_keep_their_returns_dates_and_times():
    days = STORED["days"]
    fresh = hf.intraday_returns(STORED["prices"], "10min", hours="09:30-16:00", tz="America/New_York")
    assert_allclose(list(days), list(fresh), rtol=1e-9)
    assert_array_equal(days.dates, fresh.dates)
    assert str(days[[3]].times(0)[0]) == "2024-07-11 09:40:00-04:00"
    assert [day.tolist() for day in STORED["undated days"]] == [[1, -2], [3]]


def test_a_stored_periodicity_adjusts_returns():
    pattern, day = STORED["periodicity"], STORED["days"][0]
    assert pattern == hf.Periodicity(pattern.factors)
    assert_allclose(pattern.adjust(day), day / pattern.factors)
    assert STORED["timed periodicity"] == hf.Periodicity([2, 1], np.array([580, 960], "m8[m]"))


def test_stored_cleaned_prices_models_and_errors_are_whole():
    fresh = hf.clean_trades(STORED["prices"])
    assert_series_equal(STORED["cleaned"].prices, fresh.prices)
    assert STORED["cleaned"].removed.items() <= fresh.removed.items()
    for model in STORED["models"]:
        assert type(model) is getattr(hf.simulate, type(model).__name__)
        assert set(vars(model)) == {field.name for field in fields(model)}
    assert [type(each) for each in STORED["errors"]] == [hf.InputError, hf.UnusableDayError, hf.HfbootWarning]
    assert STORED["errors"][1].status == "all zeros"


def test_stored_functions_and_classes_are_todays():
    today = {name: getattr(module, name) for module in MODULES for name in module.__all__}
    assert STORED["callables"].items() <= today.items()


@pytest.fixture
def copy(tmp_path, monkeypatch):
    shutil.copytree(RELEASE, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def report(source, out):
    as_then = ["--estimator", "realized", "--independent-days"]
    assert main(["report", source, "--every", "10min", *REPORT_FLAGS, *as_then, "--out", out]) == 0


def assert_columns_kept(old, new):
    recalibrated = old.filter(regex="^(jump|gaussianity)_pvalue(_adjusted)?$").columns
    assert_frame_equal(new[old.columns].drop(columns=recalibrated), old.drop(columns=recalibrated), rtol=1e-3, atol=0)
    assert new[recalibrated].stack().between(0, 1).sum() == old[recalibrated].size
    assert_allclose(new["jump_pvalue"], old["jump_pvalue"], atol=0.1)


@pytest.mark.usefixtures("copy")
def test_the_reports_columns_keep_their_meaning():
    old_table, old_json = pd.read_csv("days.csv"), json.loads(Path("days.json").read_text())
    for out in ("days.csv", "days.json"):
        report("prices/A.csv", out)
    new_json = json.loads(Path("days.json").read_text())
    assert_columns_kept(old_table, pd.read_csv("days.csv"))
    assert_columns_kept(pd.DataFrame(old_json["days"]), pd.DataFrame(new_json["days"]))
    assert set(old_json) <= set(new_json)
    assert old_json["settings"].keys() <= new_json["settings"].keys()


@pytest.mark.usefixtures("copy")
def test_a_stored_folder_of_parts_reads_and_takes_a_rerun():
    old = pd.read_parquet("parts")
    assert old["file"].value_counts().to_dict() == {"A.csv": 4, "B.csv": 4}
    Path("parts/part-B.csv.parquet").unlink()
    report("prices", "parts")
    assert_columns_kept(old.drop(columns="date"), pd.read_parquet("parts"))


def test_new_pickles_name_only_public_paths():
    modules = set()

    class Spy(pickle.Unpickler):
        def find_class(self, module, name):
            modules.add(module)
            return super().find_class(module, name)

    functions = [member for member in STORED["callables"].values() if not isinstance(member, type)]
    again = Spy(io.BytesIO(pickle.dumps(STORED | {"callables": functions}))).load()
    assert {module for module in modules if "hfboot" in module} == {module.__name__ for module in MODULES[:4]}
    assert again["days"].times(1).equals(STORED["days"].times(1))


def test_a_fresh_process_loads_old_pickles_without_importing_hfboot_first(tmp_path):
    (tmp_path / "objects").write_bytes(PICKLED)
    assert python("import pickle; print(len(pickle.load(open('objects', 'rb'))))", tmp_path) == f"{len(STORED)}\n"
