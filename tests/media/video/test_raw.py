import random
from fractions import Fraction

import pytest

from gpuext import InputError
from gpuext._media.video.file_names import frame_rate, named_facts
from gpuext._media.video.opening import open_source
from gpuext._media.video.source import SourceOptions

NTSC = Fraction(30000, 1001)


@pytest.fixture
def opened(tmp_path):
    def open(name, data, **options):
        (tmp_path / name).write_bytes(data)
        return open_source(str(tmp_path / name), SourceOptions(**options))

    return open


@pytest.mark.parametrize(
    ("name", "format", "size", "rate"),
    [
        ("clip_1920X1080_25fps.UYVY", "uyvy", (1920, 1080), 25),
        ("foreman_yuyv422_cif.yuv", "yuyv", (352, 288), None),
        ("cam_720p.v210", "v210", (1280, 720), None),
        ("a-1080p59.94-yuv422p10le.raw", "yuv422p10", (1920, 1080), 2 * NTSC),
        ("a_640x480@30.yuy2", "yuyv", (640, 480), 30),
        ("a_1080i50_I422_10LE.yuv", "yuv422p10", (1920, 1080), None),
        ("a_4cif_29.97fps.oml4224_10", "oml4224_10", (704, 576), NTSC),
        ("a_1080p_960x540_12.5hz.uyvy", "uyvy", (960, 540), Fraction(25, 2)),
        ("from_uyvy_qcif.v210", "v210", (176, 144), None),
        ("w_64x32_yuv422p_10bit.yuv", "yuv422p10", (64, 32), None),
        ("10-bit_yuv420_64x32.yuv", "yuv420p10", (64, 32), None),
        ("a_cif_yuv42010bit.yuv", "yuv420p10", (352, 288), None),
        ("a_cif_10bit.nv12", "p010", (352, 288), None),
        ("a_cif_8bit.v210", "v210", (352, 288), None),
        ("a_cif_yuv444.yuv", "yuv444p", (352, 288), None),
        ("a_cif_uyvy_yuv422.yuv", "uyvy", (352, 288), None),
        ("a_cif_yuv422_packed.yuv", None, (352, 288), None),
        ("a_cif_yuv420_semi-planar.yuv", "nv12", (352, 288), None),
        ("Drive_1920x1080_50fps_10bit_420.yuv", "yuv420p10", (1920, 1080), 50),
        ("uyvy_grey_ramp_cif.yuv", "uyvy", (352, 288), None),
        ("grey.yuv", None, None, None),
        ("1080p_uyvy/pacific_palace_0x10.yuv", None, None, None),
    ],
)
def test_names(name, format, size, rate):
    facts = named_facts(name)
    assert (facts.format and facts.format.name, facts.size, facts.rate) == (format, size, rate)


@pytest.mark.parametrize(
    ("text", "rate"),
    [
        ("25", 25), ("30.0", 30), ("29.97", NTSC), ("30000/1001", NTSC), ("30000:1001", NTSC), ("0.5", 0.5),
        ("23.976", Fraction(24000, 1001)), ("23.98", Fraction(24000, 1001)), ("0.001", Fraction(1, 1000)),
        ("0", None), ("1/0", None), ("-1", None), ("nan", None), ("", None),
    ],
)  # fmt: skip
def test_rates(text, rate):
    assert frame_rate(text) == rate


def test_seeded_names_raise_nothing():
    rng = random.Random(6)
    words = ["uyvy", "V210", "x", "X", "p", "i", "fps", "cif", "720", "0", "00", "9" * 12, ".", "_", "@", "٣", "İ", "/"]
    found = [named_facts("".join(rng.choices(words, k=rng.randint(0, 9)))) for _ in range(5000)]
    assert all(any(facts) for facts in list(zip(*found, strict=True))[:3])
    assert all(min(facts.size or (1,)) > 0 and (facts.rate is None or facts.rate > 0) for facts in found)


def test_options_override_the_name(opened):
    with opened("a_4x2_25fps.uyvy", bytes(64), format="y210", rate=Fraction(50)) as source:
        video = source.description
    assert (video.format.name, video.size, video.rate, video.frame_count) == ("y210", (4, 2), 50, 2)
    assert [video.origins[fact] for fact in ("format", "size", "rate", "matrix")] == [
        "given",
        "named",
        "given",
        "assumed",
    ]


def test_offset_and_seeking(opened):
    with opened("a_2x1.uyvy", b"header" + bytes(range(12)), offset=6) as source:
        for number in (2, 0, 1):
            source.seek(number)
            frame = source.read()
            assert (frame.number, frame.data.tolist()) == (number, list(range(4 * number, 4 * number + 4)))
        source.seek(10**17)
        assert source.read() is None


def test_a_pipe_goes_forward(piped):
    options = SourceOptions(format="uyvy", size=(2, 1), offset=2)
    with open_source(piped(bytes(range(18))), options) as source:
        assert (source.seekable, source.description.frame_count) == (False, None)
        source.seek(2)
        assert [(frame.number, frame.data[0]) for frame in source] == [(2, 10), (3, 14)]


@pytest.mark.parametrize(("pixels", "row_bytes"), [(48, 256), (24, 192), (12, 160), (6, 144)])
def test_v210_padding_is_told_from_the_length(opened, pixels, row_bytes):
    assert -(-50 // pixels) * pixels * 16 // 6 == row_bytes
    with opened("a_50x7.v210", bytes(row_bytes * 7)) as source:
        assert source.description.stride == (row_bytes,)
        assert bool(source.description.notes) == (pixels != 48)


def test_a_cut_off_frame_is_left_out_with_a_warning(opened):
    with opened("a_2x2.uyvy", bytes(21)) as source, pytest.warns(UserWarning, match="frame 2 is cut off at 5 of 8"):
        assert len(list(source)) == source.description.frame_count == 2


def test_the_last_row_needs_no_padding(opened):
    with opened("a_2x2.uyvy", bytes(28), stride=(8,)) as source:
        assert len(list(source)) == source.description.frame_count == 2


@pytest.mark.parametrize(
    ("name", "length", "options", "message"),
    [
        ("a.uyvy", 1280 * 720 * 2 * 7, {}, r"give --size .* 1280x720 \(7 frames\)"),
        ("a.v210", 3456 * 720, {}, r"1280x720 \(1 frame\)"),
        ("a.dat", 352 * 288 * 2, {"format": "yuyv"}, r"352x288 \(1 frame\)"),
        ("a.dat", 100, {}, "if it is raw, give --format and --size"),
        ("a_cif.yuv", 100, {}, "give --format$"),
        ("a_cif_yuv422_packed.yuv", 100, {}, "says packed 4:2:2, but not in which order.*give --format$"),
        ("a_cif.uyvy", 0, {}, "is empty"),
        ("a_cif.uyvy", 100, {}, "too short: 100 bytes, where one 352x288 uyvy frame takes 202752"),
        ("a_cif.uyvy", 100, {"offset": 100}, "nothing after the offset"),
        ("a_3x2.uyvy", 100, {}, "width 3 is odd"),
        ("a_16386x2.uyvy", 100, {}, "16386x2 is past the limit of 16384"),
        ("a_4x2.uyvy", 100, {"stride": (7,)}, "stride 7 is less than the 8 bytes"),
        ("a_4x2.uyvy", 100, {"stride": (10**9,)}, "past the limit"),
    ],
)
def test_refusals_name_the_file_and_the_cause(opened, name, length, options, message):
    with pytest.raises(InputError, match=message) as error:
        opened(name, bytes(length), **options)
    assert name in str(error.value)
