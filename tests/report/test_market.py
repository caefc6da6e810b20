"""Many files, on local cores and on a Dask cluster of separate processes."""

import os
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest
from catalogue import BOOTSTRAPPED, assert_identical, each, run
from pandas.testing import assert_frame_equal
from plain_prices import plain_prices
from support import gaussian_days

from hfboot.cli import main
from hfboot.report._source import Source

PRICES = plain_prices().rename("close").rename_axis("time")
FILES, DAYS = 12, 20


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in" / "deep").mkdir(parents=True)
    for at in range(FILES):
        PRICES[79 * DAYS * at :][: 79 * DAYS].to_csv(f"in/{'deep/' * (at % 2)}{at // 2}.csv")
    return tmp_path


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path_factory.mktemp("dask"))}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore:Port .* is already in use")


def parts(folder):
    return {path.name: path.stat().st_ino for path in folder.glob("part-*")}


def test_a_part_for_each_file_and_a_rerun_does_only_what_changed(folder, capsys):
    (folder / "in" / "bad.csv").write_text("no prices here")
    assert main(["report", "in", "--out", "out", "--resamples", "99"]) == 1
    printed, first = capsys.readouterr(), parts(folder / "out")
    assert "12 made, 0 already up to date, 1 failed" in printed.out
    assert "bad.csv: bad.csv has no rows" in printed.err
    table = pd.read_parquet("out")
    main(
        [
            "report",
            "in/deep/2.csv",
            "--resamples",
            "99",
            "--seed",
            printed.out.split("Seed ")[1].split(".")[0],
            "--out",
            "one.parquet",
        ]
    )
    own = table[table.pop("file") == "deep/2.csv"].reset_index(drop=True)
    assert_frame_equal(own, pd.read_parquet("one.parquet"))

    (folder / "in" / "bad.csv").unlink()
    (folder / "out" / "part-1.csv.parquet").write_text("damaged")
    (folder / "out" / "part-2.csv.parquet").unlink()
    (PRICES[:790] * 2).to_csv("in/0.csv")
    os.utime("in/3.csv")
    assert main(["report", "in", "in/4.csv", "--out", "out", "--resamples", "99"]) == 0
    assert "3 made, 9 already up to date" in capsys.readouterr().out
    assert parts(folder / "out")["part-3.csv.parquet"] == first["part-3.csv.parquet"]
    assert main(["report", "in", "--out", "out", "--resamples", "199"]) == 0
    assert "12 made" in capsys.readouterr().out


def test_the_market_is_read_once_and_again_when_it_changes(folder, monkeypatch, capsys):
    read, load = [], Source.load
    monkeypatch.setattr(Source, "load", lambda source, path, *_: read.append(path.name) or load(source, path))
    arguments = ["report", "in/deep", "--market", "market.csv", "--out", "out", "--resamples", "99", "--workers", "1"]
    for power in (1, 2):
        (PRICES**power).to_csv("market.csv")
        assert main(arguments) == 0
        assert "6 made" in capsys.readouterr().out
        assert read.count("market.csv") == power
        assert pd.read_parquet("out")["beta"].to_numpy() == pytest.approx(1 / power)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("in", "--out must name a folder"),
        ("in --out days.csv", "--out must name a folder"),
        ("in --out in", "folder of prices"),
        ("in/0.csv in/deep/0.csv --out out", "Two files"),
        ("in --market nowhere.csv --out out", "no file nowhere.csv"),
    ],
)
def test_refusals(arguments, message, capsys):
    assert main(["report", *arguments.split()]) == 1
    assert message in capsys.readouterr().err


@each(BOOTSTRAPPED[::3])
def test_a_dask_executor_gives_the_same_bits(procedure, client):
    for returns, count in ((gaussian_days(60, 83), 499), (gaussian_days(83), 40_001)):
        options = {"n_resamples": count, "keep_replicates": True}
        assert_identical(
            run(procedure, returns, workers=client.get_executor(), **options), run(procedure, returns, **options)
        )


@pytest.mark.parametrize("victim", ["worker", "command"])
def test_nothing_is_lost_or_doubled_when_one_is_killed(victim, client, folder):
    arguments = ["report", "in", "--seed", "1", "--resamples", "3999"]
    remote = [sys.executable, "-m", "hfboot", *arguments, "--out", "out", "--scheduler", client.scheduler.address]
    client.wait_for_workers(2)
    workers = list(client.run(os.getpid).values())
    with subprocess.Popen(remote, stdout=subprocess.DEVNULL) as command:
        while not parts(folder / "out") and command.poll() is None:
            time.sleep(0.005)
        os.kill(workers[0] if victim == "worker" else command.pid, signal.SIGKILL)
        early = parts(folder / "out")
    assert 0 < len(early) < FILES
    assert command.returncode == (0 if victim == "worker" else -signal.SIGKILL)
    subprocess.run(remote, check=True, stdout=subprocess.DEVNULL)
    assert early.items() < parts(folder / "out").items()
    assert main([*arguments, "--out", "local"]) == 0
    assert len(pd.read_parquet("out")) == FILES * DAYS
    assert_frame_equal(pd.read_parquet("out"), pd.read_parquet("local"))


def start_on_two_processes(folder):
    for at in range(FILES, 40):
        (folder / "in" / f"copy{at}.csv").write_bytes((folder / "in" / "0.csv").read_bytes())
    command = [sys.executable, "-m", "hfboot", "report", "in", "--seed", "1", "--workers", "2", "--out", "out"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def test_processes_give_what_threads_give(folder):
    assert "40 made" in start_on_two_processes(folder).communicate()[0]
    assert main(["report", "in", "--seed", "1", "--out", "by threads"]) == 0
    assert_frame_equal(pd.read_parquet("out"), pd.read_parquet("by threads"))


def test_a_killed_local_worker_fails_no_file(folder):
    psutil = pytest.importorskip("psutil")
    command = start_on_two_processes(folder)
    while not parts(folder / "out") and command.poll() is None:
        time.sleep(0.005)
    next(each for each in psutil.Process(command.pid).children() if "spawn_main" in " ".join(each.cmdline())).kill()
    assert len(parts(folder / "out")) < 40
    assert "40 made, 0 already up to date, 0 failed" in command.communicate(timeout=120)[0]


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize(("name", "code"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_no_process_outlives_the_command(name, code, folder):
    command = start_on_two_processes(folder)
    while not parts(folder / "out") and command.poll() is None:
        time.sleep(0.005)
    command.send_signal(getattr(signal, name))
    # The workers hold its pipes, which therefore close only once all of them have ended.
    assert "Traceback" not in command.communicate(timeout=60)[1]
    assert command.returncode == code
