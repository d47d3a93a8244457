"""What `gpuext convert` writes. The command runs in this process; test_convert_process.py starts it."""

from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

from tests.cli.video.tools import ffmpeg, probe


@pytest.mark.parametrize("backend", ["fragment", "compute", "cpu"])
@pytest.mark.parametrize(("format", "theirs"), [("uyvy", "-pix_fmt uyvy422"), ("v210", "-c:v v210")])
def test_y4m_to_raw_as_ffmpeg_does_and_back_unchanged(convert, y4m, backend, format, theirs):
    y4m(tags=" XYSCSS=422")
    convert(f"in.y4m out_50x16.{format} --backend {backend}")
    assert Path(f"out_50x16.{format}").read_bytes() == ffmpeg(f"-i in.y4m {theirs} -f rawvideo -")
    convert(f"out_50x16.{format} back.y4m --to yuv422p --backend {backend}")
    assert Path("back.y4m").read_bytes() == Path("in.y4m").read_bytes()


@pytest.mark.parametrize("options", ["--to YUY2", "--format yuyv"])
def test_the_outputs_layout_and_stride(convert, y4m, options):
    y4m()
    convert(f"in.y4m out.dat {options} --to-stride 128")
    rows = np.fromfile("out.dat", np.uint8).reshape(-1, 128)
    assert rows[:, :100].tobytes() == ffmpeg("-i in.y4m -pix_fmt yuyv422 -f rawvideo -")
    assert not rows[:, 100:].any()
    convert("out.dat again.yuyv --format yuyv --size 50x16 --stride 128")
    assert Path("again.yuyv").read_bytes() == rows[:, :100].tobytes()


def test_a_name_that_would_mislead_is_told(convert, y4m):
    y4m()
    assert "will hold 50x16 uyvy, not what its name says" in convert("in.y4m out_720p.uyvy")


def test_the_same_layout_is_copied_and_its_last_row_padded(convert):
    Path("in_2x2.v210").write_bytes(bytes(range(136)))
    convert("in_2x2.v210 out.v210")
    assert Path("out.v210").read_bytes() == bytes(range(136)) + bytes(120)


def test_a_png_records_the_pixel_aspect(convert):
    convert("pattern a.png --size 64x32 --aspect 16:15")
    assert Image.open("a.png").info["aspect"] == (15, 16)  # pixels to a unit


def test_a_layout_that_nothing_names_is_kept_and_told(convert, y4m):
    planes = y4m(bits=10)
    assert "layout is yuv422p10" in convert("in.y4m out.yuv")
    assert Path("out.yuv").read_bytes() == planes


@pytest.mark.parametrize("type", ["mov", "mkv"])
@pytest.mark.parametrize("codec", ["v210", "ffv1", "prores"])
def test_ffprobe_reads_our_containers_tags(convert, y4m, type, codec):
    y4m(bits=10)
    convert(f"in.y4m a.{type} --codec {codec} --matrix bt2020 --rate 29.97 --aspect 16:15 --field-order bff")
    expected = {
        "codec_name": codec, "pix_fmt": "yuv422p10le", "width": 50, "height": 16, "nb_read_frames": "3",
        "r_frame_rate": "30000/1001", "sample_aspect_ratio": "16:15", "field_order": "bt",
        "color_space": "bt2020nc", "color_primaries": "bt2020", "color_transfer": "bt709",
    }  # fmt: skip
    if type == "mkv":
        expected |= {"color_range": "tv", "chroma_location": "left"}
    found = probe(f"a.{type}")
    assert {tag: found.get(tag) for tag in expected} == expected
    convert(f"a.{type} back.y4m")
    assert Path("back.y4m").read_bytes().startswith(b"YUV4MPEG2 W50 H16 F30000:1001 Ib A16:15 C422p10 ")


@pytest.mark.parametrize("output", ["a.mov", "a.mkv", "a.mov --codec ffv1", "a.mkv --codec v210"])
def test_lossless_codecs_keep_every_code(convert, y4m, output):
    planes = y4m(bits=10)
    convert(f"in.y4m {output}")
    assert ffmpeg(f"-i {output.split()[0]} -f rawvideo -") == planes


def test_prores_is_close(convert):
    convert("pattern in.y4m --size 320x180 --frames 2 --to yuv422p10")
    convert("in.y4m a.mov --codec prores")
    ours, theirs = (np.frombuffer(ffmpeg(f"-i {name} -f rawvideo -"), "<u2") for name in ("a.mov", "in.y4m"))
    assert np.abs(ours.astype(int) - theirs).mean() < 8  # two codes of 8 bits; a shift of one pixel gives over 30


