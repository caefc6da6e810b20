"""Promises 4 and 5: a good guest in another program's process, whose memory does not grow with the job."""

import _thread
import signal
import sys
import threading
import tracemalloc

import numpy as np
import pytest
from catalogue import BOOTSTRAPPED, each, run
from support import gaussian_days, python

import hfboot as hf
from hfboot._engine import draws


def test_import_loads_no_heavy_library(tmp_path):
    code = "import sys; from hfboot import *; print(sorted({'pandas', 'scipy', 'pyarrow'} & set(sys.modules)))"
    assert python(code, tmp_path) == "[]\n"


def test_a_missing_extra_is_named(tmp_path):
    code = "import sys; sys.modules['pandas'] = None; import hfboot; hfboot.read_prices('prices.csv')"
    with pytest.raises(AssertionError, match=r"needs pandas.*hfboot\[data\]"):
        python(code, tmp_path)


@each(BOOTSTRAPPED)
def test_nothing_is_left_behind_or_printed(procedure, capfd):
    threads, errors, state = threading.enumerate(), np.geterr(), np.random.get_state()  # noqa: NPY002
    run(procedure, gaussian_days(300, 78), workers=2, rng=None)
    assert (threading.enumerate(), np.geterr()) == (threads, errors)
    assert str(np.random.get_state()) == str(state)  # noqa: NPY002
    assert capfd.readouterr() == ("", "")
    smallest = np.array([1], dtype=np.uint64).view(float)
    assert (smallest * 3).view(np.uint64) == 3, "subnormals are flushed"


def test_progress_counts_the_days(capsys):
    calls = []
    run(hf.JumpTest(), gaussian_days(4000, 78), progress=lambda *counts: calls.append(counts))
    assert len(calls) > 1
    assert calls[-1] == (4000, 4000)
    run(hf.JumpTest(), gaussian_days(3, 78), progress=True)
    assert capsys.readouterr().err.endswith("3 of 3\n")


def test_the_kernel_releases_the_gil(tmp_path):
    # With switching turned off, the main thread runs before the kernel ends only if the kernel lets it.
    code = """
        import sys, threading, numpy as np
        from hfboot._engine.draws import Plan, run_kernel
        plan = Plan("iid_variance", 4000, {"excess_shares": np.ones((1, 4000), np.float32), "take_logs": False})
        keys, order = np.zeros((1, 4), np.uint32), []
        sys.setswitchinterval(1000)
        thread = threading.Thread(target=lambda: (run_kernel(plan, keys, 0, 50_000), order.append("kernel")))
        thread.start()
        order.append("main")
        thread.join()
        print(order)
    """
    assert python(code, tmp_path) == "['main', 'kernel']\n"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no fork")
def test_threads_work_after_fork(tmp_path):
    code = """
        import os, numpy as np, hfboot as hf
        days = np.random.default_rng(0).standard_normal((200, 78))
        before = hf.JumpTest().run(days, rng=1, workers=2).pvalue
        if (child := os.fork()) == 0:
            os._exit(7 if (hf.JumpTest().run(days, rng=1, workers=2).pvalue == before).all() else 1)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
    """
    assert python(code, tmp_path) == "7\n"


@pytest.fixture
def sigint():
    # A job that a shell starts in the background ignores Ctrl-C.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(("shape", "n_resamples"), [((20_000, 390), 999), ((23_400,), 10**6), ((3, 23_400), 10**6)])
def test_ctrl_c_stops_after_a_few_short_kernel_calls(shape, n_resamples, workers, monkeypatch, sigint):
    work, kernel = [], draws.run_kernel

    def counted(plan, keys, first, count, *rest, **options):
        streams = min(len(keys), plan.banks)
        work.append((streams + (len(keys) - streams) // 12) * plan.length * count / options.get("parts", 1))
        if len(work) == 3:
            _thread.interrupt_main()
        return kernel(plan, keys, first, count, *rest, **options)

    monkeypatch.setattr(draws, "run_kernel", counted)
    days, threads = gaussian_days(*shape), threading.enumerate()
    with pytest.raises(KeyboardInterrupt):
        hf.JumpTest().run(days, n_resamples=n_resamples, workers=workers)
    assert max(work) <= 1.1 * draws.CALL_BUDGET
    assert len(work) <= 20
    assert threading.enumerate() == threads


@each([hf.JumpTest(), hf.VarianceInterval()])
def test_memory_does_not_grow_with_days_times_replicates(procedure):
    def peak(n_days):
        days = gaussian_days(n_days, 12)
        tracemalloc.start()
        run(procedure, days, n_resamples=1999)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    # Keeping the replicates would add 8,000 bytes a day.
    assert (peak(15_000) - peak(5000)) / 10_000 < 400
