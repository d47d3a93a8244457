import re
import shlex
import warnings
from pathlib import Path

import pytest

from gpuext._cli.main import main


@pytest.fixture
def in_process(tmp_path, monkeypatch, capfd):
    """Runs the command in this process and in tmp_path. A warning from a library is a failure."""
    monkeypatch.chdir(tmp_path)

    def run(arguments, status):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("always", UserWarning)
            result = main(shlex.split(arguments))
        said = capfd.readouterr()
        assert result == status, said.err
        assert all(line.startswith("gpuext: ") for line in said.err.splitlines())
        assert not re.search("not used|unused|deprecated", said.err, re.IGNORECASE)
        return said

    return run


@pytest.fixture
def convert(in_process):
    """Returns what went to standard error."""
    return lambda arguments, status=0: in_process(f"convert {arguments}", status).err


@pytest.fixture
def info(in_process):
    """Returns the rows that `gpuext info` prints; those with one label are joined."""

    def rows(arguments):
        found = {}
        for line in in_process(f"info {arguments}", 0).out.splitlines():
            label, value = re.split(r"  +", line, maxsplit=1)
            found[label] = f"{found[label]}; {value}" if label in found else value
        return found

    return rows


@pytest.fixture
def y4m(convert, rng):
    """Writes in.y4m, of three frames of noise, and returns their planes' bytes."""

    def write(width=50, bits=8, tags=""):
        shape, margin = (3, 16 * (width + 2 * -(-width // 2))), 1 << bits - 8
        frames = rng.integers(margin, 2**bits - margin, shape).astype("u1" if bits == 8 else "<u2")
        header = f"YUV4MPEG2 W{width} H16 F25:1 Ip A1:1 C422{f'p{bits}' * (bits > 8)}{tags}\n".encode()
        Path("in.y4m").write_bytes(header + b"".join(b"FRAME\n" + frame.tobytes() for frame in frames))
        return frames.tobytes()

    return write
