"""decode, encode, repack and their streams, beside the colour formulas written out."""

import numpy as np
import pytest

import gpuext
from gpuext._backends.gpu import transfer

WEIGHTS = {"bt601": (0.299, 0.114), "bt709": (0.2126, 0.0722), "bt2020": (0.2627, 0.0593)}
SIZE = (50, 7)
PLANAR = {8: ("yuv422p", np.uint8), 10: ("yuv422p10", np.uint16), 16: ("yuv422p16", np.uint16)}


def scales(bits, range):
    """Black, the span of luma, and the span of chroma."""
    return (0, 2**bits - 1, 2**bits - 1) if range == "full" else tuple(n << bits - 8 for n in (16, 219, 224))


def rgb_by_formula(y, cb, cr, bits, matrix, range):
    (kr, kb), (black, luma_span, chroma_span) = WEIGHTS[matrix], scales(bits, range)
    averaged = ([np.interp(np.arange(y.shape[1]) / 2, np.arange(len(row)), row) for row in c] for c in (cb, cr))
    u, v = ((np.array(c) - 2 ** (bits - 1)) / chroma_span for c in averaged)
    y = (y.astype(float) - black) / luma_span
    r, b = y + 2 * (1 - kr) * v, y + 2 * (1 - kb) * u
    return np.dstack([r, (y - kr * r - kb * b) / (1 - kr - kb), b])


def planes_by_formula(rgb, bits, matrix, range):
    (kr, kb), (black, luma_span, chroma_span) = WEIGHTS[matrix], scales(bits, range)
    y = rgb @ (kr, 1 - kr - kb, kb)
    planes = [black + luma_span * y]
    for difference in ((rgb[..., 2] - y) / (2 - 2 * kb), (rgb[..., 0] - y) / (2 - 2 * kr)):
        c = np.pad(2 ** (bits - 1) + chroma_span * difference, ((0, 0), (1, 0)), mode="edge")
        planes.append((c[:, :-2:2] + 2 * c[:, 1::2] + c[:, 2::2]) / 4)
    return np.clip(np.concatenate([plane.ravel() for plane in planes]), 0, 2**bits - 1)


