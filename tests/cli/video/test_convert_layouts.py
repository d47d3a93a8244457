"""4:2:0, 4:4:4, grey and RGB through `convert`: from containers, Y4M and raw files, and to them."""

from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

from gpuext._media.video.av_frames import Importer
from tests.backends import ALL_BACKENDS
from tests.cli.video.tools import ffmpeg, probe

NOISE = "-f lavfi -i testsrc=s={}:d=0.08,format=yuv444p,noise=alls=30"


@pytest.fixture(autouse=True)
def no_swscale(monkeypatch):
    monkeypatch.setattr(Importer, "_reformat", property(lambda _: pytest.fail("frames went through swscale")))


@pytest.mark.parametrize("backend", ALL_BACKENDS)
def test_an_mp4_of_420_is_repacked_code_for_code(convert, backend):
    ffmpeg(f"{NOISE.format('50x18')} -pix_fmt yuv420p in.mp4")
    assert "warning" not in convert(f"in.mp4 out.nv12 --backend {backend}")
    assert Path("out.nv12").read_bytes() == ffmpeg("-i in.mp4 -pix_fmt nv12 -f rawvideo -")


@pytest.mark.parametrize("type", ["y4m", "mkv", "mov --codec ffv1"])
@pytest.mark.parametrize("layout", ["yuv420p", "yuv420p10le", "yuv444p12le", "yuva444p", "gray", "gray16le"])
def test_y4m_and_ffv1_hold_the_layouts_at_odd_sizes(convert, type, layout):
    raw = ffmpeg(f"{NOISE.format('35x17')} -pix_fmt {layout} -f rawvideo -")
    Path(f"in_35x17_{layout}.yuv").write_bytes(raw)
    convert(f"in_35x17_{layout}.yuv a.{type} --to {layout} --range limited --to-range limited")
    name = f"a.{type.split()[0]}"
    assert (probe(name)["pix_fmt"], ffmpeg(f"-i {name} -f rawvideo -")) == (layout, raw)
    if not (name == "a.mov" and "gray" in layout):  # which cannot record that its grey is limited
        convert(f"{name} back.{layout}")
        assert Path(f"back.{layout}").read_bytes() == raw


@pytest.mark.parametrize("layout", ["rgb24", "rgba", "rgb48le"])
def test_ffv1_holds_rgb(convert, rng, layout):
    raw = rng.bytes(32 * 16 * {"rgb24": 3, "rgba": 4, "rgb48le": 6}[layout])
    Path(f"in_32x16.{layout}").write_bytes(raw)
    assert "warning" not in convert(f"in_32x16.{layout} a.mkv --to {layout}")
    assert ffmpeg(f"-i a.mkv -pix_fmt {layout} -f rawvideo -") == raw


def test_prores_4444_keeps_alpha(convert, rng):
    Path("in_32x16.yuva444p").write_bytes(bytes([128]) * 32 * 16 * 3 + bytes([0, 255]) * 16 * 16)
    assert "--to yuva444p10 keeps it" in convert("in_32x16.yuva444p a.mov --codec prores")
    convert("in_32x16.yuva444p b.mov --codec prores --to yuva444p10")
    assert ffmpeg("-i b.mov -vf alphaextract -pix_fmt gray -f rawvideo -") == bytes([0, 255]) * 16 * 16


@pytest.mark.parametrize(("siting", "expected"), [("topleft", 104), ("left", 100)])
def test_siting_comes_from_the_tag(convert, info, siting, expected):
    chroma = np.repeat(np.arange(40, 168, 16, np.uint8), 8).tobytes()
    Path("in.yuv").write_bytes(bytes(256) + 2 * chroma)
    ffmpeg(f"-f rawvideo -s 16x16 -i in.yuv -chroma_sample_location {siting} -c:v libx264 -qp 0 in.mp4")
    assert info("in.mp4")["siting"] == f"{siting} (tagged)"
    convert("in.mp4 a.yuv444p")
    assert np.fromfile("a.yuv444p", np.uint8).reshape(3, 16, 16)[1, 8, 0] == expected
    for name in ("a.y4m", "a.mkv"):
        assert "warning" not in convert(f"in.mp4 {name} --to yuv420p")
        assert probe(name)["chroma_location"] == siting


