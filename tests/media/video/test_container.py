"""Files that the ffmpeg command wrote, read by us and by it."""

import random
import shlex
import subprocess
import warnings
from fractions import Fraction
from types import SimpleNamespace

import av
import numpy as np
import pytest
from PIL import Image

from gpuext import InputError
from gpuext._media.video.av_frames import Importer
from gpuext._media.video.opening import open_source
from gpuext._media.video.source import SourceOptions


@pytest.fixture
def ffmpeg(tmp_path):
    def run(arguments):
        command = ["ffmpeg", "-v", "error", "-nostdin", *shlex.split(arguments)]
        return subprocess.run(command, cwd=tmp_path, check=True, stdout=subprocess.PIPE).stdout

    return run


@pytest.fixture
def made(ffmpeg, tmp_path):
    """`arguments` end in the file's name."""

    def make(arguments, size="64x48", frames=3):
        ffmpeg(f"-f lavfi -i testsrc=s={size}:r=25,noise=alls=30:allf=t,trim=end_frame={frames} {arguments}")
        return tmp_path / arguments.split()[-1]

    return make


def opened(path, **options):
    return open_source(str(path), SourceOptions(**options))


@pytest.mark.parametrize(
    ("arguments", "width", "format", "planar"),
    [
        ("-c:v v210 a.mov", 50, "v210", "yuv422p10le"),
        ("-c:v v210 a.avi", 64, "v210", "yuv422p10le"),
        ("-c:v rawvideo -pix_fmt uyvy422 -vtag 2vuy a.mov", 50, "uyvy", "yuv422p"),
        ("-c:v rawvideo -pix_fmt yuyv422 a.avi", 50, "yuyv", "yuv422p"),
        ("-c:v rawvideo -pix_fmt yuyv422 a.nut", 51, "yuyv", "yuv422p"),
        ("-c:v rawvideo -pix_fmt yuv422p10be a.nut", 50, "yuv422p10", "yuv422p10le"),
        ("-c:v ffv1 -pix_fmt yuv422p16le a.mkv", 51, "yuv422p16", "yuv422p16le"),
        ("-c:v ffv1 -pix_fmt yuva422p10le a.mkv", 51, "yuva422p10", "yuva422p10le"),
        ("-c:v libx264 -pix_fmt yuv422p10le a.mp4", 64, "yuv422p10", "yuv422p10le"),
        ("-c:v mpeg2video -pix_fmt yuv422p -flags +bitexact -qscale 2 a.mxf", 64, "yuv422p", "yuv422p"),
    ],
)
def test_422_arrives_code_for_code(made, ffmpeg, codes, arguments, width, format, planar):
    path = made(arguments, f"{width}x48")
    theirs = np.frombuffer(ffmpeg(f"-i {path.name} -f rawvideo -pix_fmt {planar} -"), "<u2" if "le" in planar else "u1")
    with opened(path) as source:
        video = source.description
        assert (video.format.name, video.size, video.frame_count, video.notes) == (format, (width, 48), 3, ())
        images = [codes(source, frame) for frame in source]
    planes = [image[:, :: 2 if n in (1, 2) else 1, n].ravel() for image in images for n in range(image.shape[2])]
    np.testing.assert_array_equal(np.concatenate(planes), theirs)


def test_tags_are_read_and_options_override_them(made):
    tags = "-colorspace bt2020nc -color_range pc -chroma_sample_location center -field_order bt -r 30000/1001"
    path = made(f"-vf setsar=16/15,setfield=bff {tags} -c:v ffv1 -pix_fmt yuv422p a.mkv")
    facts = {"matrix": "bt2020", "range": "full", "siting": "center", "field_order": "bottom first"}
    facts |= {"rate": Fraction(30000, 1001), "aspect": Fraction(16, 15)}
    with opened(path) as source:
        assert {fact: getattr(source.description, fact) for fact in facts} == facts
        assert set(source.description.origins.values()) == {"tagged"}
    with opened(path, matrix="bt709", siting="left") as source:
        video = source.description
    assert (video.matrix, video.siting, video.range, video.origins["matrix"]) == ("bt709", "left", "full", "given")


@pytest.mark.parametrize("subsampling", ["4:2:2", "4:2:0"])
def test_jpeg_is_full_range_bt601_and_centred(tmp_path, codes, subsampling):
    Image.new("YCbCr", (1281, 16), (250, 10, 245)).save(tmp_path / "50%d.jpg", quality=100, subsampling=subsampling)
    with opened(tmp_path / "50%d.jpg") as source:
        video = source.description
        assert (video.matrix, video.range, video.siting, video.size) == ("bt601", "full", "center", (1281, 16))
        assert (video.frame_count, len(video.notes)) == (1, 0)
        assert np.unique(codes(source, source.read()).reshape(-1, 3), axis=0).tolist() == [[250, 10, 245]]


