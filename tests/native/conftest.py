import subprocess
import sys
import textwrap

import numpy as np
import pytest

from gpuext._backends.native import memory
from gpuext._backends.native.arrays.resize import plan as resize_plan
from gpuext._backends.native.arrays.warp import plan as warp_plan
from gpuext._backends.native.arrays.warp import pyramid
from gpuext._backends.native.transfer import plan as transfer_plan
from tests.native.guards import guarded_bytes


@pytest.fixture
def native(contexts, monkeypatch):
    """The back end, with its own working space, tables and mip levels against guard pages too."""
    kept = []

    def empty(shape, dtype, *_):
        return guarded_bytes(int(np.prod(shape)) * np.dtype(dtype).itemsize).view(dtype).reshape(shape)

    def scratch(size):
        kept.append(space := guarded_bytes(memory.whole_lines(size)))
        return space.ctypes.data

    def add(tables, values, dtype):
        tables._kept.append(table := empty(np.shape(values), dtype))
        table[...] = values
        return table.ctypes.data

    for module in (resize_plan, warp_plan, pyramid, transfer_plan):
        monkeypatch.setattr(module, "scratch", scratch)
    monkeypatch.setattr(memory.Tables, "add", add)
    monkeypatch.setattr(pyramid, "_allocated", empty)
    return contexts("native")


@pytest.fixture
def start(environment, tmp_path):
    """Starts a Python in which `np` and `gpuext` are imported."""
    processes = []

    def started(code, **variables):
        code = "import numpy as np, gpuext\n" + textwrap.dedent(code)
        env = environment | {"GPUEXT_BACKEND": "native"} | {name: str(value) for name, value in variables.items()}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        processes.append(subprocess.Popen([sys.executable, "-c", code], env=env, cwd=tmp_path, **pipes))
        return processes[-1]

    yield started
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture
def python(start):
    """What such a Python prints. It must succeed."""

    def printed(code, **variables):
        output, errors = (process := start(code, **variables)).communicate(timeout=900)
        assert process.returncode == 0, output + errors
        return output.strip()

    return printed