@pytest.mark.slow
def test_interlaced_420_is_filtered_within_each_field(convert):
    chroma = bytes([60] * 8 + [200] * 8) * 4
    Path("in.y4m").write_bytes(b"YUV4MPEG2 W16 H16 F25:1 It C420mpeg2\nFRAME\n" + bytes(256) + 2 * chroma)
    for options in ("", "--to-matrix bt709"):
        convert(f"in.y4m a.uyvy --overwrite {options}")
        cb = np.fromfile("a.uyvy", np.uint8)[::32].tolist()
        # From BT.601 to BT.709, Cb' = 1.01864 Cb + 0.11462 Cr about 128.
        assert cb == ([51, 210] if options else [60, 200]) * 8


@pytest.mark.parametrize(
    ("order", "tag", "rows"), [("", "It", [0, 2, 1, 3]), ("--field-order bff", "Ib", [2, 0, 3, 1])]
)
def test_stacked_fields_are_woven_plane_by_plane(convert, order, tag, rows):
    Path("in_2x4.i420").write_bytes(bytes([0, 0, 1, 1, 2, 2, 3, 3, 10, 11, 20, 21]))
    convert(f"in_2x4.i420 a.y4m --to i420 --fields stacked {order}")
    header, frame = Path("a.y4m").read_bytes().split(b"\nFRAME\n")
    assert f" {tag} ".encode() in header
    assert list(frame) == [*np.repeat(rows, 2), *([11, 10, 21, 20] if order else [10, 11, 20, 21])]


def test_a_depth_word_is_heeded(convert):
    Path("w_64x32_yuv422p_10bit.yuv").write_bytes(np.repeat(np.array([940, 512], "<u2"), 64 * 32).tobytes())
    for options in ("", "--format yuv422", "--format yuv422_10bit"):
        convert(f"w_64x32_yuv422p_10bit.yuv a.png --overwrite {options}")
        assert (np.asarray(Image.open("a.png")) == 255).all()
    Path("w_2x1_10bit.yvyu").write_bytes(bytes(4))
    assert "says 10 bits, but it is taken as yvyu" in convert("w_2x1_10bit.yvyu b.png")


def test_stills_keep_every_pixel(convert, rng, monkeypatch):
    monkeypatch.delattr(Importer, "_reformat")
    image = rng.integers(0, 256, (6, 9, 4), np.uint8)
    Image.fromarray(image).save("in.png")
    assert convert("in.png a.png") == convert("in.png a.tiff") == convert("in.png a_9x6.bgra") == ""
    assert convert("a_9x6.bgra b.png") == ""
    for name in ("a.png", "b.png"):
        np.testing.assert_array_equal(Image.open(name), image)
    np.testing.assert_array_equal(tifffile.imread("a.tiff"), image * np.uint16(257))
    assert "RGB is subsampled to 4:2:2" in convert("in.png c.png --to uyvy")
    assert Image.open("c.png").size == (9, 6)


def test_a_default_layout_that_loses_chroma_names_one_that_would_not(convert):
    ffmpeg(f"{NOISE.format('32x16')} -pix_fmt yuv444p10le -c:v ffv1 in.mkv")
    for name, remedy in (
        ("a.y4m", "--to yuv444p10"),
        ("a.yuv", "--to yuv444p10"),
        ("a.mov", "--codec ffv1 --to yuv444p10"),
    ):
        said = convert(f"in.mkv {name}")
        assert f"warning: 4:4:4 is subsampled to 4:2:2, which loses chroma resolution; {remedy} keeps it" in said
        assert "subsampled" not in convert(f"in.mkv {name} {remedy} --overwrite")
    assert "warning" not in convert("in.mkv a.uyvy")


def test_raw_grey_is_full_range_as_it_is_to_ffmpeg(convert):
    Path("in_2x1.gray").write_bytes(bytes([0, 255]))
    assert "full range is converted to limited" in convert("in_2x1.gray a_2x1.uyvy")
    assert list(Path("a_2x1.uyvy").read_bytes()) == [128, 16, 128, 235]
    convert("a_2x1.uyvy a.gray")
    assert list(Path("a.gray").read_bytes()) == [0, 255]
    convert("a_2x1.uyvy a.mov --codec ffv1 --to gray")
    assert list(ffmpeg("-i a.mov -pix_fmt rgb24 -f rawvideo -")[::3]) == [0, 255]


def test_info_of_an_nv12_file(info):
    Path("a_6x4.nv12").write_bytes(bytes(72))
    expected = {
        "format": "nv12, 8-bit (from the name)",
        "sampling": "4:2:0",
        "frame": "36 bytes",
        "frames": "2, 0.08 s",
    }
    assert expected.items() <= info("a_6x4.nv12").items()