@pytest.mark.parametrize(
    ("mode", "channels"), [("RGB", "rgb"), ("RGBA", "rgba"), ("L", "rgb"), ("LA", "rgba"), ("1", "rgb"), ("P", "rgb")]
)
def test_png_arrives_as_rgb(tmp_path, codes, rng, mode, channels):
    image = Image.fromarray(rng.integers(0, 256, (6, 9, 4), np.uint8)).convert("RGBA" if "A" in mode else "RGB")
    image = image.convert(mode)
    image.save(tmp_path / "a.png")
    with opened(tmp_path / "a.png") as source:
        video = source.description
        assert (video.channels, video.range, video.origins["range"]) == (channels, "limited", "assumed")
        np.testing.assert_array_equal(codes(source, source.read()), image.convert(channels.upper()))


def test_interlaced_420_keeps_its_fields_apart(ffmpeg, tmp_path, codes):
    chroma = bytes([60] * 8 + [200] * 8) * 4
    (tmp_path / "a.y4m").write_bytes(b"YUV4MPEG2 W16 H16 F25:1 It C420mpeg2\nFRAME\n" + bytes(256) + 2 * chroma)
    ffmpeg("-i a.y4m -c:v ffv1 a.mkv")
    for name in ("a.mkv", "a.y4m"):
        with opened(tmp_path / name) as source:
            assert codes(source, source.read())[:, 0, 1].tolist() == [60, 200] * 8


@pytest.mark.parametrize("pixel_format", ["uyva", "vuyx", "nv24", "yuv444p10msble", "yuvj444p", "yuv444p12be"])
def test_444_in_any_packing_keeps_its_codes(codes, pixel_format):
    frame = av.VideoFrame.from_ndarray(np.full((4, 5, 3), 255, np.uint8), "rgb24").reformat(format=pixel_format)
    importer = Importer(pixel_format, (5, 4), grey_is_luma=False)
    video = importer.describe("test", SourceOptions(), {})
    white = np.array([255 if "j" in pixel_format else 235, 128, 128]) << video.format.depth - 8
    assert video.format.sampling == "4:4:4"
    found = codes(SimpleNamespace(description=video), importer.from_av(0, frame))
    np.testing.assert_allclose(found[..., :3], np.broadcast_to(white, (4, 5, 3)), atol=1)


def test_16_bit_grey_keeps_its_depth(tmp_path, codes, rng):
    grey = rng.integers(0, 65536, (6, 8), np.uint16)
    Image.fromarray(grey).save(tmp_path / "a.png")
    with opened(tmp_path / "a.png") as source:
        np.testing.assert_array_equal(codes(source, source.read()), np.dstack([grey] * 3))


def test_numbered_stills_start_at_any_number(tmp_path):
    for number in range(100, 130):
        Image.new("RGB", (4, 2), (number, 0, 0)).save(tmp_path / f"f{number:04}.png")
    with opened(tmp_path / "f%04d.png") as source:
        assert source.description.frame_count == 30
        for number in (25, 3, 0):
            source.seek(number)
            assert source.read().data[0, 0, 0] == 100 + number


@pytest.mark.parametrize(
    "arguments",
    [
        "-c:v v210 a.mov",
        "-c:v ffv1 -pix_fmt yuv422p -g 7 a.mkv",
        "-c:v libx264 -pix_fmt yuv422p -g 12 -bf 3 -x264-params open-gop=1:b-adapt=0 a.mp4",
        "-c:v mpeg2video -pix_fmt yuv422p -g 12 -bf 2 a.ts",
        "-c:v mpeg2video -pix_fmt yuv422p -g 12 -bf 2 a.mxf",
        "-c:v mpeg4 -g 12 -bf 2 a.avi",
        "-c:v libx264 -pix_fmt yuv422p -g 12 a.h264",
        "-vf setpts=N*N/25/TB -vsync vfr -c:v libx264 -pix_fmt yuv422p -g 12 a.mkv",
    ],
)
def test_seeking_gives_the_frame_that_reading_does(made, codes, arguments):
    with opened(made(arguments, frames=60)) as source, warnings.catch_warnings():
        warnings.simplefilter("error")
        in_turn = [codes(source, frame) for frame in source]
        assert len(in_turn) == 60
        for number in (*range(59, 44, -1), 0, 30, 11, 12, 59, 1):
            source.seek(number)
            frame = source.read()
            assert frame.number == number
            np.testing.assert_array_equal(codes(source, frame), in_turn[number])
        for number in (60, 1000):
            source.seek(number)
            assert source.read() is None


