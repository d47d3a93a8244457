"""Threads, forks, signals, and the cache of machine code."""

import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import gpuext
from gpuext._backends import threads
from gpuext._backends.native.arrays import jobs
from gpuext._descriptions.arrays.large import reporting_to

HALVE = "print(gpuext.resize(np.arange(8, dtype='u1').reshape(2, 4) * 4, (2, 1)).tolist())"
HALVED = "[[10, 18]]"
LARGE = "image = np.full((1200, 1600, 3), 7, 'u1')\n"
WORKERS = "print(sum(thread.name == 'gpuext worker' for thread in __import__('threading').enumerate()))"


@pytest.mark.slow
@pytest.mark.parametrize("count", ["1", "5"])
def test_callers_on_many_threads_get_their_own_results(count, rng, monkeypatch):
    monkeypatch.setenv("GPUEXT_THREADS", count)
    monkeypatch.setenv("GPUEXT_BACKEND", "native")
    images = rng.integers(0, 64, (6, 600, 800, 3), np.uint8) * 4

    def check(image):
        for _ in range(5):
            halved = gpuext.resize(image, (400, 300))
            np.testing.assert_array_equal(halved, image.reshape(300, 2, 400, 2, 3).mean(axis=(1, 3)))
            np.testing.assert_array_equal(gpuext.warp(image, [[0, 1, 0], [1, 0, 0]], (600, 800)), image.swapaxes(0, 1))

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(check, images))


def test_shared_work_is_done_once_and_passes_on_an_error(monkeypatch):
    monkeypatch.setenv("GPUEXT_THREADS", "3")
    done, both = [], threading.Barrier(2, timeout=60)
    threads.share(lambda start, stop: done.extend(range(start, stop)), 1001, 1e9)
    assert sorted(done) == list(range(1001))

    def fail_in_a_worker(start, stop):
        both.wait()
        if threading.current_thread().name == "gpuext worker":
            raise MemoryError

    monkeypatch.setenv("GPUEXT_THREADS", "2")
    with pytest.raises(MemoryError):
        threads.share(fail_in_a_worker, 2, 1e6)


def test_threads_follow_the_affinity_or_the_variable(python):
    code = f"{LARGE}gpuext.resize(image, (900, 700))\n{WORKERS}"
    assert python(code, GPUEXT_THREADS=4) == "3"
    assert (
        python(f"import os; os.sched_setaffinity(0, [{min(os.sched_getaffinity(0))}])\n{code}", GPUEXT_THREADS="")
        == "0"
    )


@pytest.mark.parametrize("count", ["0", "two", "-1", "1e9", "99999"])
def test_a_bad_thread_count_is_named(count, monkeypatch, contexts):
    monkeypatch.setenv("GPUEXT_THREADS", count)
    with pytest.raises(gpuext.InputError, match="GPUEXT_THREADS"):
        gpuext.resize(np.zeros((1200, 1600, 3), np.uint8), (900, 700), ctx=contexts("native"))


def test_a_child_forked_from_a_busy_parent_has_threads_of_its_own(python):
    code = f"""
        import os, threading
        {LARGE}
        def work():
            return (gpuext.resize(image, (900, 700)) == 7).all()
        def toil():
            while not done:
                work()
        done = not work()
        (busy := threading.Thread(target=toil)).start()
        for _ in range(5):
            if os.fork() == 0:
                os._exit(0 if work() and threading.active_count() == 3 else 1)
            print(os.wait()[1])
        done = True
    """
    assert python(code, GPUEXT_THREADS=3).split() == ["0"] * 5


@pytest.mark.parametrize("shrink", [1, 9])
def test_long_work_reports_its_progress(shrink, contexts, monkeypatch):
    monkeypatch.setattr(jobs, "_SLAB_COST", 1000)
    image, heard = np.zeros((200 * shrink, 30 * shrink, 3), np.uint8), []
    with reporting_to(heard.append):
        gpuext.warp(image, [[1 / shrink, 0, 0.3], [0, 1 / shrink, 0]], (30, 200), ctx=contexts("native"))
    assert len(heard) > 1 and np.diff(heard).min() > 0 and heard[-1] == pytest.approx(1)


