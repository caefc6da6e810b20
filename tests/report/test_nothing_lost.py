"""No run replaces prices or another run's results, and none ends well that did not finish."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from plain_prices import plain_prices
from pyarrow import parquet

import hfboot as hf
from hfboot.cli import main
from hfboot.report._files import Output, check_outputs
from hfboot.report._lock import only_writer

PRICES = plain_prices().rename("close").rename_axis("time")
FIRST, LATER = PRICES[: 79 * 5], PRICES[79 * 5 : 79 * 10]
FAST = ["--seed", "1", "--resamples", "39", "--workers", "1"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    save("in/A.csv", FIRST)
    save("in/B.csv", FIRST**2)


@pytest.fixture
def report(capsys):
    def report(line):
        status = main(["report", *FAST, *line.split()])
        return status, "".join(capsys.readouterr())

    return report


def save(path, prices):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    prices.to_csv(path)


def contents(folder="."):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "line",
    [
        "--out in/B.csv in/A.csv",
        "in/A.csv --market=~/in/B.csv --out in/B.csv",
        "in/A.csv --out=~/in/../in/A.csv",
        "in/A.csv --out link.csv",
        "in/A.csv --out other.parquet",
        "in/A.csv --out other.json",
        "in/A.csv --out other.html",
        "in/A.csv --out res/part-B.csv.parquet",
    ],
)
def test_only_a_report_is_replaced(report, line):
    report("in --out res")
    Path("link.csv").hardlink_to("in/B.csv") if sys.platform == "win32" else Path("link.csv").symlink_to("in/B.csv")
    FIRST.to_frame().to_parquet("other.parquet")
    Path("other.json").write_text('{"title": "mine"}')
    Path("other.html").write_text("<h1>Mine</h1>")
    before = contents()
    status, said = report(line)
    assert (status, "would overwrite" in said, contents()) == (1, True, before)


@pytest.mark.parametrize("out", ["days.csv", "days.parquet", "days.json", "days.html"])
def test_an_empty_file_and_an_earlier_report_may_be_replaced(report, out):
    Path(out).touch()
    assert report(f"in/A.csv --out {out}")[0] == 0
    first = Path(out).read_bytes()
    assert report(f"in/B.csv --out {out}")[0] == 0
    assert Path(out).read_bytes() != first


def test_two_outputs_cannot_be_one_file():
    with pytest.raises(hf.InputError, match="--out and --other name the same file"):
        check_outputs([Output("--out", Path("a.csv")), Output("--other", Path("in/../a.csv"))])


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ("in/A.csv", "later/A.csv", "another period"),
        ("in/A.csv", "elsewhere/A.csv", "other prices"),
        ("long.csv --symbol X", "long.csv --symbol Y", "the symbol 'X'"),
        ("wide.csv --price X", "wide.csv --price Y", "the column 'X'"),
    ],
)
def test_a_part_is_never_replaced_by_another_asset_or_period(report, first, second, message):
    save("later/A.csv", LATER)
    save("elsewhere/A.csv", FIRST**2)
    save("wide.csv", wide := pd.DataFrame({"X": FIRST, "Y": FIRST * 1.0001}))
    save("long.csv", wide.rename_axis(columns="symbol").stack().rename("close"))
    assert report(f"{first} --out res.1/")[0] == 0
    before = contents("res.1")
    status, said = report(f"{second} --out res.1/")
    assert (status, message in said, contents("res.1")) == (1, True, before)


def test_a_moved_and_grown_file_redoes_its_part(report):
    report("in --out res")
    shutil.move("in", "moved")
    save("moved/A.csv", pd.concat([FIRST, LATER]))
    assert "1 made, 1 already up to date" in report("moved --out res")[1]
    assert "2 made" in report("moved --out res --every 10min")[1]
    assert len(pd.read_parquet("res")) == 15


def test_parts_of_format_1_are_kept_beside_new_ones_and_guarded(report):
    shutil.copytree(Path(__file__).parents[1] / "released" / "4277db6" / "parts", "res")
    Path("in/B.csv").rename("in/C.csv")
    status, said = report("in --out res")
    assert (status, "another period, 2024-07-08 to 2024-07-11" in said, "'part-B.csv.parquet'" in said) == (
        1,
        True,
        True,
    )
    assert pd.read_parquet("res")["file"].value_counts().to_dict() == {"C.csv": 5, "A.csv": 4, "B.csv": 4}
    assert json.loads(parquet.read_schema("res/part-C.csv.parquet").metadata[b"hfboot"])["format"] == 2


def test_stray_parts_are_named_and_only_they_are_pruned(report):
    report("in --out res")
    FIRST.to_frame().to_parquet("res/part-0.parquet")
    Path("in/A.csv").unlink()
    assert "'part-A.csv.parquet'. They are still read with the rest. Pass --prune" in report("in --out res")[1]
    assert "and 0 of them have other settings" in report("in --out res")[1]
    assert "and 1 of them have other settings" in report("in --out res --every 10min")[1]
    assert "Removed 1 part" in report("in --out res --prune")[1]
    assert sorted(path.name for path in Path("res").glob("part-*")) == ["part-0.parquet", "part-B.csv.parquet"]
    Path("res/part-0.parquet").replace("res/part-B.csv.parquet")
    assert "which is not a part" in report("in --out res")[1]


def test_any_damaged_byte_of_a_part_is_noticed(report):
    report("in/A.csv --out res/")
    good = (part := Path("res/part-A.csv.parquet")).read_bytes()
    for at in range(0, len(good), len(good) // 25):
        part.write_bytes(good[:at] + bytes([good[at] ^ 1]) + good[at + 1 :])
        assert ("1 made" in report("in/A.csv --out res/")[1], part.read_bytes()) == (True, good), at


def test_a_folder_has_one_writer(report):
    with only_writer(Path("res")):
        assert report("in --out res") == (
            1,
            "hfboot: error: Another run is writing to res. Wait for it, or change --out.\n",
        )
    assert report("in --out res")[0] == 0


def test_one_asset_in_many_files(report):
    for date, day in FIRST.groupby(FIRST.index.date):
        save(f"days/A_{date}.csv", day)
        save(f"odd/{date:%a}.csv", day)
    for at, source in enumerate(("in/A.csv", "days", "odd --join")):
        assert report(f"{source} --out {at}.csv")[0] == 0
        assert_frame_equal(pd.read_csv(f"{at}.csv"), pd.read_csv("0.csv"))
    assert ["--join" in report(f"{source} --out res{source}")[1] for source in ("days", "odd", "in")] == [1, 1, 0]
    assert "The files or sheets hold 'A', 'B'" in report("in --join")[1]


@pytest.mark.parametrize(
    "flags",
    [
        "--every 5",
        "--hours 9",
        "--tz Mars",
        "--file-tz Mars",
        "--calendar X",
        "--count 0",
        "--date 7",
        "--bid b",
        "--resamples 5",
        "--market bad.csv",
    ],
)
def test_a_bad_option_fails_once_and_leaves_nothing(report, flags):
    Path("bad.csv").write_text("x")
    status, said = report(f"in --out res {flags}")
    assert (status, said.count("error:"), Path("res").exists()) == (1, 1, False)


def test_a_failure_tells_what_was_detected_and_names_a_break(report):
    save("lunch.csv", FIRST.drop(FIRST.between_time("11:35", "13:55").index))
    status, said = report("lunch.csv --hours 09:30-16:00")
    assert (status, "Detected: UTF-8 text" in said, "never moves from 11:30 to 13:55" in said) == (1, True, True)
    assert "Returns a day: 48" in report("lunch.csv")[1]


def test_coarse_bars_are_used_at_their_own_step_and_so_is_their_market(report):
    save("coarse.csv", FIRST[FIRST.index.minute % 15 == 0])
    status, said = report("coarse.csv --market in/B.csv")
    assert (status, "own step of 15min" in said, "Returns a day: 26" in said, "0.50 (0.50" in said) == (
        0,
        True,
        True,
        True,
    )


@pytest.mark.parametrize("flags", ["", "--stamp end", "--hours 09:30-16:00"])
def test_bars_stamped_at_their_end_use_their_opens(report, flags):
    save("bars.csv", pd.DataFrame({"open": FIRST.shift(), "close": FIRST}).between_time("09:35", "16:00"))
    assert report(f"bars.csv {flags} --out bars.json")[0] == report("in/A.csv --out A.json")[0] == 0
    assert json.loads(Path("bars.json").read_text())["days"] == json.loads(Path("A.json").read_text())["days"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows allows no such file names")
def test_names_reach_the_terminal_escaped(report):
    Path("in/bad\x1b[2J\n.csv").write_text("x")
    save("good\x1b[2J.csv", FIRST)
    said = report("in --out res\x1b")[1] + report("good\x1b[2J.csv --out days\x1b.csv")[1]
    assert ("\x1b" in said, "bad\\x1b[2J\\n.csv" in said) == (False, True)


def test_a_closed_pipe_does_not_stop_the_run_and_standard_input_is_read():
    command = [sys.executable, "-m", "hfboot", "report", *FAST]
    save("in/A.csv", FIRST.mask(FIRST.index == FIRST.index[5]))
    os.close((pipe := os.pipe())[0])
    assert subprocess.run([*command, "in", "--out", "res"], stdout=pipe[1], stderr=pipe[1]).returncode == 0
    os.close(pipe[1])
    assert len(pd.read_parquet("res")) == 10
    assert b"Days read: 5" in subprocess.check_output([*command, "-"], input=FIRST.to_csv().encode())


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore:Port .* is already in use")
@pytest.mark.parametrize(("is_lost", "message"), [(False, "has no workers. Start some"), (True, "was lost")])
def test_an_empty_or_lost_cluster_is_named(report, monkeypatch, is_lost, message):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("hfboot.report._workers._SECONDS_A_LOOK", 0.05)
    monkeypatch.setattr("hfboot.report._workers.SECONDS_WITHOUT_WORKERS", 60 * is_lost)
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster:
        if is_lost:
            monkeypatch.setattr("hfboot.report._workers.tell", lambda *_: cluster.close())
        status, said = report(f"in --out res --scheduler {cluster.scheduler_address}")
    assert (status, said.count("error:"), message in said) == (1, 1, True)


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows reserves names, and locks open files")
def test_a_reserved_name_is_refused_and_an_open_report_is_kept(report):
    assert "keeps the name nul.csv for a device" in report("in/A.csv --out nul.csv")[1]
    report("in/A.csv --out days.csv")
    before = contents()
    with Path("days.csv").open():
        assert "Close it if it is open" in report("in/B.csv --out days.csv")[1]
    assert contents() == before
