"""Starting and stopping: the test pattern, kinds of source, drivers, and what is refused."""

import subprocess

import numpy as np
import pytest
from PIL import Image

import gpuext
from gpuext._backends.gpu.includes import library
from gpuext._preview.picture import picture_shader
from tests.preview.clips import Planes, matches, write_y4m

BARS = 191 * np.array([(1, 1, 1), (1, 1, 0), (0, 1, 1), (0, 1, 0), (1, 0, 1), (1, 0, 0), (0, 0, 1), (0, 0, 0)])


def has_bars(picture):
    return np.abs(picture[60, 80::160].astype(int) - BARS).max() <= 1


def test_with_no_source_it_plays_the_pattern(screenshot):
    first, later = screenshot(), screenshot("--frames", 9)
    assert first.shape == (784, 1280, 3) and has_bars(first) and has_bars(later)
    assert (first[300:450, 560:720] != later[300:450, 560:720]).mean() > 0.9


def test_with_no_display_it_writes_the_pattern_and_replaces_nothing(command, tmp_path):
    for _ in range(2):
        said = command("preview").stdout.decode()
        assert said.startswith("Wrote the test pattern to test-pattern.png, because there is no display")
        assert said.count("\n") == 1
    assert [path.name for path in tmp_path.iterdir()] == ["test-pattern.png"]
    assert has_bars(np.asarray(Image.open(tmp_path / "test-pattern.png")))

    (tmp_path / "test-pattern.png").write_bytes(b"mine")
    assert b"test-pattern-2.png" in command("preview", "--backend", "cpu").stdout
    assert has_bars(np.asarray(Image.open(tmp_path / "test-pattern-2.png")))
    assert "exists" in command("preview", "--screenshot", "test-pattern.png", status=1).stderr
    assert (tmp_path / "test-pattern.png").read_bytes() == b"mine"


def test_a_source_needs_a_display(command, clip):
    assert "there is no display" in command("preview", clip, status=1).stderr


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["missing.y4m"], 1, "No such file"),
        (["clip.y4m", "--start", 12], 1, "ends at frame 11"),
        (["-", "--format", "uyvy", "--size", "64x64"], 1, "too short"),
        (["-", "--format", "uyvy", "--size", "2x2", "--start", 99], 1, "no frames from 99 on"),
        (["-", "--format", "uyvy", "--size", "63x64"], 1, "odd"),
        (["-", "--format", "uyvx"], 2, "unknown format"),
    ],
)
def test_bad_input_is_one_line(command, display, clip, arguments, status, cause):
    stderr = command("preview", *arguments, status=status, env={"DISPLAY": display}, input=bytes(80)).stderr
    assert cause in stderr and stderr.count("\n") == 1


def test_damage_in_a_stream_is_shown_and_fails_the_command(preview, clip, frames, pipe):
    data = clip.read_bytes()
    third = data.index(b"FRAME\n") + 2 * (6 + len(frames[0].planar()))
    pipe.write(data[:third] + b"BROKE\n" + data[third + 6 :])
    with preview("-", stdin=pipe.reading) as window:
        window.wait_for_text("standard input.*frame 2")
        window.wait_for_pixels(lambda shown: matches(shown, frames[1].rgb()))
        window.key("q")
        assert window.wait_for_exit() == 1 and "frame 2" in window.stderr


def test_an_rgb_still_of_odd_width_is_shown_as_422(screenshot, rng, tmp_path):
    picture = rng.integers(256, size=(9, 1, 3), dtype=np.uint8).repeat(33, axis=1)
    Image.fromarray(picture).save(tmp_path / "rows.png")
    shown = screenshot("rows.png", "--panels", "none", "--window", "35x9")
    red, green, blue = np.moveaxis(picture[:, :2] / 255, 2, 0)
    luma = 0.299 * red + 0.587 * green + 0.114 * blue
    cb, cr = (np.rint(128 + 224 * difference[:, :1]) for difference in ((blue - luma) / 1.772, (red - luma) / 1.402))
    assert matches(shown, Planes(np.rint(16 + 219 * luma), cb, cr).rgb()[:, :1].repeat(33, axis=1), at=(1, 0))
    assert (shown[:, 34] == shown[0, 0]).all()  # the padding is not shown


def test_ten_bit_444_is_shown_as_422(screenshot, rng, tmp_path):
    rows = Planes.random(rng, (2, 8), depth=10)
    frame = Planes(rows.y.repeat(16, axis=1), rows.cb.repeat(16, axis=1), rows.cr.repeat(16, axis=1), depth=10)
    full = Planes(frame.y, frame.cb.repeat(2, axis=1), frame.cr.repeat(2, axis=1), depth=10)
    clip = write_y4m(tmp_path / "full.y4m", [full], "F25:1 C444p10")
    assert matches(screenshot(clip, "--panels", "none", "--window", "32x8"), frame.rgb())


@pytest.mark.parametrize(
    ("options", "env"),
    [(["--backend", "compute"], {}), ([], {"GALLIUM_DRIVER": "softpipe"})],
    ids=["compute", "GL 3.3"],
)
def test_everything_draws_on(screenshot, rng, tmp_path, options, env):
    frame = Planes.random(rng, (120, 60))
    clip = write_y4m(tmp_path / "small.y4m", [frame])
    shown = screenshot(clip, "--paused", "--panels", "all", "--window", "240x184", *options, env=env)
    assert matches(shown, frame.rgb())
    assert np.ptp(shown[72:108, 48:60], axis=2).max() > 25  # the waveform


COUNT_TRANSFERS = """
import sys
from gpuext._api.video.frame import VideoFrame
from gpuext._backends.gpu.device import BufferRows
from gpuext._backends.gpu.device import Device
from gpuext._cli.main import main

write, download = VideoFrame.write, Device.download
VideoFrame.write = lambda *given, **named: print("upload") or write(*given, **named)
Device.download = lambda *given, **named: (
    isinstance(given[4], BufferRows) or print("readback"), download(*given, **named)
)
sys.exit(main())
"""


def test_a_frame_goes_up_once_and_only_saving_reads_back(preview, clip, tmp_path):
    (tmp_path / "count.py").write_text(COUNT_TRANSFERS)
    with preview(clip, "--paused", script=tmp_path / "count.py", size=(640, 400)) as window:
        window.wait_for(lambda: window.stdout)
        window.move(320, 60)
        window.key("x", "m", "o", "w", "v", "Right")
        window.wait_for_text("(?s)frame 1 /.*RGB")
        assert window.stdout.split() == ["upload", "upload"]
        window.key("s")
        window.wait_for(lambda: "readback" in window.stdout)


def test_a_tiny_window_is_harmless(screenshot, clip):
    assert screenshot(clip, "--panels", "all", "--window", "3x2", "--frames", 3).shape == (2, 3, 3)


def test_the_shaders_are_valid_glsl_330():
    names = [name for name in library() if name.startswith("gpuext/preview/") and not name.endswith(".glsl")]
    shaders = [(name[-4:], library()[name]) for name in names]
    shaders += [("frag", picture_shader(taps, alpha)) for taps in ((1, 3), (9, 9)) for alpha in (False, True)]
    assert len(shaders) > 4
    for stage, text in shaders:
        command = ["glslangValidator", "--stdin", "-S", stage]
        result = subprocess.run(command, input=gpuext.glsl(text), capture_output=True, text=True)
        assert result.returncode == 0, result.stdout
