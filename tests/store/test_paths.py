"""Stores at URLs, and the stored format."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from bucket import serving
from deltalake import DeltaTable
from nightly import DATES, QUICK, all_rows, assert_same_rows, bars, on

import hfboot as hf
from hfboot.store._store import snapshot_of

MARKET = bars(DATES[5:8])
FORMAT_1 = Path(__file__).parent / "format_1"


def fed(path):
    store = hf.Store(path)
    for date in DATES[5:8]:
        store.update(on(MARKET, date), **QUICK)
    return store


@pytest.fixture(scope="module")
def in_a_folder(tmp_path_factory):
    return fed(tmp_path_factory.mktemp("plain") / "a store, 100% é")


def test_a_file_url_is_its_folder(in_a_folder, tmp_path):
    fed((tmp_path / "my store").as_uri() + "/")
    assert_same_rows(all_rows(hf.Store(tmp_path / "my store")), all_rows(in_a_folder))


def test_a_store_on_a_mock_of_s3_commits_by_conditional_writes(in_a_folder, monkeypatch):
    for name in list(os.environ):
        if name.upper().startswith("AWS_") or name.upper().endswith("_PROXY"):
            monkeypatch.delenv(name)
    with serving() as (server, settings):
        for name, value in settings.items():
            monkeypatch.setenv(name, value)
        store = fed("s3://bucket/risk/store")
        assert_same_rows(all_rows(store), all_rows(in_a_folder))
        assert_same_rows(all_rows(store, 0), all_rows(in_a_folder, 0))
        assert snapshot_of(store).panel().n_days == 3
    commits = [key for key in server.objects if "/days/_delta_log/" in key and key.endswith(".json")]
    assert len(commits) == 4
    assert set(commits) <= set(server.conditional)


def test_an_unknown_scheme_is_named():
    with pytest.raises(OSError, match="nowhere://store/.* cannot be"):
        hf.Store("nowhere://store").update(MARKET, **QUICK)


def fixture_market():
    return bars(symbols=("AAA", "SPY"), seed=3)


def test_a_store_of_format_1_opens_whole_and_goes_on(tmp_path):
    """`python tests/store/test_paths.py` wrote it. Never write it again: a change of format gets another version."""
    store = hf.Store(shutil.copytree(FORMAT_1 / "store", tmp_path / "store"))
    assert store.days().to_csv(index=False, lineterminator="\n") == (FORMAT_1 / "days.csv").read_text()
    assert store.jumps().to_csv(index=False, lineterminator="\n") == (FORMAT_1 / "jumps.csv").read_text()
    snapshot = snapshot_of(store)
    assert [profile.days for profile in snapshot.profiles().values()] == [20, 20]
    np.testing.assert_allclose(
        hf.measures.realized_variance(snapshot.panel()).ravel(), store.days()["realized_variance"], rtol=1e-12
    )
    before = store.days()
    assert store.update(on(fixture_market(), DATES[21]), workers=1) == 0
    assert store.update(on(fixture_market(), DATES[22]), workers=1) == 1
    pd.testing.assert_frame_equal(store.days(end=DATES[21]), before)
    assert set(store.days(start=DATES[22]).filter(like="status").stack()) == {"ok"}


def test_a_new_store_has_the_tables_of_format_1(tmp_path):
    hf.Store(tmp_path).update(on(fixture_market(), DATES[0]), market="SPY", resamples=39, workers=1)
    for name in ("days", "_nights", "_returns"):
        assert DeltaTable(tmp_path / name).schema() == DeltaTable(FORMAT_1 / "store" / name).schema()


def test_a_later_format_is_refused(tmp_path):
    path = shutil.copytree(FORMAT_1 / "store", tmp_path / "store")
    DeltaTable(path / "days").alter.set_table_description(json.dumps({"format": 2}))
    for call in (hf.Store(path).days, lambda: hf.Store(path).update(MARKET)):
        with pytest.raises(hf.InputError, match="format 2, and this release reads 1. Upgrade"):
            call()


if __name__ == "__main__":
    made = hf.Store(FORMAT_1 / "store")
    made.update(on(fixture_market(), *DATES[:22]), market="SPY", resamples=39, level=0.2)
    made.days().to_csv(FORMAT_1 / "days.csv", index=False, lineterminator="\n")
    made.jumps().to_csv(FORMAT_1 / "jumps.csv", index=False, lineterminator="\n")
