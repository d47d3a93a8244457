"""The transport, in a real window."""

import re
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import gpuext
from tests.preview.clips import SIZE, Planes, matches, wait_until_shows, write_y4m, y4m_frame, y4m_header
from tests.windows import open_window


def test_a_paused_frame_equals_decode_and_a_step_moves_one_frame(preview, clip, frames, cpu_ctx):
    with preview(clip, "--paused") as window:
        shown = wait_until_shows(window, frames[0].rgb())
        assert matches(shown, gpuext.decode(frames[0].planar(), "yuv422p", SIZE, ctx=cpu_ctx))
        steps = [
            (["Right"], 1),
            (["Right"], 2),
            (["Left"], 1),
            (["Right"] * 7 + ["Left"] * 2, 6),
            (["End"], 11),
            (["Right"], 0),
            (["Left"], 11),
            (["Home"], 0),
            (["shift+Right"], 11),
        ]
        for keys, number in steps:
            window.key(*keys)
            wait_until_shows(window, frames[number].rgb())
            window.wait_for_text(f"frame {number} / 11")
        assert window.stderr == ""


def test_space_pauses_what_is_playing_and_a_step_then_moves_one_frame(preview, clip, frames):
    with preview(clip, "--rate", 500) as window:
        window.wait_for_text(r"\d+ dropped")
        window.key("space")
        number = int(window.wait_for_text(r"(?s)frame (\d+) /.*paused")[1])
        wait_until_shows(window, frames[number].rgb())
        window.key("Right")
        wait_until_shows(window, frames[(number + 1) % 12].rgb())


@pytest.mark.slow
def test_it_plays_no_faster_than_the_source(screenshot, clip, frames):
    start = time.monotonic()
    shown = screenshot(clip, "--rate", 2, "--frames", 6, "--window", "640x160")
    assert time.monotonic() - start >= 2.5
    assert matches(shown, frames[5].rgb())


def test_the_buttons_and_the_seek_bar(preview, clip, frames):
    with preview(clip, "--paused") as window:
        window.click_widget("##seek", along=0.54)  # the seventh of twelve equal parts
        wait_until_shows(window, frames[6].rgb())
        window.click_widget("##on")
        wait_until_shows(window, frames[7].rgb())
        window.click_widget("##back")
        wait_until_shows(window, frames[6].rgb())
        window.click_widget("Loop")
        window.click_widget("##play")
        window.wait_for_text("ended")
        wait_until_shows(window, frames[11].rgb())


def test_without_looping_it_rests_on_the_last_frame_and_loops_again_when_asked(preview, clip, frames):
    with preview(clip, "--no-loop", "--rate", 100) as window:
        window.wait_for_text("(?s)frame 11 /.*ended")
        drawn = window.frames
        time.sleep(0.5)
        assert window.frames <= drawn + 4
        window.key("l", "Right")
        wait_until_shows(window, frames[0].rgb())


def test_a_container_steps_back_exactly(preview, clip, frames, tmp_path):
    subprocess.run(["ffmpeg", "-v", "error", "-i", clip, "-c:v", "ffv1", "-g", "5", tmp_path / "clip.mkv"], check=True)
    with preview("clip.mkv", "--paused", "--start", 6) as window:
        for number in (6, 5, 4):
            wait_until_shows(window, frames[number].rgb())
            window.key("Left")


