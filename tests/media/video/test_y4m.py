import random
import warnings
from fractions import Fraction

import numpy as np
import pytest

from gpuext import InputError
from gpuext._media.video.opening import open_source
from gpuext._media.video.source import SourceOptions

HEADER = b"YUV4MPEG2 W2 H1 C422\n"


@pytest.fixture
def opened(tmp_path):
    def open(data, **options):
        (tmp_path / "a.y4m").write_bytes(data)
        return open_source(str(tmp_path / "a.y4m"), SourceOptions(**options))

    return open


def frames(*lines):
    return HEADER + b"".join(line + bytes([number % 256] * 4) for number, line in enumerate(lines))


def test_tags_in_any_order_and_options_over_them(opened):
    data = b"YUV4MPEG2 XFOO=%s C422p10 A16:15  Ib H1 Zz F30000:1001 XCOLORRANGE=FULL W2\nFRAME\n" % (b"x" * 500)
    with opened(data + bytes(8)) as source:
        video = source.description
    assert (video.format.name, video.rate, video.aspect) == ("yuv422p10", Fraction(30000, 1001), Fraction(16, 15))
    assert (video.field_order, video.range, video.origins["range"]) == ("bottom first", "full", "tagged")
    with opened(data + bytes(8), range="limited") as source:
        assert (source.description.range, source.description.origins["range"]) == ("limited", "given")


def test_unknown_values_are_assumed(opened):
    with opened(b"YUV4MPEG2 W2 H2 F0:0 A0:0 Im\nFRAME Itpp\n" + bytes(6)) as source:
        video = source.description
    assert {video.origins[fact] for fact in ("rate", "aspect", "field_order", "matrix", "range")} == {"assumed"}
    assert video.siting == "center"  # no C means 420jpeg
    assert video.format.name == "yuv420p"


