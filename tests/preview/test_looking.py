"""Zoom, settings, views, the inspector and the scopes, in a real window."""

import numpy as np
import pytest

import gpuext
from tests.preview.clips import SIZE, Planes, matches, wait_until_shows, write_y4m


def enlarged(image, zoom):
    return image.repeat(zoom, axis=0).repeat(zoom, axis=1)


def inspected(window, x, y):
    line = window.wait_for_text(rf"x {x}  y {y}  ·  Y (\d+)  Cb (\d+)  Cr (\d+)  ·  RGB (\d+) (\d+) (\d+)")
    numbers = list(map(int, line.groups()))
    return numbers[:3], numbers[3:]


def test_the_inspector_gives_the_codes_of_the_file(preview, rng, tmp_path, cpu_ctx):
    frame = Planes.random(rng, depth=10)
    (tmp_path / "a_640x96.v210").write_bytes(gpuext.repack(frame.planar(), "yuv422p10", SIZE, "v210", ctx=cpu_ctx))
    with preview("a_640x96.v210") as window:
        wait_until_shows(window, frame.rgb())
        for x, y in ((0, 1), (1, 0), (333, 47), (639, 95)):
            window.move(x, y)
            codes, rgb = inspected(window, x, y)
            assert codes == [frame.y[y, x], frame.cb[y, x // 2], frame.cr[y, x // 2]]
            assert np.abs(rgb - frame.rgb()[y, x]).max() <= 0.5


def test_zoom_keeps_the_point_under_the_cursor_and_a_drag_pans(preview, clip, frames):
    picture = frames[0].rgb()
    with preview(clip, "--paused") as window:
        wait_until_shows(window, picture)
        window.scroll(200, 40, 4)  # 1.5, 2, 3, 4
        wait_until_shows(window, enlarged(picture, 4)[120:216, 600:1240])
        window.drag((300, 50), (263, 61))
        wait_until_shows(window, enlarged(picture, 4)[109:205, 637:1277])
        assert inspected(window, 225, 42)[0][0] == frames[0].y[42, 225]

        window.move(1919, 1199)
        window.key("0")
        wait_until_shows(window, picture)
        window.key(*["plus"] * 20)
        window.wait_for_text("6400%")
        wait_until_shows(window, enlarged(picture[47:49, 315:325], 64)[16:112])


def test_resizing_refits_and_one_to_one_is_exact(preview, clip, frames):
    with preview(clip, "--paused") as window:
        window.resize(1280, 256)
        wait_until_shows(window, enlarged(frames[0].rgb(), 2))
        window.key("1")
        wait_until_shows(window, frames[0].rgb(), at=(320, 48))
        window.key("Tab")
        wait_until_shows(window, frames[0].rgb(), at=(320, 80))
        window.click(640, 128, times=2)
        wait_until_shows(window, enlarged(frames[0].rgb(), 2), at=(0, 32))


def test_full_screen(preview, clip, frames):
    with preview(clip, "--paused", "--panels", "none") as window:
        window.key("f")
        wait_until_shows(window, enlarged(frames[0].rgb(), 3), at=(0, 456))


def test_pixels_have_the_tagged_shape(screenshot, frames, tmp_path):
    clip = write_y4m(tmp_path / "wide.y4m", frames, "F25:1 A2:1 C422")
    assert matches(screenshot(clip, "--window", "1280x160"), frames[0].rgb().repeat(2, axis=1))


@pytest.mark.parametrize("width", [590, 427, 290, 171, 53])
def test_a_shrunk_picture_does_not_alias(screenshot, tmp_path, width):
    # Lines one pixel wide, upright on the left and level on the right. Point sampling would swing by 127.
    rows, columns = np.mgrid[:640, :640]
    clip = write_y4m(tmp_path / "lines.y4m", [Planes.grey(16 + 219 * (np.where(columns < 320, columns, rows) % 2))])
    shown = screenshot(clip, "--panels", "none", "--window", f"{width}x{width}")
    for half in (shown[2:-2, 2 : width // 2 - 2], shown[2:-2, width // 2 + 3 : -2]):
        assert np.abs(half - 127.5).max() <= 127.5 / 5 + 1  # the most that a tent of 3 taps lets through
        assert abs(half.mean() - 127.5) < 2


def test_a_shrunk_picture_is_in_its_place(screenshot, tmp_path):
    rows, columns = np.mgrid[:60, :96]
    clip = write_y4m(tmp_path / "slope.y4m", [Planes.grey(columns + 2 * rows)])
    shown = screenshot(clip, "--range", "full", "--panels", "none", "--window", "32x20")
    assert matches(shown, np.dstack([(columns + 2 * rows)[4:-3:3, 4:-3:3]] * 3), at=(1, 1))


def test_keys_change_the_decoding(preview, clip, frames):
    with preview(clip, "--paused") as window:
        settings = {}
        for key, setting, value in (("m", "matrix", "bt709"), ("r", "range", "full"), ("c", "siting", "center")):
            window.key(key)
            settings[setting] = value
            wait_until_shows(window, frames[0].rgb(**settings))
        window.key("u", "u")
        wait_until_shows(window, frames[0].rgb("replicate", **settings))
        window.wait_for_text("replicate center bt709 full")


def test_the_split_compares_two_settings_and_can_be_dragged(preview, clip, frames):
    left, right = frames[0].rgb(), frames[0].rgb("replicate", range="full")

    def split_at(x):  # below the captions and the grip
        return lambda shown: (
            matches(shown, left[60:, : x - 1], (0, 60)) and matches(shown, right[60:, x + 1 :], (x + 1, 60))
        )

    with preview(clip, "--paused") as window:
        window.key("x", "shift+r")
        window.wait_for_pixels(split_at(320))
        window.wait_for_text("average limited\nreplicate full")
        window.drag((321, 70), (100, 70))
        window.wait_for_pixels(split_at(100))
        window.move(401, 70)
        assert np.abs(inspected(window, 401, 70)[1] - right[70, 401]).max() <= 0.5
        window.key("x")
        wait_until_shows(window, left)


@pytest.mark.slow
@pytest.mark.parametrize(("format", "depth"), [("yuva422p", 8), ("yuva422p10", 10)])
def test_components_alone_alpha_and_marks(preview, rng, tmp_path, format, depth):
    frame, top, unit = Planes.random(rng, depth=depth, alpha=True), (1 << depth) - 1, 1 << depth - 8
    (tmp_path / "frame.raw").write_bytes(frame.planar())
    with preview("frame.raw", "--format", format, "--size", "640x96", "--upsample", "replicate") as window:
        rows, columns = np.mgrid[:96, :640]
        squares = np.where(((159 - rows) // 8 + columns // 8) % 2, 153, 102)[..., None]
        opacity = frame.alpha[..., None] / top
        window.wait_for_pixels(
            # Colour and opacity are each rounded to 8 bits before they are blended.
            lambda shown: np.abs(shown[:96] - opacity * frame.rgb("replicate") - (1 - opacity) * squares).max() <= 1.5
        )
        codes = np.dstack([frame.upsampled("replicate"), frame.alpha])
        for component in range(4):
            window.key("v")
            expected = np.dstack([codes[..., component] * 255 / top] * 3)
            wait_until_shows(window, expected)

        window.key("o")
        expected[((codes[..., 1:3] < 16 * unit) | (codes[..., 1:3] > 240 * unit)).any(axis=2)] = (255, 0, 255)
        expected[frame.y > 235 * unit], expected[frame.y < 16 * unit] = (255, 0, 0), (0, 102, 255)
        wait_until_shows(window, expected)
        window.move(5, 6)
        window.wait_for_text(f"alpha {frame.alpha[6, 5]} ")


def test_keys_find_the_layout_of_a_raw_file(preview, frames, tmp_path):
    (tmp_path / "dump.bin").write_bytes(frames[0].uyvy(padding=2))
    with preview("dump.bin", "--format", "yuyv", "--size", "636x96") as window:
        window.key("bracketright", "bracketright", "shift+t", "braceright", "braceright")
        wait_until_shows(window, frames[0].rgb())
        window.key("braceleft", "braceleft", "braceleft")
        window.wait_for_text("stride 1279 is less than the 1280 bytes")
        window.key("t", "t", "t", "t")
        window.wait_for_text("v210 640x68")  # as many rows of 1792 bytes as the file has


def test_the_settings_panel(preview, frames, tmp_path):
    def enter(name, number):
        window.click_widget(f"##{name}", along=0.2)
        window.key("ctrl+a")
        window.key(*str(number), "Return")

    (tmp_path / "dump.bin").write_bytes(frames[0].uyvy(padding=64))
    with preview("dump.bin", "--format", "yuyv", "--size", "320x192", size=(950, 660)) as window:
        window.click_widget("Settings")
        window.choose("##format", "uyvy")
        window.choose("##matrix 0", "bt2020")
        enter("width", 641)
        window.wait_for_text("width 641 is odd")
        enter("width", 640)
        enter("height", 90)
        enter("stride", 1344)
        wait_until_shows(window, frames[0].rgb(matrix="bt2020")[:90], at=(0, 253))


def test_the_scopes_put_each_code_in_its_place(preview, tmp_path):
    frame = Planes.grey(np.where(np.arange(640) < 320, 44, 200) * np.ones((96, 1), int))
    frame.cb[:, :160], frame.cr[:, :160] = 70, 200
    frame.cb[:, 160:], frame.cr[:, 160:] = 180, 90
    frame.y[77, 501] = 100  # one stray pixel
    with preview(write_y4m(tmp_path / "halves.y4m", [frame]), size=(640, 520)) as window:
        window.key("w")

        def trace(shown, left, right):
            """The lit places, as fractions across and up. The graticule is grey, and the trace is not."""
            scope = shown[248:444, left:right]
            rows, columns = np.nonzero(np.ptp(scope, axis=2) > 25)
            return (columns + 0.5) / (right - left), (195.5 - rows) / 196

        def lit_only_near(across, codes, places, reach):
            near = [(abs(across - x) <= wide) & (abs(256 * codes - code - 0.5) <= reach) for x, wide, code in places]
            return all(spot.any() for spot in near) and np.any(near, axis=0).all()

        levels = [(0.25, 0.252, 44), (0.75, 0.252, 200), (501.5 / 640, 0.004, 100)]
        colours = [(70.5 / 256, 0.01, 200), (180.5 / 256, 0.01, 90)]
        window.wait_for_pixels(
            lambda shown: (
                lit_only_near(*trace(shown, 48, 420), levels, 1.2)
                and lit_only_near(*trace(shown, 432, 628), colours, 2.5)
            )
        )