def test_fields_come_one_by_one_in_the_tagged_order(preview, frames, tmp_path):
    def field(number, parity):
        rows = np.arange(SIZE[1])
        return frames[number].rgb()[np.maximum((rows - parity) // 2, 0) * 2 + parity]

    with preview(write_y4m(tmp_path / "clip.y4m", frames, "F25:1 Ib C422"), "--paused") as window:
        wait_until_shows(window, frames[0].rgb())
        for key, number, parity in (("d", 0, 1), ("Right", 0, 0), ("Right", 1, 1), ("Left", 0, 0), ("Left", 0, 1)):
            window.key(key)
            wait_until_shows(window, field(number, parity))
        window.move(10, 20)
        window.wait_for_text(f"x 10  y 19  ·  Y {frames[0].y[19, 10]} ")


def test_a_stalled_pipe_leaves_the_window_responsive(preview, frames, pipe):
    pipe.write(frames[0].uyvy()[:10_000])
    with preview("-", "--format", "uyvy", "--size", "640x96", stdin=pipe.reading) as window:
        window.wait_for_text("Waiting for the first frame")
        window.key("question")
        window.wait_for_text("Pause or play")
        window.key("q")
        assert window.wait_for_exit() == 0


def test_the_window_opens_before_a_pipes_first_byte_and_then_takes_its_size(environment, display, tmp_path, rng, pipe):
    frame = Planes.random(rng, (700, 380))
    with open_window(["preview", "-"], environment, display, tmp_path, stdin=pipe.reading) as window:
        window.wait_for_text("Waiting for the first frame")
        pipe.write(y4m_header((700, 380)) + y4m_frame(frame))
        assert wait_until_shows(window, frame.rgb()).shape == (380 + 64, 700, 3)


def test_a_silent_pipe_can_be_quit(preview, pipe):
    with preview("-", stdin=pipe.reading) as window:
        window.key("q")
        assert window.wait_for_exit() == 0


def test_a_pipe_that_starts_late_and_wrong_fails_in_one_line(preview, pipe):
    with preview("-", stdin=pipe.reading) as window:
        pipe.write(b"YUV4MPEG2 W0 H0\n")
        assert window.wait_for_exit() == 1 and window.stderr.count("\n") == 1


def test_a_clip_of_variable_rate_shows_its_own_times(preview, clip, tmp_path):
    uneven = ["-vf", "setpts=N*N/25/TB", "-fps_mode", "passthrough", "-c:v", "ffv1"]
    subprocess.run(["ffmpeg", "-v", "error", "-i", clip, *uneven, tmp_path / "uneven.mkv"], check=True)
    with preview("uneven.mkv", "--paused", "--start", 5) as window:
        window.wait_for_text("0:01.00  ·  frame 5 /")


def test_a_live_pipe_shows_its_newest_frame(preview, frames, pipe):
    pipe.write(y4m_header(tags="F1:1000 C422") + y4m_frame(frames[0]))
    with preview("-", "--live", stdin=pipe.reading) as window:
        wait_until_shows(window, frames[0].rgb())
        pipe.write(b"".join(map(y4m_frame, frames[1:])) + y4m_frame(frames[0])[:1000])
        wait_until_shows(window, frames[11].rgb())
        window.key("Left")
        window.wait_for_text("A pipe cannot go back")
        window.key("r")
        wait_until_shows(window, frames[11].rgb(range="full"))


def test_a_recording_in_a_pipe_loses_no_frame(screenshot, clip, frames):
    assert matches(screenshot("-", "--frames", 7, "--window", "640x160", input=clip.read_bytes()), frames[6].rgb())


def test_saving_a_frame_replaces_no_file(preview, rng, tmp_path):
    frame = Planes.random(rng, alpha=True)
    (tmp_path / "shot.raw").write_bytes(frame.planar())
    (tmp_path / "shot-000000.png").write_bytes(b"mine")
    with preview("shot.raw", "--format", "yuva422p", "--size", "640x96", "--matrix", "bt2020") as window:
        window.wait_for_text("still")
        window.key("s")
        window.wait_for((tmp_path / "shot-000000-2.png").exists)
    saved = np.asarray(Image.open(tmp_path / "shot-000000-2.png")).astype(int)
    assert matches(saved, np.dstack([frame.rgb(matrix="bt2020"), frame.alpha]))
    assert (tmp_path / "shot-000000.png").read_bytes() == b"mine"


@pytest.mark.slow
def test_memory_is_flat_over_ten_thousand_frames(preview, rng, tmp_path):
    clip = write_y4m(tmp_path / "small.y4m", [Planes.random(rng, (64, 32)) for _ in range(7)])

    def resident_kibibytes_after(count):
        while window.frames < count:
            reached = window.frames
            window.wait_for(lambda reached=reached: window.frames > reached)
        return int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{window.process.pid}/status").read_text())[1])

    with preview(clip, "--uncapped", size=(64, 96)) as window:
        early = resident_kibibytes_after(1000)
        assert resident_kibibytes_after(10_000) - early < 2048
