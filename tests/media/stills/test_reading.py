"""The one reader of stills, as the array commands and the video commands each see it."""

import io
import struct
import subprocess
import sys
import warnings
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps

from gpuext._cli.main import main
from gpuext._descriptions.errors import InputError
from gpuext._media.arrays.reading import read_array
from gpuext._media.orientation import upright
from gpuext._media.stills.encoding import still_bytes
from gpuext._media.stills.reading import is_still
from gpuext._media.video.opening import open_source
from gpuext._media.video.source import SourceOptions
from gpuext._media.video.still_source import StillSource

Y, X = np.mgrid[:128, :192]
SMOOTH = np.dstack([30 + X, 40 + Y, 220 - (X + Y) // 2, 255 - X]).astype(np.uint8)


@pytest.fixture(autouse=True)
def in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line):
    subprocess.run(line.split(), check=True, capture_output=True)


def as_array(name):
    return np.asarray(read_array(Path(name)).looked_up().array)


def as_frames(name):
    """For pictures that arrive as RGB."""
    with open_source(name, SourceOptions()) as source:
        video = source.description
        return video, [upright(frame.data[:, : video.size[0]], video.orientation) for frame in source]


def described(name):
    with open_source(name, SourceOptions()) as source:
        return source.description


def converted(name):
    assert main(["convert", name, "out.png", "--backend", "cpu", "--overwrite", "--quiet"]) == 0
    return np.asarray(Image.open("out.png"))


def assert_both_read(name, expected):
    np.testing.assert_array_equal(as_array(name), expected)
    np.testing.assert_array_equal(as_frames(name)[1][0], expected)


@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.webp"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_orientation(rng, name, orientation):
    image = Image.fromarray(rng.integers(0, 256, (3, 5, 3), np.uint8))
    image.getexif()[0x0112] = orientation
    image.save(name, exif=image.getexif(), lossless=True)
    assert_both_read(name, ImageOps.exif_transpose(image))


@pytest.mark.parametrize("orientation", [2, 7])
def test_a_mirrored_jpeg_keeps_its_own_chroma(orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    Image.fromarray(SMOOTH[..., :3]).save("a.jpg", exif=exif, quality=100, subsampling="4:2:2")
    video, expected = described("a.jpg"), ImageOps.exif_transpose(Image.open("a.jpg"))
    assert (video.channels, video.format.name, video.orientation) == (None, "yuv422p", orientation)
    np.testing.assert_array_equal(as_array("a.jpg"), expected)


@pytest.mark.parametrize("mode", ["RGB", "L", "P"])
def test_a_png_with_one_clear_colour(rng, mode):
    image = Image.fromarray(rng.integers(0, 2, (6, 8, 3), np.uint8) * 200).convert(mode)
    image.save("a.png", transparency=image.getpixel((0, 0)))
    expected = np.asarray(Image.open("a.png").convert("RGBA"))
    assert expected[0, 0, 3] == 0 and expected[..., 3].max() == 255
    np.testing.assert_array_equal(as_array("a.png"), expected[..., 2:] if mode == "L" else expected)
    np.testing.assert_array_equal(as_frames("a.png")[1][0], expected)


@pytest.mark.parametrize("name", ["a.png", "a.ppm", "a.tif", "a.sgi", "a.dpx"])
def test_16_bit_colour_keeps_its_depth(rng, name):
    image = rng.integers(0, 65536, (6, 8, 3), np.uint16)
    image.tofile("in.raw")
    run(f"ffmpeg -f rawvideo -pix_fmt rgb48le -s 8x6 -i in.raw {name}")
    assert_both_read(name, image)


def test_pfm_is_stored_from_the_bottom():
    Path("a.pfm").write_bytes(b"Pf\n1 2\n-1.0\n" + np.array([0.25, 0.75], "<f4").tobytes())
    assert as_array("a.pfm").tolist() == [[0.75], [0.25]]


def test_exr_is_floats():
    Path("in.raw").write_bytes(np.float32([0.5, 0.25, 2.0]).repeat(4).tobytes())
    run("ffmpeg -f rawvideo -pix_fmt gbrpf32le -s 2x2 -i in.raw a.exr")
    assert as_array("a.exr")[0, 0].tolist() == [2.0, 0.5, 0.25]
    video, (frame,) = as_frames("a.exr")
    assert frame[0, 0].tolist() == [65535, 32768, 16384] and "clipped" in video.notes[0]


@pytest.mark.parametrize("shape", [(2, 4), (2, 4, 3)])
def test_a_tiff_of_32_bit_integers(shape):
    tifffile.imwrite("a.tif", np.full(shape, 0xC0C0C0C0, np.uint32), photometric="rgb" if shape[2:] else "minisblack")
    assert np.unique(converted("a.tif")).tolist() == [192]
    assert np.unique(as_array("a.tif")).tolist() == [0xC0C0C0C0]


@pytest.mark.parametrize("codecs", ["imagecodecs", "none"])
@pytest.mark.parametrize("kind", ["white is zero", "bilevel", "CMYK", "YCbCr", "JPEG", "palette", "turned LZW"])
def test_tiff_colours_are_pillows(environment, kind, codecs):
    image = Image.fromarray(SMOOTH[:16, :24, :3])
    if kind == "white is zero":
        tifffile.imwrite("a.tif", SMOOTH[..., 0], photometric="miniswhite")
    elif kind == "bilevel":
        image.convert("1").save("a.tif", compression="group4")
    elif kind == "CMYK":
        Image.fromarray(SMOOTH).convert("CMYK").point(lambda ink: ink // 2 + 40).save("a.tif")
    elif kind == "turned LZW":
        image.save("a.tif", compression="tiff_lzw", tiffinfo={274: 6})
    else:
        stored = image.convert("P" if kind == "palette" else "YCbCr")
        stored.save("a.tif", compression="jpeg" if kind == "JPEG" else "tiff_adobe_deflate")
    hidden = "sys.modules['imagecodecs'] = None" if codecs == "none" else ""
    script = f"import sys; {hidden}\nfrom gpuext._cli.main import main\nmain(sys.argv[1:])"
    line = ["warp", "a.tif", "b.npy", "--matrix", "1,0,0,0,1,0", "--backend", "cpu"]
    subprocess.run([sys.executable, "-c", script, *line], env=environment, check=True)
    expected = np.asarray(Image.open("a.tif").convert("RGB"))
    np.testing.assert_allclose(np.broadcast_to(np.atleast_3d(np.load("b.npy")), expected.shape), expected, atol=1)


@pytest.mark.parametrize(("dtype", "channels", "read"), [("f8", 1, False), ("u2", 3, True), ("u1", 5, False)])
def test_lzw_without_imagecodecs_is_read_or_names_it(environment, rng, dtype, channels, read):
    array = rng.integers(0, 255, (4, 6, channels)).astype(dtype).squeeze()
    layout = {"planarconfig": "contig"} if channels > 1 else {}
    tifffile.imwrite("a.tif", array, compression="lzw", photometric="rgb" if channels == 3 else "minisblack", **layout)
    script = "import sys; sys.modules['imagecodecs'] = None\nfrom gpuext._cli.main import main\nmain(sys.argv[1:])"
    line = ["resize", "a.tif", "b.npy", "--size", "6x4", "--backend", "cpu"]
    error = subprocess.run([sys.executable, "-c", script, *line], env=environment, capture_output=True).stderr
    if read:
        np.testing.assert_array_equal(np.load("b.npy"), array)
    else:
        assert b"(LZW) needs `pip install imagecodecs`" in error and error.count(b"\n") == 1


def test_tiff_pages_are_frames_and_other_bands_are_named(rng):
    pages = rng.integers(0, 256, (3, 4, 6, 4), np.uint8)
    tifffile.imwrite("a.tif", pages, photometric="rgb", extrasamples=["unspecified"])
    video, frames = as_frames("a.tif")
    np.testing.assert_array_equal(frames, pages[..., :3])
    assert video.frame_count == 3 and "neither colour nor alpha" in video.notes[0]


def test_premultiplied_alpha_is_made_straight_for_video():
    tifffile.imwrite("a.tif", np.uint8([[[51, 10, 0, 51]] * 2]), photometric="rgb", extrasamples=["assocalpha"])
    assert as_frames("a.tif")[1][0][0, 0].tolist() == [255, 50, 0, 51]


@pytest.mark.parametrize(
    ("orientation", "stored"),
    list(enumerate(["abc def", "cba fed", "def abc", "fed cba", "ad be cf", "cf be ad", "da eb fc", "fc eb da"])),
)
def test_dpx_orientation_and_rate(orientation, stored):
    """By SMPTE ST 268's table of line and frame directions, for the picture abc over def."""
    rows = np.uint8([list(row.encode()) for row in stored.split()])
    Image.fromarray(rows).convert("RGBA").save("in.png")
    run("ffmpeg -i in.png a.dpx")
    data = bytearray(Path("a.dpx").read_bytes())
    order, start = "><"[data[0] == ord("X")], 1664
    data[start:start] = b"\xff" * (2048 - start)  # FFmpeg writes no film or television header
    struct.pack_into(f"{order}I", data, 4, 2048)
    struct.pack_into(f"{order}H", data, 768, orientation)
    struct.pack_into(f"{order}f", data, *((1724, 24) if orientation % 2 else (1940, 23.976)))
    Path("a.dpx").write_bytes(data)
    video, (frame,) = as_frames("a.dpx")
    assert frame[..., 0].tobytes() == as_array("a.dpx")[..., 0].tobytes() == b"abcdef" and frame.shape[:2] == (2, 3)
    assert (video.rate, video.origins["rate"]) == (24 if orientation % 2 else Fraction(24000, 1001), "tagged")


def avif(options, frames=(SMOOTH,)):
    for number, frame in enumerate(frames):
        Image.fromarray(frame).save(f"{number}.png")
    run(f"avifenc --speed 10 {options} {' '.join(f'{n}.png' for n in range(len(frames)))} a.avif")


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", SMOOTH),
        ("--grid 3x2", SMOOTH),
        ("--crop 11,20,101,60", SMOOTH[20:80, 11:112]),
        ("--crop 10,20,100,60 --irot 1", np.rot90(SMOOTH[20:80, 10:110])),
        ("--irot 3 --imir 0", np.rot90(SMOOTH, 3)[::-1]),
        ("--irot 2 --imir 1", np.rot90(SMOOTH, 2)[:, ::-1]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_avif_is_whole_with_its_alpha(options, expected):
    avif(f"--lossless {options}")
    assert_both_read("a.avif", expected)


@pytest.mark.parametrize(
    "options", ["-y 422 -d 10 --grid 3x2", "-y 420 -r limited --cicp 1/1/1", "-y 420 -d 12", "-y 444"]
)
def test_an_avif_keeps_its_own_chroma_and_both_readers_agree(options):
    avif(f"--min 0 --max 0 --crop 10,20,100,60 {options}")
    expected, array = SMOOTH[20:80, 10:110], as_array("a.avif")
    np.testing.assert_allclose(array / (257 if array.dtype == np.uint16 else 1), expected, atol=3)
    np.testing.assert_allclose(converted("a.avif"), expected, atol=3)
    if "422" in options:
        video = described("a.avif")
        assert (video.channels, video.format.depth, video.format.has_alpha, video.notes) == (None, 10, True, ())


@pytest.mark.parametrize("kind", ["avif", "webp"])
def test_an_animation_gives_all_its_frames(kind):
    frames = [np.full((64, 64, 4), (50 * number, 9, 200, 250 - 40 * number), np.uint8) for number in range(5)]
    if kind == "avif":
        avif("--lossless --fps 10", frames)
    else:
        first, *rest = map(Image.fromarray, frames)
        first.save("a.webp", save_all=True, append_images=rest, lossless=True, duration=100)
    with open_source(f"a.{kind}", SourceOptions()) as source:
        video = source.description
        assert (video.frame_count, video.rate, video.duration) == (5, 10, Fraction(1, 2))
        for number in (0, 1, 4, 2, 2, 0):
            source.seek(number)
            frame = source.read()
            np.testing.assert_array_equal(frame.data, frames[number])
            assert frame.time == Fraction(number, 10)
    with pytest.warns(UserWarning, match="4 more frames are left behind"):
        np.testing.assert_array_equal(as_array(f"a.{kind}"), frames[0])


def test_a_sequence_is_read_in_any_order():
    paths = [Path(f"{number}.png") for number in range(9)]
    for number, path in enumerate(paths):
        Image.new("RGB", (2, 2), (number, 0, 0)).save(path)
    with StillSource("stills", paths, SourceOptions()) as source:
        assert [frame.data[0, 0, 0] for frame in source] == list(range(9))
        source.seek(3)
        assert source.read().data[0, 0, 0] == 3


def test_what_ffmpeg_plays_is_not_a_still():
    first, second = (Image.new("RGB", (2, 2), colour) for colour in ("red", "blue"))
    for name in ("a.png", "a.gif"):
        first.save(name, save_all=True, append_images=[second])
    first.save("a.mjpeg", "JPEG")
    first.save("b.png")
    assert [is_still(Path(name)) for name in ("a.png", "a.gif", "a.mjpeg", "b.png")] == [False, False, False, True]


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.tif", "a.dpx", "a.avif", "a.webp"])
def test_damage_is_a_clear_error(rng, name):
    avif("--grid 3x2 -y 420") if name == "a.avif" else Image.fromarray(SMOOTH[..., :3]).save("in.png")
    if name != "a.avif":
        run(f"ffmpeg -i in.png {name}")
    whole = Path(name).read_bytes()
    for length in (3, 20, len(whole) // 2):
        Path(name).write_bytes(whole[:length])
        for read in (as_array, described):
            with pytest.raises(InputError, match=name), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                read(name)


@pytest.mark.parametrize("type", ["png", "tiff", "jpeg"])
def test_wide_pixels_are_fewer_to_a_unit(type):
    data = still_bytes(type, SMOOTH[..., :3], Fraction(2))
    image = Image.open(io.BytesIO(data))
    assert tuple(image.info[{"png": "aspect", "tiff": "resolution", "jpeg": "jfif_density"}[type]]) == (1, 2)
    assert data.count(b"pHYs") == (type == "png")
    np.testing.assert_allclose(image, SMOOTH[..., :3], atol=3 if type == "jpeg" else 0)
    Path(f"a.{type}").write_bytes(data)
    assert described(f"a.{type}").aspect == 2
