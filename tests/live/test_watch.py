import json
import os
import shutil
import signal
import subprocess
import sys
import warnings

import pandas as pd
import pytest
from feeds import ticks_of, whole

import hfboot as hf
from hfboot.cli import main
from hfboot.live._lines import Lines

pytest.importorskip("deltalake")
POSIX = pytest.mark.skipif(os.name == "nt", reason="needs signals, and waiting on a pipe")
PAST = pd.bdate_range("2024-09-16", periods=22)
TODAY = ticks_of(["2024-10-22"], seed=1, jumps=3, counts=(1000, 1000))


def update(store, ticks):
    with warnings.catch_warnings(action="ignore", category=hf.HfbootWarning):
        hf.Store(store).update(ticks, hours="09:30-16:00", every="5min", questions=["jumps"], workers=1)


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    path = tmp_path_factory.mktemp("live") / "store"
    update(path, ticks_of(PAST, counts=(1000, 1000)))
    return str(path)


@pytest.fixture(scope="module")
def expected(store):
    alarms = whole(hf.LiveMonitor.fit(hf.Store(store)), TODAY)
    assert len(alarms) >= 4
    return [alarm | {"time": alarm["time"].isoformat()} for alarm in alarms]


def as_csv(ticks):
    return ticks.to_csv(index=False, header=False).encode()


@pytest.fixture
def watch(store, tmp_path, monkeypatch, capsys):
    def run(data, *flags, status=0, store=store):
        (tmp_path / "input").write_bytes(data)
        with (tmp_path / "input").open() as file:
            monkeypatch.setattr(sys, "stdin", file)
            assert main(["watch", str(store), *map(str, flags)]) == status
        out, errors = capsys.readouterr()
        return list(map(json.loads, out.splitlines())), errors

    return run


def started(store, state):
    command = [sys.executable, "-m", "hfboot", "watch", store, "--state", str(state)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE, bufsize=0)


def test_csv_and_json_give_the_monitors_alarms_and_bad_lines_are_counted(watch, expected):
    assert watch(TODAY[["price", "time", "symbol"]].assign(size=1).to_csv(index=False).encode())[0] == expected
    records = [json.dumps({"time": t.value, "symbol": s, "price": p}).encode() for t, s, p in TODAY.values]
    records[700:700] = [b"{", b"\xff\xfe", b"", b'{"time": 1}', b"[" * 9999, b"x" * 10**5, b'[[1], "A", 2]', b"a,A,1"]
    alarms, errors = watch(b"\n".join(records))
    assert alarms == expected
    assert "6 bad line" in errors
    assert "1 bad time" in errors


def test_lines_may_be_cut_anywhere_between_reads():
    data = '\ufeffSymbol,Price,Time\r\n"É, B",1.5,t\r\nshort,1\n{"timestamp": 5, "ticker": 7, "price": 2}\n'.encode()
    lines = Lines()
    found = [tick for place in range(len(data)) for tick in lines.ticks(data[place : place + 1])]
    assert (found, lines.bad) == ([("t", "É, B", "1.5"), (5, "7", 2)], 1)


def test_a_feed_that_ends_in_mid_line_is_resumed_with_no_loss(watch, expected, tmp_path):
    flags = "--state", tmp_path / "state.json"
    cut = as_csv(TODAY[:1001])
    first, errors = watch(cut[: cut.rindex(b",") + 2], *flags)
    assert "1 bad line" in errors
    assert "mid-day, with --level 0.05" in watch(b"", *flags, "--level", 0.01, status=1)[1]
    assert first + watch(as_csv(TODAY[900:]), *flags)[0] == expected


def test_the_next_morning_fits_anew_and_takes_up_the_clock(watch, store, tmp_path):
    state = tmp_path / "state.json"
    own = shutil.copytree(store, tmp_path / "store")
    assert watch(as_csv(TODAY), "--state", state, "--level", 0.1, store=own)[0]
    update(own, TODAY)
    assert watch(as_csv(TODAY), "--state", state, store=own)[0] == []
    fitted = json.loads(state.read_text())["fitted"]
    assert (fitted["fitted_to"], fitted["level"]) == ("2024-10-22", 0.1)


def test_another_file_is_not_overwritten(watch, tmp_path):
    (tmp_path / "notes.json").write_text("{}")
    assert "not the JSON of a LiveMonitor" in watch(b"", "--state", tmp_path / "notes.json", status=1)[1]
    assert (tmp_path / "notes.json").read_text() == "{}"
    assert "no folder" in watch(b"", "--state", tmp_path / "none" / "state.json", status=1)[1]


@POSIX
def test_a_quiet_feed_gets_its_alarm_at_once_and_sigterm_keeps_the_state(watch, store, expected, tmp_path):
    end = pd.Timestamp(expected[0]["time"])
    ticks = TODAY[TODAY["time"] <= end]
    last = ticks[-1:].assign(time=end)
    with started(store, tmp_path / "state.json") as process:
        process.stdin.write(as_csv(ticks) + as_csv(last))
        first = json.loads(process.stdout.readline())  # no later tick has come
        process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 0
        rest = list(map(json.loads, process.stdout.read().splitlines()))
    assert [first, *rest, *watch(as_csv(TODAY), "--state", tmp_path / "state.json")[0]] == expected


@POSIX
def test_a_closed_pipe_ends_it_and_loses_no_alarm(watch, store, expected, tmp_path):
    with started(store, tmp_path / "state.json") as process:
        process.stdout.close()
        process.stdin.write(as_csv(TODAY[:1000]))
        assert process.wait(60) == 1
        errors = process.stderr.read().decode()
    assert "closed its pipe" in errors
    assert "Traceback" not in errors
    assert watch(as_csv(TODAY), "--state", tmp_path / "state.json")[0] == expected
