"""`convert` keeps what it can of a source, and says what it cannot; `info` shows the same facts."""

import io
import os
import struct
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import pytest
from PIL import Image

from gpuext._media.orientation import display_matrix
from gpuext._media.video import container
from tests.cli.video.tools import ffmpeg, ffprobe, probe

CLIP = "-f lavfi -i testsrc=s=64x48:r=25:d=0.8"
UNEVEN = {
    "in.mp4": "-vf \"setpts='if(lt(N,10),N,N*3-20)/25/TB'\" -bf 0 -pix_fmt yuv420p",
    "in.avi": "-vf \"select='not(between(n,5,12))'\" -c:v mjpeg",
    "in.webm": "-vf \"select='not(between(n,5,12))'\" -c:v libvpx",
}


def times(name):
    packets = ffprobe(f"-select_streams v -show_packets {name}")["packets"]
    return sorted(float(packet["pts_time"]) for packet in packets)


def duration(name):
    return float(ffprobe(f"-show_format {name}")["format"]["duration"])


@pytest.mark.slow
@pytest.mark.parametrize("output", ["a.mov", "a.mkv"])
@pytest.mark.parametrize("name", UNEVEN)
def test_a_variable_rate_is_kept_by_containers_and_told_of_by_the_rest(convert, info, name, output):
    ffmpeg(f"{CLIP} {UNEVEN[name]} -vsync vfr {name}")
    shown = info(name)
    assert (shown["frames"], shown["timing"]) == (f"{len(times(name))}, {duration(name):.2f} s", "variable rate")
    assert "variable" not in convert(f"{name} {output}")
    assert times(output) == pytest.approx(times(name), abs=1e-6)
    assert duration(output) == pytest.approx(duration(name), abs=1e-3)
    convert(f"{name} part{output} --start 4 --frames 7")
    assert times(f"part{output}") == pytest.approx(np.array(times(name)[4:11]) - 0.16, abs=1e-6)
    for even in ("a.y4m", "a.uyvy"):
        assert convert(f"{name} {even}").count("has no variable rate") == 1
    assert duration("a.y4m") == pytest.approx(duration(name), abs=1e-3)
    convert(f"{name} even{output} --rate 10")
    assert times(f"even{output}") == pytest.approx(np.arange(len(times(name))) / 10)


@pytest.mark.parametrize("name", UNEVEN)
def test_a_variable_rate_in_a_file_too_long_to_count(convert, monkeypatch, name):
    monkeypatch.setattr(container, "_COUNTED_BYTES", 0)
    ffmpeg(f"{CLIP} {UNEVEN[name]} -vsync vfr {name}")
    assert convert(f"{name} a.y4m").count("has no variable rate") == 1
    convert(f"{name} a.mov")
    assert times("a.mov") == pytest.approx(times(name), abs=1e-4)


def test_times_that_were_only_rounded_are_even_again(convert):
    ffmpeg("-f lavfi -i testsrc=s=64x48:r=30000/1001:d=0.5 -c:v ffv1 in.mkv")
    assert "variable" not in convert("in.mkv a.mov") + convert("in.mkv a.y4m")
    assert {packet["duration"] for packet in ffprobe("-show_packets a.mov")["packets"]} == {1001}


def test_a_clock_that_is_reset_runs_on(convert):
    ffmpeg(f"{CLIP} -c:v libx264 -bf 0 -pix_fmt yuv420p -mpegts_flags initial_discontinuity one.ts")
    Path("in.ts").write_bytes(2 * Path("one.ts").read_bytes())
    convert("in.ts a.mkv")
    assert len(times("a.mkv")) > 35
    assert np.diff(times("a.mkv")).min() == pytest.approx(0.04)


@pytest.mark.parametrize("output", ["a.mov", "a.mov --codec prores", "a.mkv --codec prores"])
def test_full_range_is_converted_where_it_cannot_be_recorded(convert, output):
    ffmpeg("-f lavfi -i color=0x1f1f1f:s=64x48:d=0.08,format=rgb24 -c:v mjpeg -q 1 -pix_fmt yuvj422p in.avi")
    assert "note: full range is converted to limited range" in convert(f"in.avi {output}")
    theirs, ours = (ffmpeg(f"-i {name} -pix_fmt gray -f rawvideo -")[0] for name in ("in.avi", output.split()[0]))
    assert abs(ours - theirs) <= 1 and abs(ours - 31) <= 1


