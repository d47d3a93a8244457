"""Standard streams that are closed, full, in a narrow encoding, or Windows's pipes."""

import errno
import os
import subprocess
import sys

import pytest

from gpuext._cli import conform
from gpuext._cli.main import main

RAW = "--format uyvy --size 2x1 --backend cpu --quiet"


@pytest.fixture
def shell(tmp_path, environment):
    (tmp_path / "a.uyvy").write_bytes(bytes([1, 2, 3, 4]))

    def run(line):
        command = ["sh", "-c", f'"$0" -m gpuext {line}', sys.executable]
        result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, timeout=120)
        return result.returncode, result.stdout, result.stderr.decode()

    return run


@pytest.mark.parametrize("line", ["--version", "conform --list", f"convert a.uyvy - {RAW}"])
def test_closed_standard_output_is_one_clear_line(shell, line):
    assert shell(f"{line} >&-") == (1, b"", "gpuext: error: standard output is closed\n")


def test_a_command_that_needs_no_stream_works_with_all_closed(shell, tmp_path):
    assert shell(f"convert a.uyvy b.yuyv {RAW} <&- >&- 2>&-")[0] == 0
    assert (tmp_path / "b.yuyv").read_bytes() == bytes([2, 1, 4, 3])


def test_with_standard_error_closed_errors_stay_out_of_the_output(shell):
    assert shell("nonesuch 2>&-") == (2, b"", "")


def test_a_full_disk_is_said_once(shell):
    assert shell("--version >/dev/full") == (1, b"", "gpuext: error: No space left on device\n")


@pytest.mark.parametrize(
    ("encoding", "name", "shown"),
    [
        ("cp1252", "映像é", rb"\u6620\u50cf" + b"\xe9"),
        ("cp1252:surrogateescape", "映像", rb"\u6620\u50cf"),
        ("utf-8:strict", os.fsdecode(b"\xff"), rb"\udcff"),
    ],
)
def test_a_name_that_the_output_cannot_spell_is_escaped(command, tmp_path, encoding, name, shown):
    (tmp_path / f"{name}_2x1.uyvy").write_bytes(bytes(4))
    assert shown + b"_2x1.uyvy" in command("info", f"{name}_2x1.uyvy", env={"PYTHONIOENCODING": encoding}).stdout


@pytest.mark.parametrize(
    ("platform", "to_pipe", "filename", "status"),
    [("win32", True, None, 0), ("win32", True, "a?.mov", 1), ("win32", False, None, 1), ("linux", True, None, 1)],
)
def test_on_windows_a_closed_pipe_is_einval(platform, to_pipe, filename, status, monkeypatch, capsys):
    """As CPython's issue 79935 describes."""

    def write(arguments):
        monkeypatch.setattr(sys, "platform", platform)
        raise OSError(errno.EINVAL, "Invalid argument", filename)

    monkeypatch.setattr(conform, "run", write)
    original, pipe, nothing = os.dup(1), os.pipe(), os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(pipe[1] if to_pipe else nothing, 1)
        assert main(["conform"]) == status
    finally:
        os.dup2(original, 1)
        for descriptor in (original, nothing, *pipe):
            os.close(descriptor)
    assert ("Invalid argument" in capsys.readouterr().err) == bool(status)