def test_what_an_output_cannot_record_is_told(convert, y4m):
    y4m(tags=" XCOLORRANGE=FULL")
    assert "cannot record --range full --siting center" in convert("in.y4m a.mov --siting centre --to-range full")
    assert "cannot record --matrix bt709" in convert("in.y4m a.y4m --matrix bt709")
    assert probe("a.y4m")["color_range"] == "pc"
    assert "warning" not in convert("in.y4m a.mkv --siting center")
    assert (probe("a.mkv")["color_range"], probe("a.mkv")["chroma_location"]) == ("pc", "center")


@pytest.mark.parametrize(
    ("options", "before", "after"),
    [
        # 16 + 219 Y / 255, and 128 + 224 (C - 128) / 255
        ("--range full --to-range limited", [255, 0, 0, 255, 128, 100, 200, 50], [240, 16, 16, 235, 128, 102, 191, 59]),
        # Red at 75%, then grey: the colour bars of BT.601 and BT.709
        ("--to-matrix bt709", [100, 65, 212, 65, 128, 126, 128, 16], [109, 51, 212, 51, 128, 126, 128, 16]),
    ],
)
def test_range_and_matrix_conversion(convert, options, before, after):
    Path("in_4x1.uyvy").write_bytes(bytes(before))
    convert(f"in_4x1.uyvy out.uyvy {options}")
    assert list(Path("out.uyvy").read_bytes()) == after


def test_stills_and_what_was_assumed(convert):
    Path("red_2x1.uyvy").write_bytes(bytes([102, 63, 240, 63]))
    assert "assumed: --range limited --siting left" in convert("red_2x1.uyvy a.png --matrix bt709")
    assert np.asarray(Image.open("a.png")).tolist() == [[[255, 1, 0]] * 2]
    assert convert("red_2x1.uyvy a.tif --matrix bt709 --quiet") == ""
    # G = 47/219 + 0.187324 * 26/224 - 0.468124 * 112/224 = 0.002293
    assert tifffile.imread("a.tif").tolist() == [[[65535, 150, 0]] * 2]


@pytest.mark.parametrize(
    ("options", "cb"),
    [("", [100, 150, 200, 200]), ("--siting center", [100, 125, 175, 200]), ("--upsample 0,1,1", [100, 100, 200, 200])],
)
def test_upsampling_reaches_the_still(convert, options, cb):
    Path("in_4x1.uyvy").write_bytes(bytes([100, 100, 128, 100, 200, 100, 128, 100]))
    convert(f"in_4x1.uyvy a.png --range full {options}")
    np.testing.assert_allclose(np.asarray(Image.open("a.png"))[0, :, 2], 100 + 1.772 * (np.array(cb) - 128), atol=0.6)


def test_rgb_is_subsampled_by_our_filter_and_alpha_is_kept(convert):
    Image.fromarray(np.array([[[0, 0, 255, 0], [0, 0, 0, 255], [0, 0, 0, 7], [0, 0, 0, 9]]], np.uint8)).save("in.png")
    # Blue is Y 41, Cb 240, Cr 109.8; the first pair takes 3/4 of its chroma, and black is 16, 128, 128.
    convert("in.png a.uyva")
    assert list(Path("a.uyva").read_bytes()) == [212, 41, 114, 16, 128, 16, 128, 16, 0, 255, 7, 9]
    assert "alpha is left behind" in convert("in.png a.uyvy --downsample decimate")
    assert list(Path("a.uyvy").read_bytes()[:4]) == [240, 41, 110, 16]
    convert("a.uyva a.png --size 4x1")
    assert np.asarray(Image.open("a.png"))[0, :, 3].tolist() == [0, 255, 7, 9]


def test_444_is_subsampled_by_our_filter(convert):
    Path("in.y4m").write_bytes(b"YUV4MPEG2 W4 H1 C444\nFRAME\n" + bytes([1, 2, 3, 4, 100, 200, 40, 80, 9, 9, 9, 9]))
    convert("in.y4m a.v216")
    assert (np.fromfile("a.v216", "<u2") / 256).tolist() == [125, 1, 9, 2, 90, 3, 9, 4]


def test_420_and_audio_are_told(convert):
    ffmpeg("-f lavfi -i testsrc=s=64x48:d=0.08 -f lavfi -i sine=d=0.5 -c:v ffv1 -pix_fmt yuv420p -c:a flac in.mkv")
    said = convert("in.mkv a.y4m")
    assert "note: 4:2:0 is upsampled to 4:2:2; --to yuv420p keeps it" in said
    assert "audio is left behind" in said
    assert "cut off" not in said
    assert "note: 4:2:0 is upsampled to 4:2:2\n" in convert("in.mkv a.mov --codec prores")


