"""The viewer, through scene.py in a real window."""

import ctypes
import json
import os
import signal
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from tests.windows import open_window

SCENE = Path(__file__).with_name("scene.py")
BACKGROUND = (14, 15, 18)


@pytest.fixture
def scene(environment, display, tmp_path):
    def start(seconds_a_frame=0, **env):
        return open_window([seconds_a_frame], environment | env, display, tmp_path, script=SCENE)

    return start


def events(window):
    """All that the scene has heard. A last key shows that nothing is still on its way."""
    window.key("b")
    window.wait_for(lambda: window.stdout.endswith('["key", "b"]\n'), "the last key")
    return [json.loads(line) for line in window.stdout.splitlines()[:-1]]


def shows_ramp(size, blue=0):
    """The scene paints Rect(10, 20, width - 30, height - 50). The panel lies right of x = 300, above y = 300."""
    width, height = size
    expected = np.full((height, width, 3), BACKGROUND)
    x, y = np.meshgrid(np.arange(width - 30), np.arange(height - 50))
    expected[20:-30, 10:-20] = np.dstack([x % 256, y % 256, np.full_like(x, blue)])

    def matches(shown):
        if shown.shape != expected.shape:
            return False
        return (shown[:, :300] == expected[:, :300]).all() and (shown[300:] == expected[300:]).all()

    return matches


@pytest.mark.parametrize("driver", ["llvmpipe", "softpipe"])
def test_painter_fills_its_rectangle_at_any_window_size(scene, driver):
    with scene(GALLIUM_DRIVER=driver) as window:
        window.wait_for_pixels(shows_ramp((640, 400)))
        for size in ((901, 555), (333, 340)):
            window.resize(*size)
            window.wait_for_pixels(shows_ramp(size))


def test_full_screen_and_back(scene):
    with scene() as window:
        window.key("f")
        window.wait_for_pixels(shows_ramp((1920, 1200)))
        window.key("Escape")
        window.wait_for_pixels(shows_ramp((640, 400)))
        window.key("Escape")
        assert window.wait_for_exit() == 0


@pytest.mark.slow
def test_slow_frames_lose_no_input_and_keep_its_order(scene):
    with scene(seconds_a_frame=0.1) as window:
        window.widget("Press")
        window.key("a", "a", "A", "plus", "space", "shift+Left", "Left", "shift+space", "ctrl+Left", "z")
        window.click(40, 50)
        window.click_widget("Press")
        window.drag((100, 200), (320, 15), "right")  # ends over the panel
        window.scroll(330, 15, 2)  # the panel's
        window.scroll(70, 80, -1)
        window.click(200, 300, times=2)
        assert events(window) == [
            *(["key", key] for key in ("a", "a", "A", "+", "space", "shift+left", "left", "space")),
            ["click", "left", 1, [40, 50]],
            ["button"],
            ["click", "right", 1, [100, 200]],
            ["drag", 220, -185],
            ["scroll", -1, [70, 80]],
            ["click", "left", 1, [200, 300]],
            ["click", "left", 2, [200, 300]],
        ]


def test_a_held_key_repeats_only_if_bound_to(scene):
    with scene() as window:
        window.xdotool("keydown", "Left")
        try:
            window.wait_for(lambda: window.stdout.count("left") > 2, "repeats")
        finally:
            window.xdotool("keyup", "Left")
        window.xdotool("keydown", "a")
        try:
            window.wait_for(lambda: '"a"' in window.stdout, "the press")
            before = window.frames
            window.wait_for(lambda: window.frames > before + 10, "the frames that repeats cause")
        finally:
            window.xdotool("keyup", "a")
        assert events(window).count(["key", "a"]) == 1


def test_typing_in_a_field_does_not_reach_the_bindings(scene):
    with scene(seconds_a_frame=0.02) as window:
        window.click_widget("##name")
        window.type("qaaf")
        window.key("BackSpace", "BackSpace", "plus", "Return")
        window.wait_for_text(r"^name qa\+\.$")
        assert events(window) == []


def test_pointer_has_no_position_over_a_panel_or_outside(scene):
    with scene() as window:
        for place, said in (
            ((30, 40), r"\(30.0, 40.0\)"),
            ((310, 5), "None"),
            ((9, 8), r"\(9.0, 8.0\)"),
            ((700, 9), "None"),
        ):
            window.move(*place)
            window.wait_for_text(f"^at {said}$")


def test_question_mark_shows_the_keys(scene):
    with scene() as window:
        window.key("question")
        window.wait_for_text(r"Left   Shift\+Left\nSay it often\n(.|\n)*Drag\nSay how far\nF   F11\nFull screen")
        window.wait_for_pixels(lambda shown: not shows_ramp((640, 400))(shown))
        window.key("Escape")
        window.wait_for_pixels(shows_ramp((640, 400)))
        window.key("q")
        assert window.wait_for_exit() == 0


def test_idle_window_draws_nothing_until_another_thread_asks(scene):
    with scene() as window:

        def rests():
            frames, cpu_seconds = window.frames, window.cpu_seconds
            time.sleep(0.5)
            return window.frames == frames and window.cpu_seconds - cpu_seconds < 0.03

        window.wait_for(rests, "rest")
        window.key("t")
        window.wait_for_pixels(shows_ramp((640, 400), blue=255))


@pytest.mark.slow
def test_interrupt_ends_an_idle_window(environment, display, tmp_path):
    with open_window(["demo", "chroma", "--window", "400x300"], environment, display, tmp_path) as window:
        window.process.send_signal(signal.SIGINT)
        assert window.wait_for_exit() == 128 + signal.SIGINT


@contextmanager
def dots_per_inch(display, dpi):
    """Sets Xft.dpi, as a desktop does."""
    x11, pointer, number = ctypes.CDLL("libX11.so.6"), ctypes.c_void_p, ctypes.c_ulong
    x11.XOpenDisplay.restype, x11.XDefaultRootWindow.restype = pointer, number
    server = pointer(x11.XOpenDisplay(os.fsencode(display)))
    root, resources, string = number(x11.XDefaultRootWindow(server)), number(23), number(31)
    setting = f"Xft.dpi:\t{dpi}\n".encode()
    x11.XChangeProperty(server, root, resources, string, 8, 0, setting, len(setting))
    x11.XSync(server, False)
    try:
        yield
    finally:
        x11.XDeleteProperty(server, root, resources)
        x11.XCloseDisplay(server)


@pytest.mark.slow
def test_high_dpi_doubles_the_window_and_its_panels(scene, display):
    with scene() as window:
        left, top, right, bottom = window.widget("Press")
    with dots_per_inch(display, 192), scene() as window:
        window.wait_for_text("^scale 2.0$")
        window.wait_for_pixels(shows_ramp((1280, 800)))
        doubled = window.widget("Press")
        assert doubled[3] - doubled[1] == 2 * (bottom - top)
        assert doubled[2] - doubled[0] == pytest.approx(2 * (right - left), abs=4)
        window.click_widget("Press")
        window.click(100, 700)
        assert events(window) == [["button"], ["click", "left", 1, [100, 700]]]
