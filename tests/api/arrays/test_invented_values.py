"""No result holds a value that was never there."""

import math

import dask.array
import netCDF4
import numpy as np
import pytest
from PIL import Image

import gpuext
from tests.api.arrays.reference import RADIANS, apart, three_ways

NAN = math.nan
SHIFT = [[1, 0, 1.5], [0, 1, 0]]


def test_where_gaps_are_declared_outside_is_missing(ctx):
    heights = np.full((2, 5), 1500, np.int16)
    assert gpuext.warp(heights, SHIFT, (5, 2), nodata=-9999, ctx=ctx)[0].tolist() == [-9999, *[1500] * 4]
    assert gpuext.warp(np.ma.MaskedArray(heights), SHIFT, (5, 2), ctx=ctx)[0].tolist() == [None, *[1500] * 4]
    floats = gpuext.warp(heights.astype("f4"), SHIFT, (5, 2), nodata=NAN, ctx=ctx)
    np.testing.assert_array_equal(floats[0], [NAN, *[1500] * 4])
    assert gpuext.resize(heights, (10, 2), nodata=-9999, border="constant", ctx=ctx).min() == 1500


def test_a_fill_that_is_given_still_blends(ctx):
    heights = np.full((2, 5), 1500, np.int16)
    for options in ({"nodata": -9999, "fill": 0}, {}):
        assert gpuext.warp(heights, SHIFT, (3, 1), **options, ctx=ctx).tolist() == [[0, 750, 1500]]


@pytest.mark.parametrize("nodata", [-3.40282e38, -3.402823e38, -3.4028234663852886e38, 3.40282e38])
def test_an_extreme_that_was_cut_short_is_still_nodata(ctx, nodata):
    row = np.float32([[math.copysign(np.finfo("f4").max, nodata), nodata, 7, 7]])
    for result in three_ways(row, (2, 1), nodata=nodata, ctx=ctx)[:2]:
        np.testing.assert_array_equal(result, np.float32([[nodata, 7]]))


def test_what_is_not_numpys_keeps_its_mask(ctx, tmp_path):
    masked = np.ma.MaskedArray(np.float32([[10, 10], [10, 9.96921e36]]), [[0, 0], [0, 1]])
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        file.createDimension("n", 2)
        variable = file.createVariable("height", "f4", ("n", "n"))
        variable[:] = masked
        for array in (variable, dask.array.from_array(masked, chunks=1, asarray=False), list(masked)):
            result = gpuext.resize(array, (1, 1), ctx=ctx)
            assert np.ma.isMaskedArray(result) and result.tolist() == [[10]]


@pytest.mark.slow
@pytest.mark.parametrize("dtype", ["f8", "i8", "u4", "c16"])
def test_with_no_context_wide_types_keep_their_digits(dtype, monkeypatch):
    monkeypatch.delenv("GPUEXT_BACKEND", raising=False)
    times = (1.7e9 + 2 * np.arange(4)[None]).astype(dtype)
    for result in three_ways(times, (4, 1)):
        np.testing.assert_array_equal(result, times)
    assert gpuext.resize(times, (2, 1)).tolist() == [[1.7e9 + 1, 1.7e9 + 5]]


@pytest.mark.parametrize("dtype", ["u1", "f2", "i4", ">f4", "u8", "f8", "c16"])
def test_nearest_gives_the_very_bits(ctx, rng, dtype):
    array = rng.integers(0, 256, (3, 4, 3 * np.dtype(dtype).itemsize), np.uint8).view(dtype)
    if array.dtype.kind == "f":
        array[0, :, 0] = NAN, -math.inf, -0.0, np.finfo(dtype).smallest_subnormal
    for source in (array, array[..., ::2]):
        for result in three_ways(source, (8, 9), filter="nearest", ctx=ctx):
            assert result.tobytes() == source.repeat(3, 0).repeat(2, 1).tobytes()


def test_nearest_keeps_labels_fills_and_which_nodata_it_was(ctx):
    labels, moved = np.int64([[16777217, -1, -2, 2**63 - 1]]), [[1, 0, 1], [0, 1, 0]]
    options = {"filter": "nearest", "ctx": ctx}
    assert gpuext.warp(labels, moved, (5, 1), nodata=(-1, -2), **options).tolist() == [[-1, *labels[0]]]
    assert gpuext.warp(labels, moved, (2, 1), fill=2**62 + 1, **options).tolist() == [[2**62 + 1, 16777217]]
    masked = gpuext.warp(np.ma.masked_equal(labels, -1), moved, (4, 1), nodata=-2, **options)
    assert masked.tolist() == [[None, 16777217, None, None]]
    assert gpuext.resize(labels, (4, 1), weights=[[1, 0, NAN, 1]], nodata=7, **options)[0, 1:3].tolist() == [-1, 7]
    swapped = gpuext.resize(labels, (4, 1), out=np.empty((1, 4), labels.dtype.newbyteorder()), **options)
    assert swapped.tolist() == labels.tolist()


