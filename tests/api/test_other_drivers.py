"""What other platforms' drivers do, simulated on this one."""

import os
import sys
import warnings

import moderngl
import pytest

import gpuext
from gpuext._backends.gpu import headless
from gpuext._backends.gpu.current import current_binding, current_context


@pytest.fixture
def driver(monkeypatch):
    """Has `behave(version, device)` see each request; it may raise, or return the version that the context gets."""

    def install(behave):
        create, asked = moderngl.create_context, []

        def simulated(require, standalone, device_index, **settings):
            asked.append((require, device_index))
            version = behave(require, device_index)
            context = create(330, standalone, **settings)
            context.version_code = version or context.version_code
            return context

        monkeypatch.setattr(moderngl, "create_context", simulated)
        return asked

    return install


def test_a_driver_that_gives_just_the_version_asked_for_has_compute(driver):
    """As NVIDIA's does."""
    driver(lambda version, _: version)
    with gpuext.Context("compute") as ctx:
        assert ctx.moderngl.version_code == 430


def test_an_older_gpu_is_not_passed_over_for_a_newer_device(driver):
    def old(version, device):
        if device == 0 and version > 330:
            raise Exception("eglCreateContext failed (0x3009)")

    asked = driver(old)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        gpuext.Context("fragment").release()
    assert asked == [(430, 0), (330, 0)]


def test_macos_is_asked_only_for_what_it_has(monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    assert max(headless.useful_versions()) <= 410


def test_software_in_place_of_a_failed_gpu_is_a_warning(driver):
    def broken(_, device):
        if device == 0:
            raise Exception("eglInitialize failed (0x3001)")

    driver(broken)
    with pytest.warns(RuntimeWarning, match=r"device 0 cannot be used \(eglInitialize failed.*on the processor"):
        gpuext.Context("fragment").release()


def test_glcontexts_variables_give_way_to_our_arguments(monkeypatch):
    monkeypatch.setenv("GLCONTEXT_DEVICE_INDEX", "15")
    monkeypatch.setenv("GLCONTEXT_GLVERSION", "990")
    gpuext.Context("fragment", device=0).release()
    with pytest.raises(gpuext.ContextError, match=r"index 15.*another device number in GLCONTEXT_DEVICE_INDEX"):
        gpuext.Context("fragment")
    assert os.environ["GLCONTEXT_DEVICE_INDEX"] == "15"
    monkeypatch.setenv("GLCONTEXT_DEVICE_INDEX", "0")
    with pytest.raises(gpuext.ContextError, match="index 14"):
        gpuext.Context("fragment", device=14)
    monkeypatch.setenv("GLCONTEXT_DEVICE_INDEX", "first")
    with pytest.raises(gpuext.InputError, match="GLCONTEXT_DEVICE_INDEX is 'first'"):
        gpuext.Context("fragment")


@pytest.mark.parametrize("end", [lambda held: held.pop().release(), list.clear], ids=["released", "collected"])
def test_the_end_of_ours_leaves_theirs_current_where_release_clears_it(own_gl, monkeypatch, end):
    """As glcontext's does on WGL and CGL."""
    release, cleared = moderngl.Context.release, []

    def clearing(context):
        cleared.append(current_binding().unbind())
        release(context)

    held, theirs = [gpuext.Context("fragment")], current_context()
    with monkeypatch.context() as patch:
        patch.setattr(moderngl.Context, "release", clearing)
        end(held)
    assert cleared and theirs and current_context() == theirs
