"""Chroma resampled on both axes: against zimg, and against interpolation written out."""

import itertools
import math
import subprocess

import numpy as np
import pytest

import gpuext
from gpuext._backends.cpu import transfer as cpu_transfer
from gpuext._backends.gpu import transfer as gpu_transfer
from gpuext._descriptions.video import video_transfers
from gpuext._descriptions.video.choices import MATRICES, RANGES, SITINGS
from gpuext._descriptions.video.formats import VIDEO_FORMATS

SIZE = WIDTH, HEIGHT = 24, 16


def zscale(data, size, source, target, options):
    command = ["ffmpeg", "-v", "error", "-f", "rawvideo", "-pix_fmt", source, "-s", "{}x{}".format(*size), "-i", "-"]
    command += ["-vf", f"zscale={options}:dither=none,format={target}", "-f", "rawvideo", "-"]
    return np.frombuffer(subprocess.run(command, input=data, capture_output=True, check=True).stdout, "<u2")


def random_codes(rng, count):
    return rng.integers(16000, 48000, count, np.uint16)  # cubic stays inside 16 bits


@pytest.mark.parametrize("siting", SITINGS)
@pytest.mark.parametrize(("upsample", "filter"), [("average", "bilinear"), ("cubic", "bicubic:param_a=0:param_b=0.5")])
def test_upsampling_matches_zimg(ctx, rng, upsample, filter, siting):
    frame = random_codes(rng, WIDTH * HEIGHT * 3 // 2)
    theirs = zscale(frame.tobytes(), SIZE, "yuv420p16le", "yuv444p16le", f"filter={filter}:cin={siting}:c={siting}")
    ours = gpuext.repack(frame, "yuv420p16", SIZE, "yuv444p16", upsample=upsample, siting=siting, ctx=ctx).view("<u2")
    # zimg mirrors at the edges, which for cubic is not the same as repeating, and rounds after each axis.
    inner = np.s_[:] if upsample == "average" else np.s_[:, 4:-4, 4:-4]
    difference = (ours.astype(int) - theirs).reshape(3, HEIGHT, WIDTH)[inner]
    assert np.abs(difference).max() <= 1


@pytest.mark.slow
def test_downsampling_onto_the_even_pixel_matches_zimg_on_a_ramp(ctx):
    """zimg's kernel is wider than OML_resample's, but on a ramp only where each puts its sample matters."""
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    frame = np.stack([x, 1000 + 400 * x + 800 * y, 50000 - 1200 * x - 160 * y]).astype("<u2")
    for siting in SITINGS:
        theirs = zscale(frame.tobytes(), SIZE, "yuv444p16le", "yuv420p16le", f"filter=bilinear:cin={siting}:c={siting}")
        ours = gpuext.repack(frame, "yuv444p16", SIZE, "yuv420p16", siting=siting, ctx=ctx).view("<u2")
        ours, theirs = (each[WIDTH * HEIGHT :].reshape(2, HEIGHT // 2, -1)[:, 1:-1, 1:-1] for each in (ours, theirs))
        np.testing.assert_array_equal(ours, theirs)


@pytest.mark.parametrize(("siting", "row_8"), [("topleft", 104), ("left", 100), ("center", 100)])
def test_siting_down_the_frame(ctx, siting, row_8):
    frame = np.r_[np.zeros(4 * 16), np.repeat(40 + 16 * np.arange(8), 4)].astype(np.uint8)
    assert gpuext.decode(frame, "nv12", (4, 16), channels="ycbcr", siting=siting, ctx=ctx)[8, 0, 1] == row_8


def interpolated(samples, places, count, mode):
    """Along the first axis, at 0 to count - 1, from samples at evenly spaced places. The ends repeat."""
    step = places[1] - places[0] if len(places) > 1 else 1
    result = []
    for at in (np.arange(count) - places[0]) / step:
        t, p = at % 1, [samples[np.clip(math.floor(at) + k, 0, len(samples) - 1)] for k in (-1, 0, 1, 2)]
        if mode == "average":
            result.append(p[1] + t * (p[2] - p[1]))
        else:
            bend = 2 * p[0] - 5 * p[1] + 4 * p[2] - p[3] + t * (3 * (p[1] - p[2]) + p[3] - p[0])
            result.append(p[1] + t / 2 * (p[2] - p[0] + t * bend))
    return np.array(result)


@pytest.mark.parametrize("interlaced", [True, False])
@pytest.mark.parametrize("siting", SITINGS)
@pytest.mark.parametrize("mode", ["cubic", "average"])
def test_upsampling_is_interpolation_rounded_once(ctx, rng, mode, siting, interlaced):
    for width, height in ((40, 24), (7, 9), (5, 10), (6, 11)):
        chroma = rng.integers(65536, size=((height + 1) // 2, (width + 1) // 2, 2), dtype=np.uint16)
        rows = 2 * np.arange(len(chroma)) + 0.5 * (siting != "topleft")  # in the frame, interlaced or not
        fields, tall = 1 + interlaced, np.empty((height, *chroma.shape[1:]))
        for field in range(fields):
            own, places = chroma[field::fields].astype(float), (rows[field::fields] - field) / fields
            tall[field::fields] = interpolated(own, places, len(tall[field::fields]), mode)
        columns = 2 * np.arange(chroma.shape[1]) + 0.5 * (siting == "center")
        expected = interpolated(tall.swapaxes(0, 1), columns, width, mode).swapaxes(0, 1)
        actual = gpuext.decode(
            [np.zeros((height, width), np.uint16), chroma], "p016", (width, height),
            channels="ycbcr", upsample=mode, siting=siting, interlaced=interlaced, ctx=ctx,
        )  # fmt: skip
        np.testing.assert_array_equal(actual[..., 1:], np.clip(np.floor(expected + 0.5), 0, 65535))


@pytest.mark.parametrize("height", [1, 2, 3, 4, 6])
def test_fields_do_not_mix(ctx, height):
    image = np.zeros((height, 4, 3), np.uint8)
    image[0::2], image[1::2] = (81, 90, 240), (41, 240, 110)
    options = {"channels": "ycbcr", "interlaced": True, "ctx": ctx}
    result = gpuext.decode(gpuext.encode(image, "i420", **options), "i420", (4, height), **options)
    if height == 2:
        image[1, :, 1:] = (90, 240)  # there is one row of chroma, the top field's
    np.testing.assert_array_equal(result, image)


@pytest.mark.parametrize("taps", [[0.125, 0.5, 1, 0.25], np.array([1, -1, 2, 3, 8, 4, 2, -2, 1]) / 8])
def test_taps_and_zero_fill_run_along_both_axes(ctx, rng, taps):
    cb = rng.integers(256, size=(4, 5), dtype=np.uint8)
    planes, options = [bytes(80), cb, cb], {"channels": "ycbcr", "dtype": np.float32, "ctx": ctx}
    filled = np.kron(np.pad(cb, 2, mode="edge"), [[1, 0], [0, 0]]).astype(float)
    actual = gpuext.decode(planes, "i420", (10, 8), upsample="zero_fill", **options)
    np.testing.assert_array_equal(actual[..., 1], filled[4:-4, 4:-4])
    for axis in (0, 1):
        filled = np.apply_along_axis(np.convolve, axis, filled, taps, "same")
    actual = gpuext.decode(planes, "i420", (10, 8), upsample=taps, **options)
    np.testing.assert_array_equal(actual[..., 1], filled[4:-4, 4:-4])


@pytest.mark.slow
@pytest.mark.parametrize("siting", SITINGS)
def test_encoding_filters_both_axes_and_rounds_once(ctx, rng, siting):
    image = rng.integers(256, size=(9, 11, 3), dtype=np.uint8)
    luma = image @ np.array([2126, 7152, 722])
    cb = np.pad(10000 * image[..., 2].astype(np.int64) - luma, 1, mode="edge")
    across = (0, 2, 2) if siting == "center" else (1, 2, 1)
    down = (1, 2, 1) if siting == "topleft" else (0, 2, 2)
    total = sum(down[y] * across[x] * cb[y:, x:][:9:2, :11:2] for y in range(3) for x in range(3))
    denominator = 16 * 255 * 2 * (10000 - 722)
    expected = 128 + (2 * 224 * total + denominator) // (2 * denominator)
    frame = gpuext.encode(image, "i420", matrix="bt709", siting=siting, ctx=ctx)
    np.testing.assert_array_equal(frame[99:129].reshape(5, 6), expected)


def test_repack_leaves_alone_the_axis_that_keeps_its_subsampling(ctx, rng):
    cb = rng.integers(64, size=(3, 4), dtype=np.uint8) * 4
    packed = gpuext.repack([bytes(48), cb, cb], "i420", (8, 6), "uyvy", upsample="average", siting="center", ctx=ctx)
    expected = interpolated(cb.astype(float), [0.5, 2.5, 4.5], 6, "average")
    np.testing.assert_array_equal(packed.reshape(6, 4, 4)[..., 0], expected)
    same = gpuext.repack([bytes(48), cb, cb], "i420", (8, 6), "nv21", upsample="cubic", interlaced=True, ctx=ctx)
    np.testing.assert_array_equal(same[48::2], cb.ravel())


@pytest.mark.parametrize("options", [{"siting": "topleft"}, {"interlaced": True}])
def test_strips_have_no_seams(ctx, rng, monkeypatch, options):
    frame, image = rng.bytes(10 * 27 + 10 * 14), rng.integers(256, size=(27, 10, 3), dtype=np.uint8)

    def results():
        decoded = gpuext.decode(frame, "nv12", (10, 27), channels="ycbcr", upsample="cubic", **options, ctx=ctx)
        return decoded, gpuext.encode(image, "nv12", **options, ctx=ctx)

    whole = results()
    for module in (cpu_transfer, gpu_transfer):
        monkeypatch.setattr(module, "_STRIP_PIXELS", 64)
    for in_strips, expected in zip(results(), whole, strict=True):
        np.testing.assert_array_equal(in_strips, expected)


def test_the_shaders_exact_rounding_has_room_for_every_transfer():
    """passes/codes.glsl trusts a sum modulo 2^32 within 2^-21 of full scale, and its own error, of a half."""
    formats = [VIDEO_FORMATS[name] for name in ("rgb48", "yuv444p16", "p016", "p012", "p010", "nv12")]
    up = video_transfers.upsampling("cubic", "center", True, False)
    down = video_transfers.downsampling("average", "left", True, False)
    for source, target, matrix, *ranges in itertools.product(formats, formats[1:], MATRICES[1:], RANGES, RANGES):
        transfer = video_transfers.repacking(
            source, target, video_transfers.Colour(matrix, ranges[0]), ranges[1], up, down
        )
        denominator = max(math.lcm(*(value.denominator for value in row)) for row in transfer.conversion)
        assert 2 * transfer.scale * denominator * 2**target.depth * 2**-20 < 2**31, (source.name, target.name, matrix)
