"""Other systems' documented behaviour, played by glfw on our own display."""

import subprocess
import sys

import pytest

PRELUDE = "import os, pytest\nfrom gpuext.viewer import DisplayError, Window\nimport glfw\n"

# NVIDIA gives exactly the version asked for, if it has it.
EXACT_VERSIONS = """
hints, hint, create = {}, glfw.window_hint, glfw.create_window
def note(name, value):
    hints[name] = value
    hint(name, value)
def create_exactly(*arguments):
    version = hints[glfw.CONTEXT_VERSION_MAJOR], hints[glfw.CONTEXT_VERSION_MINOR]
    if version > HIGHEST:
        return None
    os.environ["MESA_GL_VERSION_OVERRIDE"] = "%d.%d" % version
    return create(*arguments)
glfw.window_hint, glfw.create_window = note, create_exactly
"""

# Windows at 150% on a 1920x1080 screen: a task bar, a title bar, and sizes that grow with the scale.
SCALED_DESKTOP = """
create = glfw.create_window
glfw.create_window = lambda width, height, *rest: create(width * 3 // 2, height * 3 // 2, *rest)
glfw.get_window_content_scale = lambda window: (1.5, 1.5)
glfw.get_monitor_workarea = lambda monitor: (0, 0, 1920, 1020)
glfw.get_window_frame_size = lambda window: (11, 45, 11, 11)
"""


@pytest.fixture
def run(environment, display):
    def run(code, **env):
        env = {name: value for name, value in (environment | {"DISPLAY": display} | env).items() if value}
        command = [sys.executable, "-c", PRELUDE + code]
        result = subprocess.run(command, env=env, capture_output=True, text=True, timeout=120)
        assert (result.returncode, result.stderr) == (0, "")

    return run


@pytest.mark.parametrize(("highest", "backend", "given"), [((4, 6), "compute", 430), ((3, 3), "fragment", 330)])
def test_the_highest_useful_version_is_asked_for(run, highest, backend, given):
    run(f"""HIGHEST = {highest}{EXACT_VERSIONS}
with Window("", (40, 30), backend={backend!r}) as window:
    assert window.gl.version_code == {given}
""")


def test_a_window_keeps_within_the_work_area(run):
    run(f"""{SCALED_DESKTOP}
with Window("", (1280, 784)) as window:
    assert window.size == (1574, 964) and not window.resized  # 1920x1176, shrunk to 1020 less the frame
    glfw.set_window_pos(window._native.handle, 900, 700)
    window.resize((800, 400))
    window.run(lambda: None, frames=2)
    assert window.size == (1200, 600)
    assert glfw.get_window_pos(window._native.handle) == (1920 - 11 - 1200, 1020 - 11 - 600)
with Window("", (1280, 784), oversize=True) as window:
    assert window.size == (1920, 1176)
""")


@pytest.mark.parametrize("session", ["", "tty", "x11"])
def test_wayland_display_alone_is_a_display(run, tmp_path, session):
    code = """
assert glfw.platform_supported(glfw.PLATFORM_WAYLAND) and "PYGLFW_LIBRARY_VARIANT" not in os.environ
with pytest.raises(DisplayError, match="Wayland"):
    Window("")
"""
    run(code, DISPLAY="", WAYLAND_DISPLAY="none-here", XDG_RUNTIME_DIR=str(tmp_path), XDG_SESSION_TYPE=session)


def test_display_alone_is_a_display_in_a_wayland_session(run):
    run('Window("caf\\udce9", (40, 30)).release()', XDG_SESSION_TYPE="wayland")