def turned_clip(rng, orientation):
    with av.open("in.mov", "w") as file:
        stream = file.add_stream("png", 25)
        stream.codec_context.width, stream.codec_context.height, stream.codec_context.pix_fmt = 32, 16, "rgb24"
        stream.set_display_matrix(display_matrix(orientation))
        file.mux(stream.encode(av.VideoFrame.from_ndarray(rng.integers(0, 256, (16, 32, 3), np.uint8))))
        file.mux(stream.encode(None))


@pytest.mark.parametrize("orientation", range(2, 9))
def test_a_turned_clip_is_upright_in_stills_and_tagged_in_containers(convert, info, rng, orientation):
    turned_clip(rng, orientation)
    convert("in.mov a.png")
    np.testing.assert_array_equal(
        Image.open("a.png"), Image.open(io.BytesIO(ffmpeg("-i in.mov -f image2pipe -c:v png -")))
    )
    for name in ("a.mov", "a.mkv"):
        assert "rotation" not in convert(f"in.mov {name}")
        assert info(name)["orientation"] == info("in.mov")["orientation"]
    assert probe("a.mov")["side_data_list"] == probe("in.mov")["side_data_list"]
    assert "cannot record the rotation tag" in convert("in.mov a.y4m")


def test_a_quarter_turn_turns_the_pixels_shape(convert, info):
    ffmpeg(f"{CLIP} -frames 1 plain.mov")
    ffmpeg("-i plain.mov -c copy -metadata:s:v rotate=90 in.mov")
    assert probe("in.mov")["side_data_list"][0]["rotation"] == 90
    assert info("in.mov")["orientation"] == "to be turned anticlockwise by 90 degrees"
    convert("in.mov a.png --aspect 2:1")
    assert (Image.open("a.png").size, Image.open("a.png").info["aspect"]) == ((48, 64), (2, 1))


@pytest.mark.parametrize(
    ("rate", "timecode", "later"),
    [
        ("25", "10:00:59:23", "10:01:00:01"),
        ("30000/1001", "00:00:59;28", "00:01:00;03"),
        ("60000/1001", "23:59:59;58", "00:00:00;01"),
    ],
)
@pytest.mark.parametrize("output", ["a.mov", "a.mkv", "a.mov --codec ffv1", "a.mkv --codec v210"])
def test_a_timecode_is_kept(convert, info, output, rate, timecode, later):
    def timecode_of(name):
        return {key.lower(): value for key, value in probe(name)["tags"].items()}["timecode"]

    ffmpeg(f"-f lavfi -i testsrc=s=64x48:r={rate} -frames 5 -timecode '{timecode}' -metadata title=Trees in.mov")
    name = output.split()[0]
    assert "left behind" not in convert(f"in.mov {output}")
    assert timecode_of(name) == info(name)["timecode"] == timecode
    assert ffprobe(f"-show_format {name}")["format"]["tags"]["title"] == "Trees"
    convert(f"in.mov {output} --start 3 --overwrite")
    assert timecode_of(name) == later
    assert f"the timecode {timecode} is left behind" in convert("in.mov a.y4m")
    assert "is left behind: it is none at 12 fps" in convert(f"in.mov {output} --rate 12 --overwrite")


@pytest.mark.parametrize("codec", ["libvpx -auto-alt-ref 0", "libvpx-vp9"])
def test_webm_keeps_its_alpha(convert, info, codec):
    ffmpeg(f"{CLIP} -vf \"format=yuva420p,geq=lum='lum(X,Y)':a='X*4'\" -c:v {codec} -g 5 in.webm")
    assert "alpha" in info("in.webm")
    convert("in.webm a.png --start 12")
    theirs = ffmpeg(f"-c:v {codec.split()[0]} -i in.webm -vf alphaextract -f rawvideo -")
    alpha = np.asarray(Image.open("a.png"))[..., 3]
    np.testing.assert_array_equal(alpha, np.frombuffer(theirs, np.uint8).reshape(-1, 48, 64)[12])
    assert alpha[:, 0].max() < 8
    assert "alpha is left behind" in convert("in.webm a.mov")
    assert "alpha is left behind" in convert("in.webm a.jpg")
    assert Image.open("a.jpg").format == "JPEG"