def test_ctrl_c_stops_long_work_part_way_and_leaves_the_back_end_usable(start):
    """The whole would take many minutes."""
    code = f"""
        import signal, threading, time
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores it
        image = np.full((64, 64, 3), 7, 'u1')
        out = np.lib.stride_tricks.as_strided(np.zeros(1 << 20, 'u1'), (60000, 60000, 3), (3, 3, 1))
        gpuext.warp(image, np.eye(3) / 3 + 0.01, (8, 8), border='repeat')
        def announce():
            while not out[0, 0, 0]:
                time.sleep(0.01)
            print('working', flush=True)
        threading.Thread(target=announce, daemon=True).start()
        try:
            gpuext.warp(image, [[0.2, 0.1, 0], [0, 0.2, 0]], (60000, 60000), border='repeat', out=out)
        except KeyboardInterrupt:
            print(out[-1, -1, -1])
        {HALVE}
    """
    process = start(code)
    assert process.stdout.readline() == "working\n", process.stderr.read()
    process.send_signal(signal.SIGINT)
    assert process.communicate(timeout=120)[0].splitlines() == ["0", HALVED]


@pytest.mark.slow
def test_eight_processes_fill_an_empty_cache_and_the_next_needs_no_compiler(start, python, tmp_path):
    processes = [start(HALVE, NUMBA_CACHE_DIR=tmp_path) for _ in range(8)]
    assert [process.communicate(timeout=600) for process in processes] == [(HALVED + "\n", "")] * 8
    kept = list(tmp_path.glob("gpuext/*/*"))
    assert sorted(path.name.split("-")[0] for path in kept) == ["halve", "make_rows"]
    code = f"{HALVE}\nprint('numba' in __import__('sys').modules)"
    assert python(code, NUMBA_CACHE_DIR=tmp_path).splitlines() == [HALVED, "False"]

    kept[0].write_bytes(kept[0].read_bytes()[:-9])
    kept[1].write_bytes(b"")
    assert python(code, NUMBA_CACHE_DIR=tmp_path).splitlines() == [HALVED, "True"]
    assert python(code, NUMBA_CACHE_DIR=tmp_path).splitlines() == [HALVED, "False"]


@pytest.mark.slow
def test_numbas_debugging_variables_do_no_harm(python, tmp_path):
    assert python(HALVE, NUMBA_CACHE_DIR=tmp_path, NUMBA_OPT=0, NUMBA_DISABLE_JIT=1, NUMBA_BOUNDSCHECK=1) == HALVED


@pytest.mark.slow
def test_nothing_is_written_to_the_install_and_no_cache_is_needed(python, tmp_path):
    """Permissions do not bind root, so the cache's place is under a file, and an audit hook sees what is opened."""
    (tmp_path / "file").touch()
    code = f"""
        import os, sys
        def audit(event, arguments):
            if event == 'os.mkdir' or (event == 'open' and arguments[2] & (os.O_WRONLY | os.O_RDWR)):
                print(arguments[0])
        sys.addaudithook(audit)
        {HALVE}
    """
    *written, result = python(code, NUMBA_CACHE_DIR=tmp_path / "file/cache", PYTHONDONTWRITEBYTECODE=1).splitlines()
    assert result == HALVED and written
    assert not any(Path(path).is_relative_to(Path(gpuext.__file__).parent) for path in written)


@pytest.mark.slow
@pytest.mark.parametrize("build", ["widest", "plainest"])
def test_the_code_for_other_processors(build, python, request, tmp_path):
    """What AVX-512 gets is portable IR too, so it is compiled for this processor. The plainest has no AVX."""
    widen = """
        from gpuext._backends.native import machine_code
        real = machine_code.processor
        machine_code.processor = lambda: ('', '+avx512bw')
        from gpuext._backends.native import vectors
        machine_code.processor = real
        assert vectors.LANES == 16
    """
    names = ("resize[rgb]", "resize[codes]", "warp[rgb]", "transfers[v210]")
    tests = [f"{request.path.with_name('test_bounds.py')}::test_{name}" for name in names]
    code = f"""
        import pytest
        raise SystemExit(pytest.main({tests!r}))
    """
    variables = {"NUMBA_CPU_NAME": "generic"} if build == "plainest" else {}
    assert "4 passed" in python(widen * (build == "widest") + code, NUMBA_CACHE_DIR=tmp_path, **variables)
