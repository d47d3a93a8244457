"""Signals, sent to the command at awkward moments."""

import os
import random
import re
import signal
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import pytest

SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
CONVERT = ("convert", "pattern", "s.mov", "--quiet", "--frames", "100000")


def catches_signals(process):
    """Until it does, the interpreter is starting, and none of our code has run."""
    caught = re.search(r"SigCgt:\s*(\w+)", Path(f"/proc/{process.pid}/status").read_text())[1]
    return int(caught, 16) >> signal.SIGHUP - 1 & 1


def as_in_a_terminal():
    """A background job inherits an ignored SIGINT."""
    for number in SIGNALS:
        signal.signal(number, signal.SIG_DFL)


def cpu_seconds(process):
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


@pytest.mark.parametrize("seed", [*range(3), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 200))])
def test_a_signal_at_a_seeded_moment_of_a_cold_first_run(seed, tmp_path, tmp_path_factory, environment):
    """The moment is in processor time, so that it falls at the same stage however busy the machine is."""
    number, moment = SIGNALS[seed % 3], random.Random(seed).uniform(0, 1.2)
    cold = {"MESA_SHADER_CACHE_DISABLE": "true", "NUMBA_CACHE_DIR": str(tmp_path_factory.mktemp("numba"))}
    backend = ("fragment", "compute", "fragment", "native")[seed % 4]
    command = [sys.executable, "-m", "gpuext", *CONVERT, "--backend", backend]
    with subprocess.Popen(
        command, cwd=tmp_path, env=environment | cold, stderr=subprocess.PIPE, preexec_fn=as_in_a_terminal
    ) as process:
        try:
            while process.poll() is None and not (catches_signals(process) and cpu_seconds(process) >= moment):
                time.sleep(0.003)
            process.send_signal(number)
            said = process.communicate(timeout=120)[1].decode()
        finally:
            process.kill()
    assert (process.returncode, said, list(tmp_path.iterdir())) == (128 + number, "", [])


@pytest.fixture
def python(tmp_path, environment):
    def run(code, preexec_fn=as_in_a_terminal):
        command = [sys.executable, "-c", "import signal, sys, time\n" + textwrap.dedent(code)]
        options = {"capture_output": True, "text": True, "timeout": 120, "preexec_fn": preexec_fn}
        result = subprocess.run(command, cwd=tmp_path, env=environment, **options)
        return result.returncode, result.stdout, result.stderr

    return run


def test_ctrl_c_inside_the_compiler_leaves_the_library_usable(python):
    """moderngl's C code calls make_uniform, and would crash on an exception there."""
    assert python("""
        import _moderngl, gpuext
        make = _moderngl.make_uniform
        _moderngl.make_uniform = lambda *arguments: (signal.raise_signal(signal.SIGINT), make(*arguments))[1]
        vertex = "#version 330\\nuniform vec4 at; void main() { gl_Position = at; }"
        for backend in ("fragment", "compute"):
            ctx = gpuext.Context(backend)
            decode = lambda: gpuext.decode(bytes([1, 2, 3, 4]), "uyvy", (2, 1), channels="ycbcr", ctx=ctx)
            for call in (decode, lambda: gpuext.program(ctx, vertex_shader=vertex)):
                try:
                    call()
                except KeyboardInterrupt:
                    print("stopped")
        _moderngl.make_uniform = make
        print(decode().tolist())
    """) == (0, "stopped\n" * 4 + "[[[2, 1, 3], [4, 1, 3]]]\n", "")


def test_ctrl_c_anywhere_in_the_colour_arithmetic_is_a_keyboard_interrupt():
    from gpuext._descriptions import colour

    def interrupt(frame, event, _):
        nonlocal calls_left
        if (
            event == "call"
            and frame.f_code.co_filename.endswith("fractions.py")
            and (calls_left := calls_left - 1) == 0
        ):
            raise KeyboardInterrupt

    steps = [tuple(tuple(colour.Fraction(row + 1, column + 2) for column in range(5)) for row in range(4))] * 2
    for calls_left in range(1, 200, 7):  # noqa: B007
        before = sys.getprofile()
        with pytest.raises(KeyboardInterrupt):
            try:
                sys.setprofile(interrupt)
                colour.chain(*steps)
            finally:
                sys.setprofile(before)


def command_that(body):
    return f"""
import gpuext._cli.demo as module
from gpuext._cli.main import main
class Finalizer:
    def __del__(self):
        signal.raise_signal(signal.SIGTERM)
def busy():
    for _ in range(6000):
        time.sleep(0.01)
    print("not stopped")
def run(arguments):
{textwrap.indent(textwrap.dedent(body), "    ")}
module.add_arguments, module.run = lambda parser: None, run
sys.argv[1:] = ["demo"]
sys.exit(main())
"""


@pytest.mark.parametrize(
    "body",
    [
        "Finalizer(); busy()",
        "try: signal.raise_signal(signal.SIGTERM)\nexcept BaseException: pass\nbusy()",
        "try: signal.raise_signal(signal.SIGTERM)\nexcept BaseException: raise ImportError from None",
    ],
    ids=["in a finalizer", "caught", "turned into another error"],
)
def test_a_signal_whose_exception_is_lost_still_stops_the_command(python, body):
    assert python(command_that(body)) == (143, "", "")


def test_a_second_signal_does_not_cut_the_cleaning_up_short(python):
    body = "try: signal.raise_signal(signal.SIGHUP)\nfinally: signal.raise_signal(signal.SIGINT); print('clean')"
    assert python(command_that(body)) == (129, "clean\n", "")


def test_under_nohup_a_hangup_is_ignored(python):
    code = command_that("signal.raise_signal(signal.SIGHUP); print('done')")
    assert python(code, preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN)) == (0, "done\n", "")
