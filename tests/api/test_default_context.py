"""Which back end a call with no `ctx` gets."""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gpuext
from gpuext._api import backend_choice, default_context
from gpuext._backends.gpu import backend as gpu


def on_a_new_thread(function):
    """Each thread chooses for itself."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(function).result()


@pytest.fixture
def machine(monkeypatch):
    def no_gl(*_):
        raise gpuext.ContextError("no usable OpenGL")

    def pretend(gl, numba):
        monkeypatch.delenv("GPUEXT_BACKEND", raising=False)
        monkeypatch.setattr(default_context, "could_have_hardware_gl", lambda: True)
        monkeypatch.setattr(default_context, "is_software", lambda _: gl != "hardware")
        if gl is None:
            monkeypatch.setattr(gpu, "GpuBackend", no_gl)
        if not numba:
            monkeypatch.setitem(sys.modules, "numba", None)

    return pretend


def chosen(float64):
    def choose():
        with default_context._choose(float64).context as ctx:
            return ctx.backend

    return on_a_new_thread(choose)


@pytest.mark.parametrize(
    ("gl", "numba", "usually", "for_float64"),
    [
        ("hardware", True, "fragment", "native"),
        ("hardware", False, "fragment", "cpu"),
        ("software", True, "native", "native"),
        (None, True, "native", "native"),
        ("software", False, "fragment", "cpu"),
    ],
)
def test_the_choice_follows_the_machine(machine, gl, numba, usually, for_float64):
    machine(gl, numba)
    assert (chosen(False), chosen(True)) == (usually, for_float64)


def test_with_neither_there_is_a_warning(machine):
    machine(None, False)
    with pytest.warns(RuntimeWarning, match="slower cpu"):
        assert chosen(False) == "cpu"
    with pytest.raises(gpuext.ContextError, match="extra `fast`"):
        backend_choice.open_backend("native", None, None)


@pytest.mark.parametrize("numba", [True, False])
def test_float64_keeps_its_digits_beside_a_gpu(machine, numba):
    machine("hardware", numba)
    times = 1.7e9 + np.arange(4.0)
    assert on_a_new_thread(lambda: gpuext.resize(times, 2)).tolist() == [1.7e9 + 0.5, 1.7e9 + 2.5]


def test_the_variable_overrides_the_choice(machine, monkeypatch):
    machine("software", True)
    monkeypatch.setenv("GPUEXT_BACKEND", "compute")
    assert (chosen(False), chosen(True)) == ("compute", "compute")
