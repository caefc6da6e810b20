"""Run updates that are killed, or that run out of disk, each in a fork of this process and on a copy of one store.

The threads of deltalake do not survive a fork, so this process must never open a table itself.
"""

import json
import os
import resource
import shutil
import signal
import sys
from pathlib import Path

import hfboot as hf
from hfboot.cli import main
from hfboot.store import _update  # noqa: F401 (so that the forks need not import it)
from hfboot.store._tables import Table


def run(stores, how, points):
    hf.load_panel(f"{stores}/night.parquet")  # which builds the calendar
    print(json.dumps([_stopped(Path(stores), how, point) for point in points]))


def _stopped(stores, how, point):
    path = shutil.copytree(stores / "before", str(point))
    before = _count_files(path)
    reading, writing = os.pipe()
    child = os.fork()
    if not child:
        os.dup2(writing, 1)
        os.dup2(writing, 2)
        if how == "fill":
            _fill_the_disk_at(point)
        code = main(["update", path, str(stores / "night.parquet"), "--workers", "1"])
        sys.stdout.flush()
        os._exit(code)
    os.close(writing)
    while how == "kill" and not os.waitid(os.P_PID, child, os.WEXITED | os.WNOHANG | os.WNOWAIT):
        if _count_files(path) >= before + point:
            os.kill(child, signal.SIGKILL)
    with os.fdopen(reading) as pipe:
        return {"said": pipe.read(), "code": os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])}


def _count_files(path):
    return sum(len(names) for _, _, names in os.walk(path))


def _fill_the_disk_at(point):
    """From that step on, the system refuses to write beyond a file's first bytes."""
    step = "compact" if point == "compact" else "_write"
    method = getattr(Table, step)

    def filling(table, *arguments, **options):
        if point in (step, table.name):
            resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
        method(table, *arguments, **options)

    setattr(Table, step, filling)
