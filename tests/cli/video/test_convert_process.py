"""`gpuext convert` as a process: pipes, signals, a terminal, a disk that fills, no GL, and memory."""

import contextlib
import fcntl
import os
import pty
import re
import resource
import signal
import struct
import subprocess
import sys
import termios
import time

import pytest

RAW = ("--format", "uyvy", "--size", "64x32")
FRAME = bytes(range(16, 144)) * 32


@pytest.fixture
def start(tmp_path, environment):
    processes = []

    def begin(*arguments, **options):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        command = [sys.executable, "-m", "gpuext", "convert", *arguments]
        processes.append(subprocess.Popen(command, cwd=tmp_path, env=environment, **pipes | options))
        return processes[-1]

    yield begin
    for process in processes:
        with contextlib.suppress(BrokenPipeError), process:  # closes its pipes
            process.kill()


@pytest.mark.parametrize("type", [(), ("--type", "mkv"), ("--type", "mov")], ids=str)
def test_through_pipes_and_back(command, type):
    there = command("convert", "-", "-", *RAW, *type, input=FRAME * 3).stdout
    assert there.startswith(b"YUV4MPEG2 W64 H32") == (type == ())
    assert command("convert", "-", "-", "--to", "uyvy", input=there).stdout == FRAME * 3


@pytest.mark.parametrize("type", ["y4m", "mkv", "png"])
def test_a_closed_pipe_ends_quietly(start, type):
    process = start("pattern", "-", "--type", type, "--frames", "200", "--quiet")
    assert process.stdout.read(10)
    process.stdout.close()
    said = process.stderr.read().decode()
    assert process.wait() == 0
    assert "error" not in said.lower()


@pytest.mark.parametrize(
    ("name", "number", "container"),
    [("a.y4m", signal.SIGINT, False), ("a.mov", signal.SIGTERM, False), ("a.mkv", signal.SIGINT, True)],
)
def test_an_interruption_leaves_nothing(start, command, tmp_path, name, number, container):
    data = FRAME * 300
    if container:  # so that the signal comes while FFmpeg waits for more
        data = command("convert", "-", "-", *RAW, "--type", "mkv", input=data).stdout
    process = start("-", name, "--quiet", *(() if container else RAW))
    process.stdin.write(data)
    process.stdin.flush()
    while not any(tmp_path.iterdir()):
        assert process.poll() is None
        time.sleep(0.02)
    assert not (tmp_path / name).exists()
    process.send_signal(number)
    assert process.wait(60) == 128 + number
    assert process.stderr.read() == b""
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", ["a.uyvy", "a.mov", "a.mkv", "a.tiff"])
def test_a_full_disk_keeps_the_old_file(start, tmp_path, name):
    (tmp_path / name).write_bytes(b"old")
    process = start(
        "pattern", name, "--overwrite", "--quiet", "--backend", "cpu", "--size", "320x180",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000)),
    )  # fmt: skip
    assert process.communicate()[1].decode().splitlines()[-1] == f"gpuext: error: {name}: File too large"
    assert process.returncode == 1
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {name: b"old"}


def test_redirection_does_not_make_the_input_its_own_output(start, tmp_path):
    path = tmp_path / "a.uyvy"
    path.write_bytes(FRAME)
    with path.open("rb") as reading, path.open("ab") as appending:
        for process in (
            start("-", "a.uyvy", "--overwrite", *RAW, stdin=reading),
            start("a.uyvy", "-", *RAW, stdout=appending),
        ):
            assert b"is also an input" in process.communicate()[1]
    assert path.read_bytes() == FRAME


def test_a_terminal_gets_a_progress_bar_and_no_video(start):
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    assert start("pattern", "a.uyvy", "--size", "64x32", "--frames", "7", stderr=theirs).wait() == 0
    os.write(theirs, b"END")
    shown = b""
    while not shown.endswith(b"END"):
        shown += os.read(ours, 4096)
    assert b"7/7" in shown
    assert b"standard output is a terminal" in start("pattern", "-", stdout=theirs).communicate()[1]
    assert b"standard input is a terminal" in start("-", "b.y4m", stdin=theirs).communicate()[1]
    os.close(ours)
    os.close(theirs)


def test_without_gl_auto_falls_back_and_a_named_back_end_fails(command, tmp_path, environment, no_gl):
    result = command("convert", "-", "-", *RAW, "--to", "yuyv", input=FRAME, env=no_gl)
    assert result.stdout[:4] == bytes([17, 16, 19, 18])
    assert result.stderr == ""  # native needs no GL
    script = "import sys; sys.modules['numba'] = None; from gpuext._cli.main import main; sys.exit(main())"
    arguments = [sys.executable, "-c", script, "convert", "-", "-", *RAW, "--to", "yuyv"]
    without_numba = subprocess.run(arguments, input=FRAME, env=environment | no_gl, capture_output=True, check=True)
    assert without_numba.stdout == result.stdout
    (warning,) = without_numba.stderr.decode().splitlines()
    assert "cpu back end" in warning
    assert "install" in warning
    result = command("convert", "-", "a.y4m", *RAW, "--backend", "fragment", input=FRAME, env=no_gl, status=1)
    assert len(result.stderr.splitlines()) == 1
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
@pytest.mark.parametrize("output", [("--to", "v210"), ("--type", "mov")], ids=str)
def test_memory_does_not_grow_with_the_frames(environment, output):
    # Not ru_maxrss, which a child inherits from this process.
    script = "from gpuext._cli.main import main; assert main() == 0; print(open('/proc/self/status').read())"

    def peak_kib(frames):
        arguments = ("/dev/zero", "/dev/null", "--format", "uyvy", "--size", "640x360", "--frames", frames, *output)
        status = subprocess.check_output([sys.executable, "-c", script, "convert", *arguments], env=environment)
        return int(re.search(rb"VmHWM:\s*(\d+)", status)[1])

    peak_kib("1")  # fills the driver's shader cache: compiling takes memory
    # Keeping the frames would take 400,000 KiB more.
    assert peak_kib("1000") - peak_kib("100") < 10_000


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1"])
def test_dev_stdout_is_standard_output(start, tmp_path, name):
    (tmp_path / "a.uyvy").write_bytes(FRAME)
    (tmp_path / "all").write_bytes(b"old")
    with (tmp_path / "all").open("ab") as appending:
        assert start("a.uyvy", name, *RAW, "--to", "uyvy", "--overwrite", stdout=appending).wait() == 0
    assert (tmp_path / "all").read_bytes() == b"old" + FRAME
