"""What ``kept.py`` recorded of each release since 0.3.0 opens whole, and still does what it did."""

import gzip
import json
import pickle
import shutil
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from released import kept, write
from released.answers import answers, assert_answers

import hfboot as hf
from hfboot.cli import main

HERE = Path(__file__).parent
# Today's version is recorded afresh until it has a folder.
RELEASES = sorted({hf.__version__, *(path.parent.name for path in HERE.glob("*/kept.pickle.gz"))})
# Answers are kept to seven digits. What is computed again may rest on float32 draws, or on an optimizer.
AS_STORED = 1e-6
AS_COMPUTED = 1e-3
pytestmark = pytest.mark.filterwarnings("ignore::hfboot.HfbootWarning")


@pytest.fixture(scope="module", params=RELEASES)
def release(request, tmp_path_factory):
    if (HERE / request.param).is_dir():
        return HERE / request.param
    folder = tmp_path_factory.mktemp("release")
    write.write(folder)
    return folder


@pytest.fixture(autouse=True)
def in_a_copy(release, tmp_path, monkeypatch):
    shutil.copytree(release, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def stored(release):
    return pickle.loads(gzip.decompress((release / "kept.pickle.gz").read_bytes()))


@pytest.fixture(scope="module")
def then(release):
    return json.loads(gzip.decompress((release / "answers.json.gz").read_bytes()))


def test_each_pickled_object_holds_and_gives_what_it_did(stored, then):
    data, objects, _ = stored
    for name, each in objects.items():
        assert_answers(each, then[name]["held"], AS_STORED, name)
        assert_answers(kept.use(each, data), then[name]["gave"], AS_COMPUTED, name)
        assert repr(each)


def test_each_pickled_result_is_whole_and_its_procedure_repeats_it(stored, then):
    _, _, runs = stored
    for name, (procedure, assets, result) in runs.items():
        assert_answers(result, then[name]["held"], AS_STORED, name)
        assert_answers(kept.run(procedure, assets), then[name]["held"], AS_COMPUTED, name)
        assert result.summary()


@pytest.mark.parametrize(("name", "kind"), kept.JSON_FORMS.items())
def test_a_json_form_holds_and_gives_what_it_did(name, kind, stored, then):
    loaded = kind.from_json(Path(name).read_text("utf-8"))
    assert_answers(loaded, then[name]["held"], AS_STORED)
    assert_answers(kept.use(loaded, stored[0]), then[name]["gave"], AS_COMPUTED)


def test_a_markets_profiles_load_from_json(then):
    assert_answers(hf.Profile.from_json(Path("profiles.json").read_bytes()), then["profiles"]["held"], AS_STORED)


@pytest.mark.filterwarnings("ignore:Python 3.14 will:DeprecationWarning")  # of unpacking with no filter
def test_a_store_reads_feeds_a_monitor_takes_its_next_night_and_shows_it(stored, then):
    shutil.unpack_archive("store.tar.xz", "store")
    store = hf.Store("store")
    assert_answers(kept.store_contents(store), then["store"]["held"], AS_STORED)
    assert_answers(kept.use_store(store, stored[0]), then["store"]["gave"], AS_COMPUTED)
    assert main(["show", "store", "--out", "morning.html"]) == 0


def table_in(name):
    if name.endswith(".json"):
        return pd.DataFrame(json.loads(Path(name).read_text("utf-8"))["days"])
    return pd.read_csv(name) if name.endswith(".csv") else pd.read_parquet(name)


@pytest.mark.parametrize("outputs", kept.COMMANDS, ids=" and ".join)
def test_the_command_takes_its_earlier_files_and_their_columns_keep_their_meaning(outputs):
    old = {name: table_in(name) for name in outputs}
    if outputs == ("market",):
        min(Path("market").glob("*.parquet")).unlink()
    assert main(kept.COMMANDS[outputs]) == 0
    for name, table in old.items():
        assert len(table)
        assert_frame_equal(table_in(name)[table.columns], table, rtol=AS_COMPUTED, atol=1e-12)


def test_a_lost_or_changed_answer_is_noticed(stored):
    session = stored[1]["session"]
    for wrong in ({"/lost": [1]}, {"/calendar": ["XLON"]}):
        with pytest.raises(AssertionError):
            assert_answers(session, answers(session) | wrong, AS_STORED)
    with pytest.raises(AssertionError):
        assert_answers({"share": 1e-8}, answers({"share": 1.01e-8}), AS_COMPUTED)
