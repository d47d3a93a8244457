"""`gpuext demo anisotropy`, paused at the start of its flight, where it is level and 0.045 repeats up."""

# ruff: noqa: RUF001  # the multiplication signs are meant

import math
from contextlib import contextmanager

import colorcet
import numpy as np
import pytest
from PIL import Image, ImageColor

from tests.windows import open_window

WIDTH, HEIGHT = 294, 238  # of a panel, in a window of 880x480
CORNERS = {"trilinear": (288, 0), "extension": (586, 0), "area": (288, 242), "driver": (586, 242)}
SIDE = 512
COLOURS = np.array([ImageColor.getrgb(colour) for colour in colorcet.CET_L8])
# Stripes that run away from the camera, 8 texels to a pair.
STRIPES = np.tile(np.where(np.arange(SIDE) % 8 < 4, 255, 0).astype(np.uint8), (SIDE, 1))


def footprint(x, y):
    """Px and Py of the specification, for a pinhole camera over a plane."""
    focal, right, down = 1.15 * HEIGHT, x + 0.5 - WIDTH / 2, y + 0.5 - 0.2 * HEIGHT
    height = 0.045 * SIDE
    return height / down, height * math.hypot(right, focal) / down**2


def panel(shown, name):
    x, y = CORNERS[name]
    return shown[y : y + HEIGHT, x : x + WIDTH]


def place_in_map(colour):
    return np.abs(COLOURS - colour).sum(axis=1).argmin() / 255


@pytest.fixture
def demo(environment, display, tmp_path):
    @contextmanager
    def start():
        Image.fromarray(STRIPES).save(tmp_path / "stripes.png")
        with open_window(
            ["demo", "anisotropy", "stripes.png", "--window", "880x480"], environment, display, tmp_path
        ) as window:
            window.key("space", "Home")
            window.widget("Play###clock")
            yield window

    return start


@pytest.mark.slow
def test_trilinear_alone_loses_distant_stripes_until_the_maximum_is_1(demo):
    def contrast(shown, name):
        return np.ptp(panel(shown, name)[68, 100:130, 1])  # the footprint is 1.1 by 14 texels

    with demo() as window:
        window.wait_for_pixels(
            lambda shown: (
                contrast(shown, "trilinear") < 10
                and all(contrast(shown, name) > 120 for name in ("extension", "area", "driver"))
            )
        )
        window.click_widget("##most", along=0)
        window.wait_for_text("SGIX anisotropic, up to 1×")
        window.wait_for_pixels(lambda shown: contrast(shown, "extension") < 10 and contrast(shown, "driver") < 10)


def test_readout_and_taps_follow_the_specification(demo):
    px, py = footprint(200, 72)
    ratio = math.ceil(py / px)
    assert ratio == 12

    def read(name, title):
        window.move(CORNERS[name][0] + 200, CORNERS[name][1] + 72)
        return window.wait_for_text(
            rf"{title}\nFootprint\n{px:.1f} × {py:.1f} texels\nTaps N\n(.*)\nLevel λ\n(.*)"
        ).groups()

    def dots(shown):
        """Taps' centres are pure blue, along the middle of the inset."""
        found = (shown[290:420, 12:276] == (102, 184, 255)).all(axis=2).any(axis=0)
        return np.count_nonzero(np.diff(found.astype(int)) == 1)

    with demo() as window:
        assert read("trilinear", "Trilinear") == ("1", f"{math.log2(py):.2f}")
        assert read("area", "Area") == (str(max(math.ceil(px), 2) * math.ceil(py)), "0.00")
        assert read("driver", "The driver's") == ("not told", "not told")
        assert read("extension", "SGIX anisotropic") == (str(ratio), f"{math.log2(py / ratio):.2f}")
        window.wait_for_pixels(lambda shown: dots(shown) == ratio)
        window.key("Left", "Left")
        window.wait_for_text(rf"^Taps N\n4\nLevel λ\n{math.log2(py / 4):.2f}")
        window.wait_for_pixels(lambda shown: dots(shown) == 4)
        window.move(700, 45)
        window.wait_for_text("That is the sky")


@pytest.mark.slow
def test_views_of_taps_and_levels(demo):
    places = [(x, y) for x in (20, 150, 270) for y in (58, 62, 70, 100, 200)]

    def agrees(name, expected, tolerance):
        def check(shown):
            found = [place_in_map(panel(shown, name)[y, x]) for x, y in places]
            return found == pytest.approx([expected(*footprint(x, y)) for x, y in places], abs=tolerance)

        return check

    def taps(px, py):
        return min(math.ceil(py / px), 16)

    with demo() as window:
        window.key("v")
        window.wait_for_pixels(agrees("extension", lambda px, py: math.log2(taps(px, py)) / 7, 0.006))
        window.wait_for_pixels(agrees("trilinear", lambda px, py: 0, 0))
        window.click_widget("Level λ")
        # A driver may take one level for a 2x2 quad, and lambda changes by 0.27 a row at the top.
        window.wait_for_pixels(agrees("trilinear", lambda px, py: max(math.log2(py), 0) / 8, 0.3 / 8))
        window.wait_for_pixels(agrees("extension", lambda px, py: max(math.log2(py / taps(px, py)), 0) / 8, 0.3 / 8))


SLOW_DRIVER = """
import sys, time
from gpuext._cli.main import main
from gpuext.viewer import Painter

def paint_slowly(painter, target, size, paint=Painter.paint_into, **uniforms):
    if "ground" in uniforms:
        print("shaded", *target.viewport[2:])
        time.sleep(target.viewport[2] * target.viewport[3] * 1e-6)
    paint(painter, target, size, **uniforms)

Painter.paint_into = paint_slowly
sys.exit(main())
"""


@pytest.mark.slow
def test_a_slow_driver_draws_coarsely_in_flight_and_once_in_full_at_rest(environment, display, tmp_path):
    (tmp_path / "slow.py").write_text(SLOW_DRIVER)
    arguments = ["demo", "anisotropy", "--window", "880x480"]
    with open_window(arguments, environment, display, tmp_path, script=tmp_path / "slow.py") as window:
        window.wait_for_text(r"\d+% detail while it moves")
        assert int(window.stdout.splitlines()[-2].split()[1]) < WIDTH
        window.key("space")
        window.wait_for(lambda: "detail" not in window.text)
        shaded = window.stdout
        assert shaded.endswith(f"shaded {WIDTH} {HEIGHT}\n" * 4)
        window.move(400, 400)
        window.wait_for_text("Filter\nArea")
        assert window.stdout == shaded


@pytest.mark.slow
def test_flight_climb_and_one_panel(demo):
    with demo() as window:
        window.move(586 + 200, 72)
        window.key("Up")
        window.wait_for_text(f"× {1.12 * footprint(200, 72)[1]:.1f} texels")
        window.key("3")
        window.wait_for(lambda: "Area, up to" in window.text and "Trilinear" not in window.text, "one panel")
        still = window.pixels()
        window.key("space")
        window.wait_for_pixels(lambda shown: (shown != still)[:, 288:].mean() > 0.3)
        window.key("3")
        window.wait_for_text("Trilinear")
