"""4:2:0, rotation and HDR from real files; and how the window makes room for its panels."""

import subprocess

import numpy as np
import pytest
from PIL import Image

from tests.preview.clips import Planes, matches, wait_until_shows, write_y4m
from tests.windows import open_window


def ffmpeg(*arguments):
    return subprocess.run(["ffmpeg", "-v", "error", *map(str, arguments)], check=True, capture_output=True).stdout


@pytest.mark.slow
def test_nv12_opens_by_its_name_and_can_be_found_by_guessing(preview, rng, tmp_path):
    y, cb, cr = (rng.integers(256, size=shape, dtype=np.uint8) for shape in ((96, 640), (48, 320), (48, 320)))
    (tmp_path / "a_640x96.nv12").write_bytes(y.tobytes() + np.dstack([cb, cr]).tobytes())

    def every_row(chroma):  # chroma lies midway between two rows
        padded = np.pad(chroma.astype(float), ((1, 1), (0, 0)), "edge")
        return np.stack([0.75 * chroma + 0.25 * padded[:-2], 0.75 * chroma + 0.25 * padded[2:]], 1).reshape(96, 320)

    with preview("a_640x96.nv12") as window:
        wait_until_shows(window, Planes(y, every_row(cb), every_row(cr)).rgb())
        window.move(333, 47)
        window.wait_for_text(f"x 333  y 47  ·  Y {y[47, 333]}  Cb {cb[23, 166]}  Cr {cr[23, 166]} ")
        window.resize(950, 664)
        window.key("p")
        window.choose("##format", "nv21")
        wait_until_shows(window, Planes(y, every_row(cr), every_row(cb)).rgb(), at=(0, 252))


@pytest.mark.slow
def test_a_turned_clip_is_upright_as_ffmpeg_shows_it(preview, rng, tmp_path):
    write_y4m(tmp_path / "tall.y4m", [Planes.grey(rng.integers(16, 236, size=(640, 96)))])
    ffmpeg("-i", tmp_path / "tall.y4m", "-c:v", "v210", tmp_path / "plain.mov")
    ffmpeg("-i", tmp_path / "plain.mov", "-c", "copy", "-metadata:s:v", "rotate=90", tmp_path / "turned.mov")
    upright = ffmpeg("-i", tmp_path / "turned.mov", "-f", "rawvideo", "-pix_fmt", "yuv444p16le", "-")
    luma = np.frombuffer(upright, "<u2")[: 96 * 640].reshape(96, 640) >> 6
    expected = Planes.grey(luma // 4).rgb()
    with preview("turned.mov") as window:
        wait_until_shows(window, expected)
        window.move(500, 20)
        window.wait_for_text(f"x 500  y 20  ·  Y {luma[20, 500]} ")
        window.key("s")
        window.wait_for_text("Saved")
    assert matches(np.asarray(Image.open(tmp_path / "turned-000000.png")).astype(int), expected)


@pytest.mark.slow
def test_pq_is_tone_mapped_until_a_key_turns_that_off(preview, tmp_path):
    # 10 cd/m2 is under the knee, so it only changes its coding. In PQ it is 0.2997, which is code 327.
    flat = np.full((96, 320), 512)
    write_y4m(tmp_path / "flat.y4m", [Planes(np.full((96, 640), 327), flat, flat, depth=10)], "F25:1 C422p10")
    tags = ["-color_primaries", "bt2020", "-color_trc", "smpte2084", "-colorspace", "bt2020nc"]
    ffmpeg("-i", tmp_path / "flat.y4m", "-c:v", "ffv1", *tags, tmp_path / "pq.mkv")
    mapped = np.full((96, 640, 3), 255 * (10 / 203) ** (1 / 2.4))
    with preview("pq.mkv") as window:
        wait_until_shows(window, mapped)
        window.wait_for_text("PQ tone-mapped")
        window.key("s")
        window.wait_for_text("Saved")
        window.key("h")
        wait_until_shows(window, np.full((96, 640, 3), 255 * (327 - 64) / 876))
        window.key("h")
        window.move(9, 9)
        window.wait_for_text("Y 327  Cb 512  Cr 512")
    assert matches(np.asarray(Image.open(tmp_path / "pq-000000.png")).astype(int), mapped)


@pytest.mark.slow
def test_the_window_makes_room_for_its_panels(environment, display, tmp_path, rng):
    frame = Planes.random(rng, (640, 440))
    (tmp_path / "a_640x440.uyvy").write_bytes(frame.uyvy())
    with open_window(["preview", "a_640x440.uyvy", "--panels", "all"], environment, display, tmp_path) as window:
        assert wait_until_shows(window, frame.rgb()).shape == (724, 950, 3)
        window.key("o", "d", "H")
        assert window.widget("##order")[3] <= 660  # the last of the settings, with all that can come before it
        window.key("o", "d", "H", "H", "p", "w")
        window.wait_for_pixels(lambda shown: shown.shape == (504, 640, 3) and matches(shown, frame.rgb()))


@pytest.mark.parametrize("width", [640, 420, 240])
def test_a_narrow_window_keeps_its_status(preview, clip, width):
    with preview(clip, "--paused", size=(width, 300)) as window:
        for words in ("frame 0 / 11", "yuv422p 640x96", "average left bt601 limited", r"\d+%", "paused"):
            window.wait_for_text(words)
        bar = window.pixels()[int(window.widget("##play")[1]) :]
        lit = (bar > 100).all(axis=2)
        assert lit[-28:, width // 2 :].any() and not lit[:, -8:].any() and not lit[-5:].any()
