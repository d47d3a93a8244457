"""Every layout, both ways, on every back end: against FFmpeg where it has the layout, and its definition if not."""

import re
from pathlib import Path

import av
import numpy as np
import pytest

import gpuext
from gpuext._descriptions.video.formats import VIDEO_FORMATS, video_format

WIDTH, HEIGHT = 22, 5  # v210 and OML's rows end inside a group of words

# Ours, FFmpeg's, bits. The names are spelt out so that the table under test supplies none of them.
PIXEL_FORMATS = [
    ("uyvy", "uyvy422", 8), ("yuyv", "yuyv422", 8), ("yvyu", "yvyu422", 8), ("nv16", "nv16", 8),
    ("y210", "y210le", 10), ("y212", "y212le", 12), ("y216", "y216le", 16),
    ("p210", "p210le", 10), ("p212", "p212le", 12), ("p216", "p216le", 16),
    ("yuv422p", "yuv422p", 8), ("yuva422p", "yuva422p", 8),
    *((f"yuv{a}422p{bits}", f"yuv{a}422p{bits}le", bits) for a in ("", "a") for bits in (10, 12, 16)),
]  # fmt: skip
# The same for the other samplings, with the planar format that FFmpeg fills each from, and the step of its chroma.
OTHER_SAMPLINGS = [
    *((name, name, "yuv420p", 8, 2) for name in ("nv12", "nv21", "yuv420p")),
    *((name, name, "yuv444p", 8, 1) for name in ("nv24", "nv42", "yuv444p")),
    ("yuva420p", "yuva420p", "yuva420p", 8, 2), ("yuva444p", "yuva444p", "yuva444p", 8, 1),
    *((f"p0{bits}", f"p0{bits}le", f"yuv420p{bits}le", bits, 2) for bits in (10, 12, 16)),
    *((f"p4{bits}", f"p4{bits}le", f"yuv444p{bits}le", bits, 1) for bits in (10, 12, 16)),
    *(
        (f"{stem}{bits}", f"{stem}{bits}le", f"{stem}{bits}le", bits, 2 if "420" in stem else 1)
        for stem in ("yuv420p", "yuva420p", "yuv444p", "yuva444p")
        for bits in (10, 12, 16)
        if (stem, bits) != ("yuva420p", 12)
    ),
]  # fmt: skip
# FFmpeg lacks these. Each is one that it has, with its chroma planes swapped or its codes made shallower.
LIKE_FFMPEGS = [
    ("yv12", "yuv420p", 8, 2, True),
    ("yv24", "yuv444p", 8, 1, True),
    ("yuva420p12", "yuva420p16le", 12, 2, False),
]
GREYS = [("gray", "gray", 8), *((f"gray{bits}", f"gray{bits}le", bits) for bits in (10, 12, 16))]
RGBS = [
    *((name, name) for name in ("rgb24", "bgr24", "rgba", "bgra", "argb", "abgr")),
    ("rgb48", "rgb48le"),
    ("rgba64", "rgba64le"),
]
CODECS = {"v210": "v210", "uyvp": "bitpacked"}


