import os
import signal
import subprocess
import sys

import moderngl
import numpy as np
import pytest

import gpuext
from tests.backends import ALL_BACKENDS, SHADER_BACKENDS
from tests.strict.sitecustomize import FILTERS, OUR_MODULES, STRICT_FOLDER


def pytest_configure(config):
    for message, category in FILTERS:
        config.addinivalue_line("filterwarnings", f"error:{message}:{category.__name__}:{OUR_MODULES}")
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(STRICT_FOLDER), os.environ.get("PYTHONPATH")]))
    # A shell's background job ignores SIGINT, and nohup SIGHUP. So would the children that tests send them to.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
        signal.signal(signal.SIGHUP, lambda *_: None)  # a child does not inherit a handler


@pytest.fixture(scope="session")
def contexts():
    """A context for each (backend, spec), shared so that programs compile once. No GL is a failure, not a skip."""
    opened = {}

    def context(backend, spec="corrected"):
        if (backend, spec) not in opened:
            opened[backend, spec] = gpuext.Context(backend, spec=spec)
        return opened[backend, spec]

    yield context
    for ctx in opened.values():
        ctx.release()


@pytest.fixture(params=ALL_BACKENDS)
def ctx(request, contexts):
    with contexts(request.param).pixel_state():
        yield contexts(request.param)


@pytest.fixture(params=SHADER_BACKENDS)
def shader_ctx(request, contexts):
    with contexts(request.param).pixel_state():
        yield contexts(request.param)


@pytest.fixture
def cpu_ctx(contexts):
    with contexts("cpu").pixel_state():
        yield contexts("cpu")


@pytest.fixture
def rng():
    return np.random.default_rng(422)


@pytest.fixture(scope="session")
def display():
    """The name of an X display of our own, 1920x1200."""
    readable, writable = os.pipe()
    command = ["Xvfb", "-displayfd", str(writable), "-screen", "0", "1920x1200x24", "-nolisten", "tcp", "-noreset"]
    server = subprocess.Popen(command, pass_fds=[writable], stderr=subprocess.DEVNULL)
    os.close(writable)
    with os.fdopen(readable) as pipe:
        number = pipe.readline().strip()
    assert number, "Xvfb did not start"
    yield f":{number}"
    server.terminate()
    server.wait()


@pytest.fixture
def environment():
    """For child processes: no display, and no choice of back end."""
    return {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "GPUEXT_BACKEND")}


@pytest.fixture
def command(tmp_path, environment):
    """Runs `gpuext ...` in tmp_path, and checks its status. `stdout` is bytes and `stderr` text."""

    def run(*arguments, status=0, env=None, input=b"", timeout=300):
        result = subprocess.run(
            [sys.executable, "-m", "gpuext", *map(str, arguments)],
            cwd=tmp_path,
            env=environment | (env or {}),
            input=input,
            capture_output=True,
            timeout=timeout,
        )
        result.stderr = result.stderr.decode()
        assert "Traceback" not in result.stderr, result.stderr
        assert result.returncode == status, result.stderr
        return result

    return run


@pytest.fixture
def no_gl(tmp_path):
    """Variables under which a child process finds no GL driver."""
    return {"__EGL_VENDOR_LIBRARY_FILENAMES": str(tmp_path / "no-such-vendor.json")}


@pytest.fixture
def own_gl():
    """A moderngl context as a user would make one, current."""
    context = moderngl.create_context(330, standalone=True, backend="egl", libgl="libGL.so.1", libegl="libEGL.so.1")
    yield context
    context.release()