def test_hdyc_is_bt709_by_any_route(convert):
    Path("a_64x32.hdyc").write_bytes(bytes([102, 63, 240, 63]) * 32 * 32)
    Path("a.raw").write_bytes(Path("a_64x32.hdyc").read_bytes())
    ffmpeg("-f rawvideo -pix_fmt uyvy422 -s 64x32 -i a.raw -c copy -vtag HDYC a.avi")
    for source in ("a_64x32.hdyc", "a.raw --format HDYC --size 64x32", "a.avi"):
        convert(f"{source} a.png --overwrite")
        assert Image.open("a.png").getpixel((0, 0)) == (255, 1, 0)
    assert "warning" not in convert("a.png b.hdyc")
    assert Path("b.hdyc").read_bytes() == Path("a.raw").read_bytes()


def test_a_run_of_jpegs_is_counted(info):
    ffmpeg(f"{CLIP} -frames 6 a.mjpeg")
    assert info("a.mjpeg")["frames"].startswith("6, ")


def test_other_tracks_and_light_are_told(convert, info):
    Path("a.srt").write_text("1\n00:00:00,000 --> 00:00:00,500\nTrees\n")
    light = "-color_primaries bt2020 -color_trc smpte2084"
    ffmpeg(f"{CLIP} -i a.srt -map 0 -map 0 -map 1 {light} -c:v ffv1 -pix_fmt yuv422p10le in.mkv")
    expected = {"also holds": "1 more video track, 1 subtitle track", "primaries": "BT.2020", "transfer": "PQ"}
    assert expected.items() <= info("in.mkv").items()
    said = convert("in.mkv a.y4m")
    assert "warning: left behind: 1 more video track, 1 subtitle track" in said
    assert "cannot record the source's BT.2020 primaries and PQ transfer" in said
    assert "PQ" not in convert("in.mkv a.mov")
    assert "10 bits are rounded to the 8 of png" in convert("in.mkv a.png")


def test_raw_output_cannot_record_shape_fields_or_rate(convert, y4m):
    y4m()
    Path("in.y4m").write_bytes(Path("in.y4m").read_bytes().replace(b"F25:1 Ip A1:1", b"F50:1 Ib A4:3"))
    said = convert("in.y4m a.uyvy")
    assert "cannot record --aspect 4:3 --field-order bff" in said
    assert "cannot record --rate 50" in said


@pytest.mark.slow
@pytest.mark.parametrize("source", ["in.mkv", "'in put.raw' --format nv12 --size 64x48 --rate 29.97"])
def test_mp4_is_answered_with_a_pipe_that_works(convert, source):
    ffmpeg(f"{CLIP} -f lavfi -i sine=d=0.8 -c:v ffv1 -c:a flac in.mkv")
    ffmpeg(f"{CLIP} -pix_fmt nv12 -f rawvideo 'in put.raw'")
    line = convert(f"{source} out.mp4", 2).partition("this does it: gpuext ")[2].strip()
    line = line.replace("| ffmpeg", "| ffmpeg -v error")
    subprocess.run(f"{sys.executable} -m gpuext {line}", shell=True, check=True, env=os.environ, capture_output=True)
    streams = ffprobe("-count_frames -show_streams out.mp4")["streams"]
    assert (streams[0]["pix_fmt"], streams[0]["nb_read_frames"]) == ("yuv420p", "20")
    expected = (25, 2) if source == "in.mkv" else (Fraction(30000, 1001), 1)
    assert (Fraction(streams[0]["r_frame_rate"]), len(streams)) == expected


def test_a_crop_tag_is_told(convert):
    ffmpeg(f"{CLIP} -frames 1 -c:v v210 in.mov")
    clap = struct.pack(">4s8I", b"clap", 64, 1, 48, 1, 0, 1, 0, 1)  # ISO/IEC 14496-12, 12.1.4
    assert "crop" not in convert("in.mov a.y4m")
    Path("in.mov").write_bytes(Path("in.mov").read_bytes().replace(clap, clap.replace(b"\x40", b"\x20")))
    assert "left behind: a crop tag" in convert("in.mov b.y4m")


def test_a_timecode_in_the_bitstream_is_kept(convert):
    ffmpeg(f"{CLIP} -c:v mpeg2video -gop_timecode 01:02:03:04 in.m2v")
    convert("in.m2v a.mov")
    assert probe("a.mov")["tags"]["timecode"] == "01:02:03:04"