COLOURS = [
    ("uyvy", 8, "bt601", "limited"),
    ("uyvy", 8, "bt709", "full"),
    ("yuyv", 8, "bt2020", "limited"),
    ("v210", 10, "bt709", "limited"),
    ("v210", 10, "bt2020", "full"),
    ("p216", 16, "bt601", "full"),
]


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
@pytest.mark.parametrize(("format", "bits", "matrix", "range"), COLOURS)
def test_decode_is_within_one_code_of_the_formula(ctx, cpu_ctx, rng, format, bits, matrix, range, dtype):
    planar, word = PLANAR[bits]
    planes = [rng.integers(2**bits, size=(SIZE[1], SIZE[0] // n), dtype=word) for n in (1, 2, 2)]
    frame = gpuext.repack(planes, planar, SIZE, format, ctx=cpu_ctx)
    actual = gpuext.decode(frame, format, SIZE, dtype=dtype, matrix=matrix, range=range, ctx=ctx)
    expected = rgb_by_formula(*planes, bits, matrix, range)
    if dtype is np.float32:
        np.testing.assert_allclose(actual, expected, rtol=0, atol=2**-20)
    else:
        assert np.abs(actual - np.clip(expected, 0, 1) * np.iinfo(dtype).max).max() < 0.55


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
@pytest.mark.parametrize(("format", "bits", "matrix", "range"), COLOURS)
def test_encode_rounds_the_formula(ctx, cpu_ctx, rng, format, bits, matrix, range, dtype):
    planar, word = PLANAR[bits]
    top = 1 if dtype is np.float32 else np.iinfo(dtype).max
    image = (rng.random((*SIZE[::-1], 3)) * top).astype(dtype)
    frame = gpuext.encode(image, format, matrix=matrix, range=range, ctx=ctx)
    actual = gpuext.repack(frame, format, SIZE, planar, ctx=cpu_ctx).view(word)
    slack = 2**bits * 2**-21 if dtype is np.float32 else 1e-9
    assert np.abs(actual - planes_by_formula(image.astype(float) / top, bits, matrix, range)).max() <= 0.5 + slack


@pytest.mark.parametrize(
    ("size", "red"), [((1280, 2), (255, 1, 0)), ((2, 578), (255, 1, 0)), ((1278, 576), (233, 0, 2))]
)
def test_auto_matrix_follows_the_size(ctx, size, red):
    frame = bytes([102, 63, 240, 63]) * (size[0] * size[1] // 2)
    assert (gpuext.decode(frame, "uyvy", size, ctx=ctx) == red).all()


def test_channel_orders(ctx):
    frame, options = bytes([102, 63, 240, 63]), {"matrix": "bt709", "ctx": ctx}
    for channels, pixel in {"bgr": [0, 1, 255], "bgra": [0, 1, 255, 255], "ycbcra": [63, 102, 240, 255]}.items():
        image = gpuext.decode(frame, "uyvy", (2, 1), channels=channels, **options)
        assert image.tolist() == [[pixel] * 2]
        assert gpuext.encode(image, "uyvy", channels=channels, **options).tobytes() == frame


@pytest.mark.parametrize("count", [1, 4, 7, 32])
def test_taps_are_zero_fill_then_convolution(ctx, rng, count):
    taps, frame = rng.uniform(-0.5, 1, count), rng.integers(256, size=80, dtype=np.uint8)
    actual = gpuext.decode(frame, "uyvy", (40, 1), channels="ycbcr", dtype=np.float32, upsample=taps, ctx=ctx)
    filled = np.kron(np.pad(frame[0::4], 16, mode="edge"), [1, 0])
    np.testing.assert_allclose(actual[0, :, 1], np.convolve(filled, taps, "same")[32:-32], rtol=0, atol=1e-3)


def test_out_and_strides_leave_other_bytes_alone(ctx, rng):
    frame = rng.integers(256, size=(3, 4, 2), dtype=np.uint8)
    padded = np.pad(frame.reshape(3, 8), ((0, 0), (0, 5)), constant_values=9)
    canvas = np.full((5, 7, 3), 9, np.uint8)
    view = canvas[3:0:-1, 2:6]
    options = {"channels": "ycbcr", "stride": 13, "ctx": ctx}
    assert gpuext.decode(padded.ravel()[:-5], "uyvy", (4, 3), upsample="replicate", out=view, **options) is view
    np.testing.assert_array_equal(view[..., 0], frame[..., 1])

    out = np.full(39, 9, np.uint8)
    gpuext.encode(view, "uyvy", downsample="decimate", out=out, **options)
    np.testing.assert_array_equal(out, padded.ravel())
    view[:] = 9
    assert (canvas == 9).all()


def test_in_place_and_in_strips(ctx, rng, monkeypatch):
    monkeypatch.setattr(transfer, "_STRIP_PIXELS", 64)
    frame = rng.integers(256, size=(23, 10, 2), dtype=np.uint8)
    expected = frame[..., ::-1].copy()
    gpuext.repack(frame, "uyvy", (10, 23), "yuyv", out=frame, ctx=ctx)
    np.testing.assert_array_equal(frame, expected)


@pytest.mark.parametrize("size", [(16384, 2), (2, 16384)])
def test_the_largest_side(ctx, rng, size):
    frame = rng.integers(256, size=size[0] * size[1] * 2, dtype=np.uint8)
    codes = gpuext.decode(frame, "uyvy", size, channels="ycbcra", dtype=np.float32, upsample="replicate", ctx=ctx)
    np.testing.assert_array_equal(
        gpuext.encode(codes, "uyvy", channels="ycbcra", downsample="decimate", ctx=ctx), frame
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"size": (3, 2)}, "width 3 is odd"),
        ({"size": (0, 2)}, "positive whole numbers"),
        ({"size": (16386, 2)}, "past the limit of 16384"),
        ({"data": bytes(15)}, "too short: 15 bytes, where 4x2 uyvy needs 16"),
        ({"data": "text"}, "takes a buffer"),
        ({"format": "uyvv"}, "unknown format 'uyvv'; did you mean"),
        ({"stride": 7}, "less than the 8 bytes"),
        ({"upsample": "lanczos"}, "choose from replicate"),
        ({"upsample": [1, float("nan")]}, "finite taps"),
        ({"interlaced": "no"}, "give True or False"),
        ({"data": [[1, 2], [3]]}, "a list of 2; uyvy has 1 plane"),
        ({"data": [[1, [2]]]}, "takes a buffer"),
        ({"matrix": "709"}, "choose from auto"),
        ({"dtype": np.int32}, "use uint8, uint16 or float32"),
        ({"out": np.zeros((2, 4, 4), np.uint8)}, r"shape \(2, 4, 3\)"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    with pytest.raises(gpuext.InputError, match=message):
        gpuext.decode(**{"data": bytes(16), "format": "uyvy", "size": (4, 2)} | change)


def test_bad_images_name_their_cause():
    with pytest.raises(gpuext.InputError, match=r"takes \(height, width, 3\)"):
        gpuext.encode(np.zeros((2, 2), np.uint8), "uyvy")
    with pytest.raises(gpuext.InputError, match="ragged"):
        gpuext.encode([[[0, 0, 0], [0, 0]]], "uyvy")
    with pytest.raises(gpuext.InputError, match="code 1024"):
        gpuext.encode(np.full((2, 2, 3), 1024, np.uint16), "v210", channels="ycbcr")


def test_streams_keep_order_when_the_callers_buffer_is_reused(ctx):
    def frames():
        buffer = np.empty(8, np.uint8)
        for value in range(5):
            buffer[:] = [value, 10, 20, 30] * 2
            yield buffer

    images = gpuext.decode_stream(frames(), "uyvy", (2, 2), channels="ycbcr", ctx=ctx)
    packed = gpuext.encode_stream(images, "yuyv", channels="ycbcr", ctx=ctx)
    results = list(gpuext.repack_stream(packed, "yuyv", (2, 2), "yvyu", ctx=ctx))
    assert [result.tolist() for result in results] == [[10, 20, 30, value] * 2 for value in range(5)]


def test_a_bad_frame_does_not_lose_the_one_before(ctx):
    stream = gpuext.decode_stream([bytes([7] * 4), bytes(3)], "uyvy", (2, 1), channels="ycbcr", ctx=ctx)
    assert (next(stream) == 7).all()
    with pytest.raises(gpuext.InputError, match="too short"):
        next(stream)


@pytest.mark.parametrize("frames", [None, 5, b"bytes", np.uint8(3)])
def test_a_stream_of_something_else_is_refused_at_once(frames):
    for start in (
        lambda: gpuext.decode_stream(frames, "uyvy", (2, 1)),
        lambda: gpuext.encode_stream(frames, "uyvy"),
        lambda: gpuext.repack_stream(frames, "uyvy", (2, 1), "nv12"),
    ):
        with pytest.raises(gpuext.InputError, match="takes an iterable of"):
            start()


def test_streams_resample_420(ctx, rng):
    frames = [rng.bytes(5 * 7 + 2 * 3 * 4) for _ in range(3)]
    options = {"siting": "topleft", "interlaced": True, "ctx": ctx}
    images = list(gpuext.decode_stream(frames, "nv12", (5, 7), **options))
    np.testing.assert_array_equal(images, [gpuext.decode(frame, "nv12", (5, 7), **options) for frame in frames])
    encoded = list(gpuext.encode_stream(images, "nv12", **options))
    np.testing.assert_array_equal(encoded, [gpuext.encode(image, "nv12", **options) for image in images])
    moved = list(gpuext.repack_stream(frames, "nv12", (5, 7), "nv16", **options))
    np.testing.assert_array_equal(moved, [gpuext.repack(frame, "nv12", (5, 7), "nv16", **options) for frame in frames])


@pytest.mark.parametrize("call", ["repack", "encode", "decode"])
def test_out_may_overlap_the_source(ctx, rng, call):
    """v210's rows end in padding, which lies over source bytes that are yet to be read."""
    size, memory = (50, 8), rng.integers(256, size=256 * 8, dtype=np.uint8)
    image = memory[: 50 * 8 * 3].reshape(8, 50, 3)
    run, out = {
        "repack": (lambda **out: gpuext.repack(memory, "uyvy", size, "v210", **out, ctx=ctx), memory),
        "encode": (lambda **out: gpuext.encode(image, "v210", **out, ctx=ctx), memory),
        "decode": (lambda **out: gpuext.decode(memory, "nv12", size, **out, ctx=ctx), image),
    }[call]
    expected = run()
    run(out=out)
    np.testing.assert_array_equal(out, expected)


def test_a_refused_call_leaves_out_alone():
    out = np.full(128, 9, np.uint8)
    with pytest.raises(gpuext.InputError, match="too short"):
        gpuext.repack(bytes(3), "uyvy", (2, 1), "v210", out=out)
    assert (out == 9).all()


def test_what_is_too_large_for_memory_is_named(monkeypatch):
    image = np.zeros((16384, 2, 3), np.uint8)
    with pytest.raises(gpuext.InputError, match=r"stride 1180591620717411303424 is too large"):
        gpuext.encode(image, "uyvy", stride=2**70)

    def no_room(*_):
        raise MemoryError

    monkeypatch.setattr(np, "zeros", no_room)
    with pytest.raises(gpuext.InputError, match=r"16384\.0 GiB is too large for memory"):
        gpuext.encode(image, "uyvy", stride=2**30)


def test_a_kept_call_does_not_let_a_bad_one_through(cpu_ctx):
    gpuext.decode(bytes(16), "uyvy", (4, 2), stride=8, ctx=cpu_ctx)
    for size, stride in (((4.0, 2), 8), ((4, 2), 8.0)):
        with pytest.raises(gpuext.InputError, match="whole number"):
            gpuext.decode(bytes(16), "uyvy", size, stride=stride, ctx=cpu_ctx)


def test_hdyc_means_bt709(ctx):
    frame = bytes([102, 63, 240, 63]) * (64 * 32 // 2)
    image = gpuext.decode(frame, "HDYC", (64, 32), ctx=ctx)
    assert (image == (255, 1, 0)).all()
    assert gpuext.encode(image, "hdyc", ctx=ctx).tobytes() == frame
    assert gpuext.repack(frame, "hdyc", (64, 32), "rgb24", ctx=ctx).tobytes() == image.tobytes()
    assert (gpuext.decode(frame, "hdyc", (64, 32), matrix="bt601", ctx=ctx) == (233, 0, 2)).all()


def test_rgb_formats_give_and_take_ycbcr(ctx):
    options = {"channels": "ycbcr", "matrix": "bt709", "ctx": ctx}
    codes = gpuext.decode(bytes([0, 0, 255]), "bgr24", (1, 1), **options)
    assert codes.tolist() == [[[63, 102, 240]]]
    assert gpuext.encode(codes, "argb", **options).tolist() == [255, 255, 1, 0]


def test_repack_changes_range(ctx):
    full = bytes([0, 31, 255, 128, 0, 255, 128, 128, 128])
    limited = gpuext.repack(full, "yuv444p", (3, 1), "yuv444p10", range="full", to_range="limited", ctx=ctx)
    # 64 + 876 * 31 / 255 is 170.49; 512 - 896 * 128 / 255 is 62.24, and 512 + 896 * 127 / 255 is 958.24.
    assert limited.view("<u2").tolist() == [64, 170, 940, 512, 62, 958, 512, 512, 512]
