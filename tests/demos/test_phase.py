"""`gpuext demo phase` in its 1280x720 window, where the field has x from 288 and the split starts at 784."""

import colorcet
import numpy as np
import pytest
from PIL import ImageColor

from tests.windows import open_window

BACKGROUND = (14, 15, 18)
COLOURS = np.array([ImageColor.getrgb(colour) for colour in colorcet.CET_C9])

# 124x90 fits the stage at 8 pixels a texel. Columns alternate between 340 and 20 degrees.
COMB = np.tile(np.float32([340, 20]), (90, 62))


def comb_row(split, rival):
    """Degrees along a row, with `rival` left of the split."""
    u = np.clip((np.arange(992) + 0.5) / 8 - 0.5, 0, 123)
    toward_20 = 1 - np.abs(u % 2 - 1)
    left = {"linear": 340 - 320 * toward_20, "nearest": 340 - 320 * np.round(toward_20)}[rival]
    return np.where(np.arange(288, 1280) < split, left, (340 + 40 * toward_20) % 360)


def shows(degrees, split):
    place = degrees / 360 * 256 - 0.5
    expected = np.stack([np.interp(place, np.arange(256), channel, period=256) for channel in COLOURS.T], axis=1)
    clear = np.abs(np.arange(288, 1280) - split) > 3
    return lambda shown: np.abs(shown[600, 288:] - expected)[clear].max() <= 2


@pytest.fixture
def demo(environment, display, tmp_path):
    def start(array=None, *options):
        if array is not None:
            np.save(tmp_path / "field.npy", array)
        return open_window(
            ["demo", "phase", *["field.npy"] * (array is not None), *options], environment, display, tmp_path
        )

    return start


def readings(window, *names):
    found = window.wait_for_text("".join(rf"{name}\n(\S+).*\n" for name in names))
    return [float(value) for value in found.groups()]


def test_each_side_of_the_split_has_its_filter(demo):
    with demo(COMB, "--period", "360") as window:
        window.wait_for_pixels(shows(comb_row(784, "linear"), 784))
        window.drag((784, 200), (1000, 220))
        window.wait_for_pixels(shows(comb_row(1000, "linear"), 1000))
        window.click_widget("Nearest")
        window.wait_for_pixels(shows(comb_row(1000, "nearest"), 1000))


def test_readout_legend_and_zoom(demo):
    with demo(COMB, "--period", "360") as window:
        window.wait_for_text("^90\n180\n270\n0 = 360")
        window.move(288 + 8 * 10 + 8, 100)  # 9/16 of the way from a 340 to a 20
        assert readings(window, "Linear", "Phase") == [160, 2.5]
        before = window.pixels()[600]
        window.scroll(288 + 8 * 10 + 8, 100, 5)
        window.wait_for_pixels(lambda shown: (shown[600] != before).mean() > 0.5)
        assert readings(window, "Linear", "Phase") == pytest.approx([160, 2.5], abs=8)  # within half a pixel
        window.key("0")
        window.wait_for_pixels(shows(comb_row(784, "linear"), 784))


def test_no_data_is_left_out(demo):
    field = COMB.astype(">f4")
    field[:45, :20], field[:45, 100:] = -999, np.nan
    with demo(field, "--period", "360", "--nodata=-999") as window:
        shown = window.wait_for_pixels(shows(comb_row(784, "linear"), 784))
        assert (shown[100:360, 288:448] == BACKGROUND).all() and (shown[100:360, 1088:] == BACKGROUND).all()
        window.move(1200, 100)
        window.wait_for_text("^Phase\nno data")


@pytest.mark.slow
def test_a_complex_volume_plays_the_angles_of_its_slices(demo):
    with demo(np.exp(1j * np.array([-1, 0.5, 2]))[:, None, None] * np.full((3, 4, 4), 7)) as window:
        window.move(700, 300)
        for index, angle in enumerate(("-1.00", r"\+0.50", r"\+2.00")):
            window.wait_for_text(rf"slice {index} of 3(.|\n)*^Phase\n{angle}(.|\n)*-π = π")


@pytest.mark.slow
def test_scenes_move_and_phase_filtering_recovers_the_true_value(demo):
    def seams(shown):
        steps = np.abs(np.diff(shown[60:340:8], axis=1)).max(axis=2) > 45
        return steps[:, 290:700].sum(), steps[:, 870:].sum()

    with demo() as window:
        first = window.pixels()
        window.wait_for_pixels(lambda shown: (shown != first).mean() > 0.3)
        window.key("space", "Home")
        for unit, period, y in (("rad", 2 * np.pi, 200), ("m/s", 40, 400)):
            window.key("s")
            window.wait_for_text(f"= .* {unit}")
            shown = window.pixels()
            left, right = seams(shown)
            assert left > 100 and right == 0
            steps = np.abs(np.diff(shown[y, 400:700], axis=0)).max(axis=1)
            on_a_seam = 400 + np.convolve(steps, np.ones(11), "same").argmax()  # its middle: it is 13 pixels wide
            before = window.text
            window.move(on_a_seam, y)
            window.wait_for(lambda before=before: window.text != before, "new readings")
            linear, phase, true = readings(window, "Linear", "Phase", "True value")
            wrong_by = np.abs((np.array([linear, phase]) - true + period / 2) % period - period / 2) / period
            assert wrong_by[0] > 0.1 and wrong_by[1] < 0.01
