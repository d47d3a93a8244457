"""What a program can do with a Window, and what it is told when it cannot."""

import subprocess
import sys

import pytest

PRELUDE = """
import time, numpy as np, pytest, gpuext
from gpuext.viewer import DisplayError
from gpuext.viewer import Painter
from gpuext.viewer import Rect
from gpuext.viewer import Window
"""


@pytest.fixture
def run(environment, display):
    def run(code, **env):
        env = environment | {"DISPLAY": display} | env
        result = subprocess.run(
            [sys.executable, "-c", PRELUDE + code], env=env, capture_output=True, text=True, timeout=120
        )
        assert (result.returncode, result.stderr) == (0, "")

    return run


def test_frames_are_counted_and_the_last_is_captured(run):
    run("""
calls = []
def draw():
    calls.append(time.monotonic())
    window.gl.screen.clear(len(calls) / 255, 0, 0, viewport=(0, 20, 40, 10))
    if len(calls) == 1:
        window.redraw(after=0.3)
        return False
with Window("", (40, 30), uncapped=True) as window:
    picture = window.run(draw, frames=5, capture=True)
assert len(calls) == 6 and picture.shape == (30, 40, 3)
assert (picture[:10] == (6, 0, 0)).all() and (picture[10:] == (14, 15, 18)).all()
""")


def test_panels_take_a_callers_texture_and_more_vertices_than_16_bits_count(run):
    run("""
from slimgui import imgui
def draw():
    layer = imgui.get_background_draw_list()
    for y, x in np.ndindex(150, 150):
        layer.add_rect_filled((x, y), (x + 1, y + 1), 0xFF000000 | y << 8 | x)
    layer.add_image(blue.glo, (150, 0), (160, 150))
with Window("", (160, 150)) as window:
    blue = window.gl.texture((1, 1), 3, bytes([0, 0, 200]))
    picture = window.run(draw, frames=1, capture=True)
assert (picture[:, :150, :2] == np.dstack(np.meshgrid(range(150), range(150)))).all()
assert (picture[:, 150:] == (0, 0, 200)).all()
""")


def test_a_timed_redraw_comes_and_not_early(run):
    run("""
due = []
def draw():
    if not due:
        due.append(time.monotonic() + 0.4)
        window.redraw(after=0.4)
    elif time.monotonic() >= due[0]:
        window.close()
with Window("", (40, 30)) as window:
    window.run(draw)
""")


def test_misuse_is_named_and_a_second_window_can_follow_the_first(run):
    run("""
with pytest.raises(gpuext.InputError, match="1 to 8192"):
    Window("", (0, 10))
with pytest.raises(gpuext.InputError, match="cpu back end"):
    Window("", (40, 30), backend="cpu")
for _ in range(2):
    with Window("", (40, 30)) as window:
        with pytest.raises(gpuext.ContextError, match="already open"):
            Window("")
        with pytest.raises(gpuext.InputError, match="page_up"):
            window.bind({"pgup": print}, "")
        with pytest.raises(gpuext.InputError, match="already bound"):
            window.bind({"q": print}, "")
        with pytest.raises(gpuext.ShaderError, match="shader:2"):
            Painter(window, "#version 330 core\\nnonsense")
        assert window.run(lambda: None, frames=1, capture=True).shape == (30, 40, 3)
window.release()
window.redraw()
for use in (lambda: window.run(print), window.close, lambda: window.fullscreen):
    with pytest.raises(gpuext.ContextError, match="released"):
        use()
""")


def test_an_error_in_draw_closes_the_window_cleanly(run):
    run("""
from slimgui import imgui
def draw():
    imgui.begin("left open")
    raise KeyError
with pytest.raises(KeyError), Window("", (40, 30)) as window:
    window.run(draw)
""")


@pytest.mark.parametrize(
    ("env", "cause"),
    [({"DISPLAY": ""}, "neither DISPLAY nor WAYLAND_DISPLAY"), ({"MESA_GL_VERSION_OVERRIDE": "3.1"}, "no OpenGL 3.3")],
)
def test_no_window_is_a_display_error(run, env, cause):
    run(f"with pytest.raises(DisplayError, match={cause!r}):\n    Window('')", **env)