@pytest.mark.parametrize("width", [8, 7])
@pytest.mark.parametrize(
    ("colour", "bits", "steps", "format", "shift"),
    [
        ("422", 8, (2, 1), "yuv422p", 0),
        ("422p9", 9, (2, 1), "yuv422p10", 1),
        ("422p12", 12, (2, 1), "yuv422p12", 0),
        ("422p14", 14, (2, 1), "yuv422p16", 2),
        ("422p16", 16, (2, 1), "yuv422p16", 0),
        ("420jpeg", 8, (2, 2), "yuv420p", 0),
        ("420mpeg2", 8, (2, 2), "yuv420p", 0),
        ("420paldv", 8, (2, 2), "yuv420p", 0),
        ("420p10", 10, (2, 2), "yuv420p10", 0),
        ("411", 8, (4, 1), "yuv422p", 0),
        ("444", 8, (1, 1), "yuv444p", 0),
        ("444p14", 14, (1, 1), "yuv444p16", 2),
        ("444alpha", 8, (1, 1), "yuva444p", 0),
        ("420p9", 9, (2, 2), "yuv420p10", 1),
        ("mono14", 14, None, "gray16", 2),
        ("mono", 8, None, "gray", 0),
        ("mono16", 16, None, "gray16", 0),
    ],
)
def test_colour_spaces_keep_their_codes(opened, codes, rng, width, colour, bits, steps, format, shift):
    """Chroma is flat along an axis that FFmpeg resamples, so that no filter changes it."""
    dtype, height = np.dtype("u1" if bits == 8 else "<u2"), 5
    luma = rng.integers(0, 2**bits, (height, width), dtype)
    stored, expected = [luma], [luma]
    for _ in range(2):
        if steps is None:
            expected.append(np.full_like(luma, 2 ** (bits - 1)))
            continue
        row = rng.integers(0, 2**bits, 1 if steps[0] == 4 else -(-width // steps[0]), dtype)
        stored.append(np.broadcast_to(row, (-(-height // steps[1]), -(-width // steps[0]))))
        expected.append(np.broadcast_to(np.repeat(stored[-1][0], steps[0])[:width], luma.shape))
    if "alpha" in colour:
        stored, expected = [*stored, luma[::-1]], [*expected, luma[::-1]]
    data = f"YUV4MPEG2 W{width} H{height} C{colour}\nFRAME\n".encode() + b"".join(p.tobytes() for p in stored)
    with opened(data) as source:
        assert (source.description.format.name, source.description.size) == (format, (width, height))
        assert bool(source.description.notes) == (steps == (4, 1))
        (frame,) = source
        np.testing.assert_array_equal(codes(source, frame), np.stack(expected, -1) << shift)


@pytest.mark.parametrize("odd_one", [None, 0, 37, 99])
@pytest.mark.parametrize(("count", "line"), [(1000, b"FRAME Ip\n"), (100, b"FRAME XA=123456\n")])
def test_seeking_among_frame_parameters(opened, odd_one, count, line):
    """The second line is longer than a plain one by a whole frame."""
    with opened(frames(*(line if number == odd_one else b"FRAME\n" for number in range(count)))) as source:
        assert source.description.frame_count == count
        for number in (count - 1, 38, 37, 0, 50):
            source.seek(number)
            frame = source.read()
            assert (frame.number, frame.data.tolist()) == (number, [number % 256] * 4)
        source.seek(count)
        assert source.read() is None


def test_a_pipe_is_known_by_its_first_bytes(piped):
    with open_source(piped(frames(b"FRAME\n", b"FRAME Ip\n", b"FRAME\n")), SourceOptions()) as source:
        source.seek(1)
        assert [frame.data[0] for frame in source] == [1, 2]


@pytest.mark.parametrize("missing", range(1, 10))
def test_a_cut_off_frame_is_left_out_with_a_warning(opened, missing):
    with opened(frames(*[b"FRAME\n"] * 3)[:-missing]) as source, pytest.warns(UserWarning, match="frame 2 is cut off"):
        assert len(list(source)) == source.description.frame_count == 2


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"RIFF\n", "does not begin with YUV4MPEG2"),
        (b"YUV4MPEG2 W2 H1", "no end"),
        (b"YUV4MPEG2 W2\n", "no height"),
        (b"YUV4MPEG2 W0 H1\n", "no width"),
        (b"YUV4MPEG2 W-2 H1\n", "no width"),
        (b"YUV4MPEG2 W2 H1 F25\n", "not a ratio"),
        (b"YUV4MPEG2 W2 H1 Ix\n", "interlacing 'x'"),
        (b"YUV4MPEG2 W2 H1 C423\n", "colour space '423'"),
        (b"YUV4MPEG2 W99999999 H99999999\nFRAME\n", "past the limit of 16384"),
        (HEADER, "no whole frame"),
        (HEADER + b"FRAME\n123", "no whole frame: 3 bytes, where one takes 4"),
        (HEADER + b"FRAMES\n1234", "frame 0 does not begin with a FRAME line"),
    ],
)
def test_damage_is_refused_on_opening(opened, data, message):
    with pytest.raises(InputError, match=f"a.y4m.*{message}"):
        opened(data)


def test_damage_further_on_is_an_error_at_that_frame(opened):
    with opened(frames(b"FRAME\n", b"FLAME\n", b"FRAME\n")) as source:
        assert source.read().number == 0
        with pytest.raises(InputError, match="frame 1 does not begin"):
            source.read()


def test_seeded_damage_gives_frames_or_a_clean_error(opened, codes):
    rng, outcomes = random.Random(6), []
    words = [
        b" ",
        b"\n",
        b":",
        b"0",
        b"9",
        b"9" * 30,
        b"-",
        b"W",
        b"H",
        b"C420",
        b"Cmono",
        b"p10",
        b"X",
        b"\xff",
        b"\xb2",
    ]
    for _ in range(1500):
        data = bytearray(b"YUV4MPEG2 W4 H2 F25:1 Ip A1:1 C422 XYSCSS=422\n" + (b"FRAME\n" + bytes(16)) * 3)
        for _ in range(rng.randint(1, 3)):
            place = rng.randrange(len(data))
            data[place : place + rng.choice((0, 1, 1, 5))] = rng.choice([*words, b"", rng.randbytes(1)])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            try:
                with opened(bytes(data)) as source:
                    source.seek(rng.randrange(3))
                    outcomes.append(len([codes(source, frame) for frame in source]))
            except InputError as error:
                assert "a.y4m" in str(error) and str(error).isprintable()
                outcomes.append(None)
    assert {None, 1, 2, 3} <= set(outcomes)