@pytest.mark.parametrize("arguments", ["-c:v ffv1 -pix_fmt yuv422p a.mkv", "-c:v v210 a.nut"])
def test_a_streamable_container_in_a_pipe(made, piped, arguments):
    with opened(piped(made(arguments).read_bytes())) as source:
        source.seek(1)
        assert (source.seekable, [frame.number for frame in source]) == (False, [1, 2])


@pytest.mark.parametrize(
    "arguments", ["-c:v v210 -movflags faststart a.mov", "-c:v v210 a.avi", "-c:v ffv1 -pix_fmt yuv422p a.mkv"]
)
def test_a_cut_off_frame_is_left_out_with_a_warning(made, arguments):
    path = made(arguments)
    path.write_bytes(path.read_bytes()[:-1500])
    with opened(path) as source, pytest.warns(UserWarning, match="cut off"):
        assert len(list(source)) == 2


def test_a_mov_with_its_index_at_the_end_is_refused_in_a_pipe(made, piped):
    with warnings.catch_warnings(), pytest.raises(InputError, match="must be read as a file"):
        warnings.simplefilter("error")
        opened(piped(made("-c:v v210 a.mov", frames=30).read_bytes()))


def test_one_frame_of_video_has_a_rate_and_a_still_has_none(made):
    for arguments, origin in (("-c:v v210 a.mov", "tagged"), ("a.png", "assumed")):
        with opened(made(arguments, frames=1)) as source:
            assert source.description.origins["rate"] == origin


def test_a_trimmed_mov_is_not_cut_off(made, ffmpeg, tmp_path):
    made("-c:v prores a.mov", frames=40)
    ffmpeg("-ss 0.49 -i a.mov -t 1 -c copy trimmed.mov")
    with opened(tmp_path / "trimmed.mov") as source, warnings.catch_warnings():
        warnings.simplefilter("error")
        assert len(list(source)) == source.description.frame_count == 25


def test_a_change_of_size_is_an_error(tmp_path):
    for number in (0, 1):
        Image.new("RGB", (4, 2 + number)).save(tmp_path / f"{number}.png")
    with opened(tmp_path / "%d.png") as source, pytest.raises(InputError, match=r"from 4x2 .* to 4x3 .* at frame 1"):
        list(source)


def test_refusals(made, ffmpeg, tmp_path):
    path = made("-c:v v210 a.mov")
    with pytest.raises(InputError, match=r"a\.mov says that it is 64x48"):
        opened(path, size=(32, 32))
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(InputError, match=r"a\.mov is damaged.*moov atom not found"):
        opened(path)
    ffmpeg("-f lavfi -i sine=d=0.1 sound.mkv")
    with pytest.raises(InputError, match=r"sound\.mkv holds no video"):
        opened(tmp_path / "sound.mkv")
    for size in ((16385, 1), (20000, 20000)):
        Image.new("1", size).save(tmp_path / "large.png", compress_level=1)
        with pytest.raises(InputError, match=rf"large\.png: a frame of {size[0]}x{size[1]} is past the limit"):
            opened(tmp_path / "large.png")


@pytest.mark.parametrize(
    "arguments",
    ["-c:v v210 a.mov", "-c:v ffv1 a.mkv", "-c:v mjpeg a.avi", "-c:v prores a.mov", "-c:v libx264 -g 4 a.ts"],
)
def test_seeded_damage_gives_frames_or_a_clean_error(made, codes, capfd, arguments):
    path, rng, outcomes = made(arguments, "16x8", frames=12), random.Random(6), set()
    whole = path.read_bytes()
    for _ in range(100):
        data = bytearray(whole)
        for _ in range(rng.choice((1, 8, 64))):
            data[rng.randrange(len(data))] = rng.choice((0, 255, rng.randrange(256)))
        path.write_bytes(data[: rng.choice((None, None, rng.randrange(1, len(data))))])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            try:
                with opened(path) as source:
                    source.seek(rng.choice((0, 10)))
                    outcomes.add(len([codes(source, frame) for frame in source]))
            except InputError as error:
                assert path.name in str(error)
                outcomes.add(None)
    assert {None, 2, 12} <= outcomes
    assert capfd.readouterr().err == ""
