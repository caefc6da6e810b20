"""Whatever stops an update, readers see a whole night or none of it, and the next update completes."""

import json
import shutil
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from nightly import DATES, QUICK, all_rows, assert_same_rows, bars, on
from support import python

import hfboot as hf
from hfboot.store._store import snapshot_of
from hfboot.store._tables import Table

MARKET = bars(DATES[5:9])  # two nights of June, and two of July
OPTIONS = QUICK | {"questions": "jumps", "level": 0.5}
HERE = str(Path(__file__).parent)
needs_fork = pytest.mark.skipif(sys.platform != "linux", reason="the updates that are stopped run in forked processes")


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    """The store before July's first night, which merges June's files, and after it."""
    folder = tmp_path_factory.mktemp("faults")
    for date in DATES[5:7]:
        hf.Store(folder / "before").update(on(MARKET, date), **OPTIONS)
    on(MARKET, DATES[7]).to_parquet(folder / "night.parquet", index=False)
    hf.Store(shutil.copytree(folder / "before", folder / "after")).update(folder / "night.parquet", workers=1)
    return folder


def has_the_night(path, stores):
    """Check that every reader sees the store before or after, and that the next update completes."""
    store = hf.Store(path)
    has_it = store.days()["date"].nunique() == 3
    expected = hf.Store(stores / ("after" if has_it else "before"))
    assert_same_rows(all_rows(store), all_rows(expected))
    assert store.jumps().equals(expected.jumps())
    assert snapshot_of(store).nights() == snapshot_of(expected).nights()
    assert snapshot_of(store).panel().n_days == 2 + has_it
    store.update(stores / "night.parquet", workers=1)
    assert_same_rows(all_rows(store), all_rows(hf.Store(stores / "after")))
    assert snapshot_of(store).panel()["SPY"].lengths.tolist() == [78] * 3
    return has_it


def stopped_updates(stores, folder, how, points):
    code = f"import sys; sys.path.append({HERE!r}); import stopping; stopping.run({str(stores)!r}, {how!r}, {points})"
    return json.loads(python(code, folder))


@needs_fork
def test_kill_9_as_the_files_appear(stores, tmp_path):
    points = [1, 3, 5, 6, 7]  # each of three tables gets a file and then a commit; the seventh file is a merged one
    outcomes = stopped_updates(stores, tmp_path, "kill", points)
    assert outcomes[0]["code"] == -9
    assert {has_the_night(tmp_path / str(point), stores) for point in points} == {False, True}


@needs_fork
def test_a_disk_that_fills_at_each_write(stores, tmp_path):
    points = ["_returns", "_nights", "days", "compact"]
    *refused, merging = stopped_updates(stores, tmp_path, "fill", points)
    for table, outcome in zip(points, refused, strict=False):
        assert outcome["code"] == 1
        assert f"{table} cannot be written" in outcome["said"]
        assert outcome["said"].endswith("the free space.\n")
    assert merging["code"] == 0
    assert "small files were not merged" in merging["said"]
    assert [has_the_night(tmp_path / point, stores) for point in points] == [False, False, False, True]


@pytest.fixture
def side_by_side(monkeypatch):
    """Run two updates, which have both computed their rows before either commits."""
    barrier = threading.Barrier(2, timeout=120)
    waited = set()
    replace = Table.replace

    def together(*arguments):
        if threading.get_ident() not in waited:
            waited.add(threading.get_ident())
            barrier.wait()
        replace(*arguments)

    def run(store, *updates):
        with monkeypatch.context() as patch, ThreadPoolExecutor(2) as threads:
            patch.setattr(Table, "replace", together)
            return [threads.submit(store.update, source, **options) for source, options in updates]

    return run


@pytest.mark.parametrize("dates", [DATES[7:9], [DATES[7]] * 2], ids=["two nights", "the same night"])
@pytest.mark.parametrize("is_new", [False, True], ids=["old store", "new store"])
def test_two_updates_at_once_end_as_one_does(dates, is_new, stores, side_by_side, tmp_path):
    store = hf.Store(tmp_path / "both" if is_new else shutil.copytree(stores / "before", tmp_path / "both"))
    for update in side_by_side(store, *((on(MARKET, date), OPTIONS) for date in dates)):
        update.result()
    one = hf.Store(tmp_path / "one")
    one.update(on(MARKET, *dates, *([] if is_new else DATES[5:7])), **OPTIONS)
    assert_same_rows(all_rows(store), all_rows(one))
    assert snapshot_of(store).panel()["SPY"].lengths.tolist() == snapshot_of(one).panel()["SPY"].lengths.tolist()


def test_of_two_first_updates_with_different_seeds_one_is_refused(side_by_side, tmp_path):
    updates = side_by_side(hf.Store(tmp_path), *((on(MARKET, DATES[5 + at]), QUICK | {"rng": at}) for at in (0, 1)))
    (error,) = filter(None, (update.exception() for update in updates))
    assert "pinned other settings" in str(error)
    assert hf.Store(tmp_path).days()["date"].nunique() == 1
