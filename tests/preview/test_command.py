"""Starting and stopping: the test pattern, kinds of source, drivers, and what is refused."""

import os

import numpy as np
import pytest
from PIL import Image

from tests.preview.clips import Planes, matches, wait_until_shows, write_y4m

BARS = 191 * np.array([(1, 1, 1), (1, 1, 0), (0, 1, 1), (0, 1, 0), (1, 0, 1), (1, 0, 0), (0, 0, 1), (0, 0, 0)])


def has_bars(picture):
    return np.abs(picture[60, 80::160].astype(int) - BARS).max() <= 1


def test_with_no_source_it_plays_the_pattern(screenshot):
    first, later = screenshot(), screenshot("--frames", 9)
    assert first.shape == (784, 1280, 3) and has_bars(first) and has_bars(later)
    assert (first[300:450, 560:720] != later[300:450, 560:720]).mean() > 0.9


@pytest.mark.slow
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


def test_an_rgb_still_of_odd_width_is_shown_as_it_is(preview, rng, tmp_path):
    picture = rng.integers(256, size=(96, 639, 3), dtype=np.uint8)
    Image.fromarray(picture).save(tmp_path / "noise.png")
    with preview("noise.png") as window:
        window.wait_for_pixels(lambda shown: (shown[:96, :639] == picture).all())
        window.move(300, 40)
        window.wait_for_text("x 300  y 40  ·  R {}  G {}  B {}$".format(*picture[40, 300]))
        window.key("v", "v")
        window.wait_for_pixels(lambda shown: (shown[:96, :639] == picture[..., 1:2]).all())


def test_a_name_that_is_not_utf8_plays(preview, clip, frames):
    with preview(clip.rename(clip.with_name(os.fsdecode(b"caf\xe9.y4m"))), "--paused", size=(950, 160)) as window:
        window.key("p")
        window.wait_for_text(r"caf\?\.y4m")
        wait_until_shows(window, frames[0].rgb())
        window.key("s")
        window.wait_for_text(r"Saved caf\?-000000\.png")
    assert clip.with_name(os.fsdecode(b"caf\xe9-000000.png")).exists()


@pytest.mark.parametrize(
    ("options", "env"),
    [(["--backend", "compute"], {}), ([], {"GALLIUM_DRIVER": "softpipe"})],
    ids=["compute", "GL 3.3"],
)
def test_everything_draws_on(screenshot, rng, tmp_path, options, env):
    frame = Planes.random(rng, (120, 60))
    clip = write_y4m(tmp_path / "small.y4m", [frame])
    shown = screenshot(clip, "--paused", "--panels", "all", "--window", "240x230", *options, env=env)
    assert matches(shown, frame.rgb())
    assert np.ptp(shown[72:108, 48:60], axis=2).max() > 25  # the waveform


COUNT_TRANSFERS = """
import sys, moderngl
from gpuext._backends.gpu.device import Device
from gpuext._cli.main import main
from gpuext._preview.planes import Uploader

def announce(owner, name, word):
    method = getattr(owner, name)
    setattr(owner, name, lambda *given, **named: print(word) or method(*given, **named))

announce(Uploader, "upload", "upload")
for owner, name in ((Device, "download"), (moderngl.Texture, "read"), (moderngl.Framebuffer, "read")):
    announce(owner, name, "readback")
sys.exit(main())
"""


@pytest.mark.slow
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