def random_planes(rng, bits, width=WIDTH, alpha=False, margin=0):
    widths = (width, width // 2, width // 2, width)[: 3 + alpha]
    planes = [rng.integers(margin, 2**bits - margin, (HEIGHT, each), np.uint16) for each in widths]
    planes[0][0, :2] = margin, 2**bits - 1 - margin
    return [plane.astype(np.uint8 if bits == 8 else "<u2") for plane in planes]


def image_of(planes):
    return np.stack([np.repeat(plane, 2, axis=1) if n in (1, 2) else plane for n, plane in enumerate(planes)], -1)


def check_both_ways(ctx, format, planes, data, **stride):
    channels, image = "ycbcra"[: 2 + len(planes)], image_of(planes)
    size = image.shape[1::-1]
    decoded = gpuext.decode(data, format, size, channels=channels, upsample="replicate", ctx=ctx, **stride)
    np.testing.assert_array_equal(decoded, image, strict=True)
    assert gpuext.encode(image, format, channels=channels, downsample="decimate", ctx=ctx, **stride).tobytes() == data


def planar_frame(planes, bits, name=None):
    name = name or f"yuv{'a' * (len(planes) == 4)}422p{f'{bits}le' * (bits > 8)}"
    frame = av.VideoFrame(*planes[0].shape[::-1], name)
    for target, plane in zip(frame.planes, planes, strict=True):
        np.frombuffer(target, plane.dtype).reshape(len(plane), -1)[:, : plane.shape[1]] = plane
    return frame


def encoded(frame, codec):
    context = av.CodecContext.create(codec, "w")
    context.width, context.height, context.pix_fmt = frame.width, frame.height, frame.format.name
    (packet,) = [*context.encode(frame), *context.encode(None)]
    return bytes(packet)


def test_every_layout_is_checked_here():
    rows = [*PIXEL_FORMATS, *OTHER_SAMPLINGS, *LIKE_FFMPEGS, *GREYS, *RGBS]
    assert {*(row[0] for row in rows), *CODECS, *DEFINITIONS} == set(VIDEO_FORMATS)


@pytest.mark.parametrize(("format", "pixel_format", "bits"), PIXEL_FORMATS)
def test_layout_matches_ffmpegs_pixel_format(ctx, rng, format, pixel_format, bits):
    planes = random_planes(rng, bits, alpha=format.startswith("yuva"))
    data = encoded(planar_frame(planes, bits).reformat(format=pixel_format, interpolation="POINT"), "rawvideo")
    check_both_ways(ctx, format, planes, data)
    assert video_format(pixel_format).name == format


def sampled_planes(rng, size, bits, step, count):
    """The planes, and the image that holds each chroma sample at all of its pixels."""
    steps = (1, step, step, 1)[:count]
    word = np.uint8 if bits == 8 else np.uint16
    planes = [rng.integers(2**bits, size=(-(-size[1] // n), -(-size[0] // n)), dtype=word) for n in steps]
    spread = [plane.repeat(n, 0).repeat(n, 1)[: size[1], : size[0]] for plane, n in zip(planes, steps, strict=True)]
    return planes, np.stack(spread, -1)


def check_image_both_ways(ctx, format, image, data, channels):
    options = {"channels": channels, "ctx": ctx}
    decoded = gpuext.decode(data, format, image.shape[1::-1], dtype=image.dtype, upsample="replicate", **options)
    np.testing.assert_array_equal(decoded, image)
    assert gpuext.encode(image, format, downsample="decimate", **options).tobytes() == data


@pytest.mark.parametrize(("format", "pixel_format", "planar", "bits", "step"), OTHER_SAMPLINGS)
def test_420_and_444_match_ffmpegs_pixel_format(ctx, rng, format, pixel_format, planar, bits, step):
    # swscale leaves the last column of an odd width unfilled in these two, though not in p012.
    for size in [(22, 6), (22, 5)] if format in ("p010", "p016") else [(22, 6), (21, 5), (1, 1)]:
        planes, image = sampled_planes(rng, size, bits, step, 3 + format.startswith("yuva"))
        frame = planar_frame(planes, bits, planar).reformat(format=pixel_format, interpolation="POINT")
        check_image_both_ways(ctx, format, image, encoded(frame, "rawvideo"), "ycbcra"[: 2 + len(planes)])
    assert video_format(pixel_format).name == format


@pytest.mark.parametrize(("format", "planar", "bits", "step", "swapped"), LIKE_FFMPEGS)
def test_layouts_that_are_like_ffmpegs(ctx, rng, format, planar, bits, step, swapped):
    planes, image = sampled_planes(rng, (21, 5), bits, step, 3 + format.startswith("yuva"))
    stored = [planes[0], planes[2], planes[1]] if swapped else planes
    data = encoded(planar_frame(stored, bits, planar), "rawvideo")
    check_image_both_ways(ctx, format, image, data, "ycbcra"[: 2 + len(planes)])


@pytest.mark.parametrize(("format", "pixel_format", "bits"), GREYS)
def test_grey_matches_ffmpegs_pixel_format(ctx, rng, format, pixel_format, bits):
    (luma,), _ = sampled_planes(rng, (21, 5), bits, 1, 1)
    neutral = np.full_like(luma, 2 ** (bits - 1))
    data = encoded(planar_frame([luma], bits, pixel_format), "rawvideo")
    check_image_both_ways(ctx, format, np.dstack([luma, neutral, neutral]), data, "ycbcr")
    rgb = gpuext.decode(data, format, (21, 5), dtype=np.float32, range="full", ctx=ctx)
    np.testing.assert_allclose(rgb, np.dstack([luma / (2**bits - 1)] * 3), atol=2**-22)


@pytest.mark.parametrize(("format", "pixel_format"), RGBS)
def test_rgb_matches_ffmpegs_pixel_format(ctx, rng, format, pixel_format):
    channels = "rgba" if "a" in format else "rgb"
    deep = pixel_format.endswith("le")
    image = rng.integers(65536 if deep else 256, size=(5, 21, len(channels)), dtype=np.uint16 if deep else np.uint8)
    frame = av.VideoFrame.from_ndarray(image, pixel_format if deep else {"rgb": "rgb24", "rgba": "rgba"}[channels])
    check_image_both_ways(ctx, format, image, encoded(frame.reformat(format=pixel_format), "rawvideo"), channels)


@pytest.mark.parametrize(
    ("format", "stride", "each"),
    [("nv12", 8, (8, 8)), ("nv12", 5, (5, 6)), ("i420", 8, (8, 4, 4)), ("i420", 7, (7, 4, 4)), ("nv24", 8, (8, 16))],
)
def test_one_stride_at_an_odd_size(ctx, rng, format, stride, each):
    planes, image = sampled_planes(rng, (5, 3), 8, 1 if format == "nv24" else 2, 3)
    if len(each) == 2:
        planes = [planes[0], np.dstack(planes[1:]).reshape(len(planes[1]), -1)]
    padded = [np.pad(plane, ((0, 0), (0, n - plane.shape[1]))) for plane, n in zip(planes, each, strict=True)]
    options = {"channels": "ycbcr", "stride": stride, "ctx": ctx}
    np.testing.assert_array_equal(gpuext.decode(padded, format, (5, 3), upsample="replicate", **options), image)
    assert gpuext.encode(image, format, downsample="decimate", **options).tobytes() == b"".join(map(bytes, padded))


def test_uyvp_matches_ffmpegs_codec(ctx, rng):
    planes = random_planes(rng, 10)
    check_both_ways(ctx, "uyvp", planes, encoded(planar_frame(planes, 10), CODECS["uyvp"]))


@pytest.mark.parametrize(
    ("width", "row_bytes"), [(2, 128), (4, 128), (6, 128), (1204, 3328), (1280, 3456), (1920, 5120)]
)
def test_v210_matches_ffmpegs_codec(ctx, rng, width, row_bytes):
    planes = random_planes(rng, 10, width, margin=4)  # FFmpeg's encoder clips to 4..1019
    data = encoded(planar_frame(planes, 10), CODECS["v210"])
    assert len(data) == row_bytes * HEIGHT
    check_both_ways(ctx, "v210", planes, data)

    # Any code, and garbage in the spare bits, the unused fields and the padding.
    noise = rng.bytes(len(data))
    decoder = av.CodecContext.create("v210", "r")
    decoder.width, decoder.height = width, HEIGHT
    (frame,) = decoder.decode(av.Packet(noise))
    theirs = [np.frombuffer(plane, "<u2").reshape(HEIGHT, -1)[:, : plane.width] for plane in frame.planes]
    ours = gpuext.decode(noise, "v210", (width, HEIGHT), channels="ycbcr", upsample="replicate", ctx=ctx)
    np.testing.assert_array_equal(ours, image_of(theirs))


def interleaved(*parts):
    return np.stack(parts, axis=-1).reshape(HEIGHT, -1)


def uyvy(y, cb, cr):
    return interleaved(cb, y[:, ::2], cr, y[:, 1::2])


def with_alpha(y, cb, cr, a):
    return interleaved(cb, y[:, ::2], a[:, ::2], cr, y[:, 1::2], a[:, 1::2])


def oml_words(elements):
    """OML_subsample, table 3.11: bits 31-22, 21-12 and 11-2. A row starts on a new word."""
    threes = np.pad(elements, ((0, 0), (0, -elements.shape[1] % 3))).reshape(HEIGHT, -1, 3).astype("<u4")
    return threes[..., 0] << 22 | threes[..., 1] << 12 | threes[..., 2] << 2


# Bits, whether there is alpha, and the planes in memory.
DEFINITIONS = {
    # V4L2_PIX_FMT_VYUY and V4L2_PIX_FMT_NV61
    "vyuy": (8, False, lambda y, cb, cr: [uyvy(y, cr, cb)]),
    "nv61": (8, False, lambda y, cb, cr: [y, interleaved(cr, cb)]),
    "yv16": (8, False, lambda y, cb, cr: [y, cr, cb]),
    # Apple's: Cb Y0 Cr Y1 in little-endian 16-bit words
    "v216": (16, False, lambda y, cb, cr: [uyvy(y, cb, cr)]),
    # The NDI SDK's frame types
    "uyva": (8, True, lambda y, cb, cr, a: [uyvy(y, cb, cr), a]),
    "pa16": (16, True, lambda y, cb, cr, a: [y, interleaved(cb, cr), a]),
    # OML_subsample
    "oml10": (10, False, lambda y, cb, cr: [oml_words(uyvy(y, cb, cr))]),
    "oml4224": (8, True, lambda *planes: [with_alpha(*planes)]),
    "oml4224_10": (10, True, lambda *planes: [oml_words(with_alpha(*planes))]),
}


@pytest.mark.parametrize("format", DEFINITIONS)
def test_layout_matches_its_definition(ctx, rng, format):
    bits, alpha, stored = DEFINITIONS[format]
    planes = random_planes(rng, bits, alpha=alpha)
    check_both_ways(ctx, format, planes, b"".join(plane.tobytes() for plane in stored(*planes)))


@pytest.mark.parametrize(
    ("format", "stride", "each"),
    [
        ("yv16", (23, 17, 11), (23, 17, 11)),
        ("yv16", 32, (32, 16, 16)),
        ("uyva", 64, (64, 32)),
        ("pa16", (45, 64, 50), (45, 64, 50)),
        ("pa16", 48, (48, 48, 48)),
        ("oml10", 61, (61,)),
    ],
)
def test_strides(ctx, rng, format, stride, each):
    bits, alpha, stored = DEFINITIONS[format]
    planes = random_planes(rng, bits, alpha=alpha)
    rows = [plane.view(np.uint8) for plane in stored(*planes)]
    padded = (np.pad(plane, ((0, 0), (0, step - plane.shape[1]))) for plane, step in zip(rows, each, strict=True))
    check_both_ways(ctx, format, planes, b"".join(plane.tobytes() for plane in padded), stride=stride)


@pytest.mark.parametrize(
    ("format", "data", "pixels"),
    [
        ("p210", "00EB 0010 0080 C0FF", [[940, 512, 1023], [64, 512, 1023]]),
        ("uyva", "80 10 80 EB 00 FF", [[16, 128, 128, 0], [235, 128, 128, 255]]),
        ("v216", "0180 0010 0280 00EB", [[0x1000, 0x8001, 0x8002], [0xEB00, 0x8001, 0x8002]]),
        # 1000000000 0001000000 1111000000 1110101100
        ("uyvp", "80 04 0F 03 AC", [[64, 512, 960], [940, 512, 960]]),
        # 512 << 22 | 64 << 12 | 960 << 2 is 0x80040F00, and 940 << 22 is 0xEB000000
        ("oml10", "000F0480 000000EB", [[64, 512, 960], [940, 512, 960]]),
    ],
)
def test_literal_bytes(ctx, format, data, pixels):
    channels = "ycbcra"[: 2 + len(pixels[0])]
    image = gpuext.decode(bytes.fromhex(data), format, (2, 1), channels=channels, ctx=ctx)
    assert image.tolist() == [pixels]
    assert gpuext.encode(image, format, channels=channels, ctx=ctx).tobytes() == bytes.fromhex(data)


@pytest.mark.parametrize(
    ("upsample", "siting", "cb"),
    [
        ("average", "left", [100, 150, 200, 200]),
        ("average", "center", [100, 125, 175, 200]),
        # Catmull-Rom halfway is (-1, 9, 9, -1) / 16, and the edges repeat: 206.25 for the last.
        ("cubic", "left", [100, 150, 200, 206]),
        ((0.25, 1, 0.25), "left", [100, 75, 200, 100]),
    ],
)
def test_chroma_between_samples(ctx, upsample, siting, cb):
    data = bytes([100, 16, 128, 16, 200, 16, 128, 16])
    image = gpuext.decode(data, "uyvy", (4, 1), channels="ycbcr", upsample=upsample, siting=siting, ctx=ctx)
    assert image[0, :, 1].tolist() == cb


@pytest.mark.parametrize(
    ("source", "target", "range", "codes", "expected"),
    [
        ("uyvy", "v216", "limited", [128, 235, 240, 16], [0x8000, 0xEB00, 0xF000, 0x1000]),
        ("yuv422p", "yuv422p10", "limited", [235, 255, 16, 1], [940, 1020, 64, 4]),
        ("yuv422p10", "yuv422p", "limited", [941, 942, 1023, 1], [235, 236, 255, 0]),
        ("yuv422p", "yuv422p10", "full", [255, 0, 128, 255], [1023, 0, 512, 1021]),  # 127 * 1023 / 255 + 512
        ("yuva422p", "yuva422p10", "limited", [235, 16, 128, 128, 255, 128], [940, 64, 512, 512, 1023, 514]),
    ],
)
def test_depth_changes(ctx, source, target, range, codes, expected):
    data = np.array(codes, "<u2" if source.endswith("10") else np.uint8)
    result = gpuext.repack(data, source, (2, 1), target, range=range, ctx=ctx)
    assert result.view(np.uint8 if target == "yuv422p" else "<u2").tolist() == expected


@pytest.mark.parametrize(
    ("alias", "name"),
    [
        ("YUY2", "yuyv"), ("yuvs", "yuyv"), ("2vuy", "uyvy"), ("HDYC", "uyvy"), ("UYVY422", "uyvy"), ("V210", "v210"),
        ("yuv422p10le", "yuv422p10"), ("I422_10LE", "yuv422p10"), ("Y42B", "yuv422p"), ("yuvj422p", "yuv422p"),
        ("I420", "yuv420p"), ("IYUV", "yuv420p"), ("yuv420", "yuv420p"), ("yuv422", "yuv422p"), ("yuv444", "yuv444p"),
        ("Y800", "gray"), ("grey", "gray"), ("P010LE", "p010"),
    ],
)  # fmt: skip
def test_aliases_in_any_case(cpu_ctx, alias, name):
    image, options = np.arange(24, dtype=np.uint8).reshape(2, 4, 3) * 10, {"matrix": "bt601", "ctx": cpu_ctx}
    assert gpuext.encode(image, alias, **options).tobytes() == gpuext.encode(image, name, **options).tobytes()


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("uyvv", "uyvy"), ("v21o", "v210"), ("yuv42op", "yuv420p"), ("nv12m", "nv12"), ("rgb", "rgb24"),
        *((other, None) for other in ("nv11", "nv20", "yuv411p", "yuv440p", "yuv420p14", "yuv420p10be", "p014")),
        *((other, None) for other in ("ayuv", "vuya", "r210", "v410", "y41p", "yuv16", "uyvy10", "rgb565", "")),
    ],
)  # fmt: skip
def test_no_other_subsampling_or_depth_is_suggested(typed, meant):
    with pytest.raises(gpuext.InputError, match="unknown format") as refusal:
        video_format(typed)
    assert re.findall(r"did you mean (\w+)", str(refusal.value)) == [meant] * bool(meant)


def test_no_name_stands_for_two_layouts():
    names = [name for format in VIDEO_FORMATS.values() for name in format.names]
    assert len(names) == len(set(names))


def test_the_manual_lists_every_layout_as_it_is():
    page = (Path(__file__).parents[3] / "docs" / "formats.md").read_text()
    rows = re.findall(r"^\| `(\w+)` \| (\d+) \| (.*?) \| (.*?) ?\|$", page, re.MULTILINE)
    assert rows == [(f.name, str(f.depth), f.summary, ", ".join(f.names[1:])) for f in VIDEO_FORMATS.values()]