def test_an_odd_width_is_kept_where_the_output_allows(convert, y4m):
    planes = y4m(width=51)
    for name in ("a.y4m", "a.mkv"):
        convert(f"in.y4m {name}")
        assert ffmpeg(f"-i {name} -f rawvideo -") == planes
    convert("in.y4m a.png")
    assert Image.open("a.png").size == (51, 16)
    for name in ("a.uyvy", "a.mov"):
        assert "odd width of 51 is padded to 52" in convert(f"in.y4m {name}")
    rows = np.fromfile("a.uyvy", np.uint8).reshape(48, 104)
    assert (rows[:, -1] == rows[:, -3]).all()


def test_start_frames_and_numbered_stills(convert):
    Path("in_2x1.uyvy").write_bytes(b"".join(bytes([128, grey] * 2) for grey in range(20)))
    convert("in_2x1.uyvy part.uyvy --start 18 --frames 5")
    assert list(Path("part.uyvy").read_bytes()[1::4]) == [18, 19]
    convert("in_2x1.uyvy f%03d.png --start 5 --frames 12 --range full")
    assert {path.name: Image.open(path).getpixel((0, 0))[0] for path in Path().glob("f*")} == {
        f"f{number:03}.png": number for number in range(5, 17)
    }
    convert("f%03d.png back.uyvy --range full")
    assert list(Path("back.uyvy").read_bytes()[1::4]) == list(range(5, 17))
    assert "only frame 7 is written" in convert("in_2x1.uyvy one.png --start 7 --range full")
    assert Image.open("one.png").getpixel((0, 0)) == (7, 7, 7)


def test_a_cut_off_frame_gives_the_whole_ones(convert):
    Path("in_2x1.uyvy").write_bytes(bytes(range(11)))
    assert "warning: in_2x1.uyvy: frame 2 is cut off" in convert("in_2x1.uyvy a.yuyv")
    assert list(Path("a.yuyv").read_bytes()) == [1, 0, 3, 2, 5, 4, 7, 6]


def test_a_file_named_pattern_wins(convert, y4m):
    planes = y4m()
    Path("in.y4m").rename("pattern")
    convert("pattern a.yuv")
    assert Path("a.yuv").read_bytes() == planes


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("in.uyvy a.png --size 5x2", 1, "width 5 is odd"),
        ("in.uyvy a.png --size 64x64", 1, "in.uyvy is too short: 100 bytes"),
        ("in.uyvy a.png --size 2x2 --format v2100", 2, "unknown format 'v2100'"),
        ("in.uyvy a.png --size 99999x2", 1, "past the limit"),
        ("missing.y4m a.png", 1, "missing.y4m: No such file"),
        ("missing%d.png a.y4m", 1, "no file with such a name"),
        ("in.y4m link.y4m a.png", 1, "in.y4m is not a still"),
        ("in.y4m a.mp4", 2, "cannot write a file of this name"),
        ("in.y4m a.mp4 --to uyvy", 2, "cannot write a file of this name"),
        ("in.y4m a.y4m --to uyvy", 2, "y4m cannot hold uyvy"),
        ("in.y4m a.png --codec ffv1", 2, "--codec is for MOV and MKV"),
        ("in.y4m a.png --frames 2", 2, "a.png holds one frame"),
        ("in.y4m a.png --upsample 1,nan", 2, "taps"),
        ("in.y4m a.uyvy --to-stride 10", 2, "stride 10 is less than"),
        ("in.y4m a.uyvy --start 3", 1, "there is no frame 3: in.y4m has 3 frames"),
        ("in.y4m nowhere/a.uyvy", 1, "does not exist"),
        ("in.y4m ./in.y4m --overwrite", 1, "is also an input"),
        ("in.y4m link.y4m --overwrite", 1, "is also an input"),
        ("old%d.png old%d.png --overwrite", 1, "is also an input"),
        ("in.y4m in.uyvy", 1, "in.uyvy exists; give --overwrite"),
        ("in.y4m old%d.png", 1, "old2.png exists"),
    ],
)
def test_a_refusal_is_one_line_and_changes_nothing(convert, y4m, arguments, status, message):
    y4m()
    Path("in.uyvy").write_bytes(bytes(100))
    Path("link.y4m").symlink_to("in.y4m")
    Image.new("RGB", (2, 2)).save("old2.png")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    (line,) = convert(arguments, status).splitlines()
    assert line.startswith("gpuext: error: ")
    assert message in line
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_overwrite_replaces_only_on_success(convert, y4m):
    planes = y4m()
    Path("a.yuv").write_bytes(b"old")
    Path("bad.y4m").write_bytes(Path("in.y4m").read_bytes() + b"not a frame\n")
    assert "frame 3 does not begin" in convert("bad.y4m a.yuv --overwrite", 1)
    assert Path("a.yuv").read_bytes() == b"old"
    convert("in.y4m a.yuv --overwrite")
    assert Path("a.yuv").read_bytes() == planes