def test_nearest_wraps_samples_but_not_gaps_or_the_fill(ctx):
    angles = np.float64([[370, 0.1 + 2**-50, -999, -10, NAN]])
    options = {"filter": "nearest", "period": 360, "nodata": -999, "fill": -10, "ctx": ctx}
    result = gpuext.warp(angles, [[1, 0, 1], [0, 1, 0]], (6, 1), **options)
    np.testing.assert_array_equal(result, [[-10, 10, 0.1 + 2**-50, -999, 350, NAN]])


@pytest.mark.parametrize(
    ("dtype", "row", "options", "expected"),
    [
        ("i2", [-1, 1], {"nodata": 0}, 1),
        ("i2", [-2, -1, 1, 1], {"nodata": 0}, -1),
        ("i2", [-3, 3], {"nodata": (0, 1)}, -1),
        ("i4", [-1, 1], {"nodata": 0}, 1),
        ("u2", [360, 360], {"nodata": 0, "period": 360}, 1),
        ("u2", [358, 359, 1, 1], {"nodata": 0, "period": 360}, 359),
        ("u1", [254, 254, 254, 1], {"nodata": (0, 255), "period": (1, 255)}, 254),
    ],
)
def test_a_valid_result_is_the_nearest_code_that_is_not_nodata(ctx, dtype, row, options, expected):
    for result in three_ways(np.array([row], dtype), (1, 1), **options, ctx=ctx)[:2]:
        assert result.tolist() == [[expected]]


@pytest.mark.parametrize("dtype", ["f2", "f4", "f8", "c8"])
def test_nor_is_a_valid_float_nodata(ctx, dtype):
    for nodata in (0, 8):
        for result in three_ways(np.array([[nodata - 1, nodata + 1]], dtype), (1, 1), nodata=nodata, ctx=ctx):
            assert 0 < abs(result.item() - nodata) <= max(8 * np.finfo(dtype).eps, 1e-6)


@pytest.mark.parametrize("filter", ["nearest", "cubic"])
def test_nor_does_wrapping_or_clipping_give_nodata(ctx, filter):
    assert gpuext.resize(np.int16([360]), 2, filter=filter, period=360, nodata=0, ctx=ctx).tolist() == [1, 1]
    edge = gpuext.resize(np.uint8([1, 1, 254, 254]), 16, filter=filter, nodata=(0, 255), ctx=ctx)
    assert (edge.min(), edge.max()) == (1, 254)


@pytest.mark.parametrize("filter", ["area", "anisotropic"])
@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("turned", [False, True])
def test_each_axis_chooses_between_the_phase_filter_and_the_mean(ctx, filter, gaps, turned):
    fringes = np.tile(np.angle(np.exp(2.4j * np.arange(64))), (64, 1)).astype(np.float32)
    fringes[5] = NAN if gaps else fringes[5]
    options = {"period": RADIANS, "filter": filter, "coverage": 0, "ctx": ctx}
    result = (
        gpuext.resize(fringes.T, (63, 256), **options).T if turned else gpuext.resize(fringes, (256, 63), **options)
    )
    assert apart(result, 2.4 * np.clip((np.arange(256) + 0.5) / 4 - 0.5, 0, 63)).max() < 1e-5


@pytest.mark.parametrize("dtype", ["u1", "u2", "f4"])
def test_clear_pixels_lend_no_colour(ctx, dtype):
    full = 1 if dtype == "f4" else np.iinfo(dtype).max
    half = 0.5 if dtype == "f4" else (full + 1) // 2
    for result in three_ways(np.array([[[full] * 4, [0] * 4]], dtype), (1, 1), alpha=True, ctx=ctx)[:2]:
        np.testing.assert_allclose(result, [[[full, full, full, half]]], rtol=1e-6)


def test_the_fill_has_alpha_too(ctx):
    red, moved = np.uint8([[[200, 0, 255]]]), [[1, 0, 0.75], [0, 1, 0]]
    assert gpuext.warp(red, moved, (1, 1), alpha=True, ctx=ctx).tolist() == [[[200, 0, 64]]]
    assert gpuext.warp(red, moved, (1, 1), alpha=True, fill=(0, 200, 85), ctx=ctx).tolist() == [[[100, 100, 128]]]


@pytest.mark.parametrize(("filter", "theirs"), [("area", Image.Resampling.BOX), ("cubic", Image.Resampling.BICUBIC)])
def test_alpha_is_pillows_premultiplied_resize(ctx, rng, filter, theirs):
    image = rng.uniform(0, 1, (24, 32, 4)).astype(np.float32)
    premultiplied = np.dstack([image[..., :3] * image[..., 3:], image[..., 3]])
    sums = np.dstack([Image.fromarray(premultiplied[..., n].copy()).resize((16, 8), theirs) for n in range(4)])
    expected = np.dstack([sums[..., :3] / sums[..., 3:], sums[..., 3]])
    result = gpuext.resize(image, (16, 8), filter=filter, alpha=True, ctx=ctx)
    np.testing.assert_allclose(result[2:-2, 2:-2], expected[2:-2, 2:-2], atol=1e-5)
