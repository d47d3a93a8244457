"""cubic and lanczos in resize, the mirroring borders, and coverage."""

import math

import numpy as np
import pytest
import rasterio.warp
from PIL import Image
from scipy import ndimage

import gpuext
from tests.api.arrays.reference import RADIANS, apart, block_sums, three_ways

PILLOW = {"cubic": Image.Resampling.BICUBIC, "lanczos": Image.Resampling.LANCZOS}
NAN = math.nan


def pillows(array, size, filter):
    return np.asarray(Image.fromarray(array).resize(size, PILLOW[filter]))


def inner(array, source_shape):
    """What no kernel that reaches past the edge has a part in."""
    margins = [math.ceil(3 * max(new / old, 1)) for new, old in zip(array.shape, source_shape[:2], strict=False)]
    return array[tuple(slice(margin, -margin) for margin in margins)]


@pytest.mark.parametrize("filter", PILLOW)
@pytest.mark.parametrize("size", [(97, 80), (13, 17), (15, 120), (45, 9)])
def test_sharp_filters_are_pillows_away_from_the_edges(ctx, rng, filter, size):
    floats, codes = rng.random((40, 45), np.float32), rng.integers(64, 192, (40, 45, 3), np.uint8)
    for array, tolerance in ((floats, 1e-5), (codes, 1)):  # Pillow rounds bytes between its passes
        errors = gpuext.resize(array, size, filter=filter, ctx=ctx).astype(float) - pillows(array, size, filter)
        assert np.abs(inner(errors, array.shape)).max() <= tolerance


@pytest.mark.parametrize("filter", PILLOW)
@pytest.mark.parametrize("size", [(97, 80), (13, 17), (15, 120)])
def test_with_a_period_they_filter_the_unwrapped_phase(ctx, filter, size):
    y, x = np.mgrid[:40, :45]
    unwrapped = (2.2 * x - 0.02 * y * y + np.sin(x * y / 90)).astype(np.float32)
    result = gpuext.resize(np.angle(np.exp(1j * unwrapped)).astype("f4"), size, filter=filter, period=RADIANS, ctx=ctx)
    assert inner(apart(result, pillows(unwrapped, size, filter)), unwrapped.shape).max() < 1e-4
    assert result.min() >= np.float32(-math.pi) and result.max() < np.float32(math.pi)


@pytest.mark.parametrize("filter", PILLOW)
@pytest.mark.parametrize("options", [{}, {"period": 10}, {"period": 10, "weights": np.ones((20, 20))}])
@pytest.mark.parametrize("side", [40, 10])
def test_beside_a_gap_they_give_way(ctx, rng, filter, options, side):
    whole = rng.random((20, 20), np.float32) + 4
    holed = np.where((np.arange(20)[:, None] == 9) & (np.arange(20) == 11), np.float32(NAN), whole)
    distances = np.abs((np.arange(side) + 0.5) * 20 / side - 0.5 - np.array([[9], [11]])) / max(20 / side, 1)
    near = np.outer(*(distances < {"cubic": 2, "lanczos": 3}[filter]))
    sharp, soft, result = (
        gpuext.resize(array, (side, side), filter=name, **options, ctx=ctx)
        for array, name in ((whole, filter), (holed, "linear" if side > 20 else "area"), (holed, filter))
    )
    np.testing.assert_allclose(result, np.where(near, soft, sharp), atol=1e-5)


def test_weights_that_all_but_cancel_make_no_spike(ctx, rng):
    array, weights = rng.random((30, 30), np.float32), rng.random((30, 30)) ** 12
    result = gpuext.resize(array, (100, 100), filter="lanczos", weights=weights, ctx=ctx)
    assert np.abs(result - 0.5).max() <= 0.5 * 8


def test_a_constant_border_blends_under_a_sharp_filter(ctx, rng):
    array = rng.random((8, 8), np.float32)
    expected = pillows(np.pad(array, 4, constant_values=2), (32, 32), "cubic")[8:-8, 8:-8]
    for nodata in (None, -1):
        result = gpuext.resize(array, (16, 16), filter="cubic", border="constant", fill=2, nodata=nodata, ctx=ctx)
        np.testing.assert_allclose(result, expected, atol=1e-5)


def test_a_volume_is_filtered_along_each_axis(ctx, rng):
    lines = rng.random((3, 1, 12), np.float32)
    volume = np.einsum("i,j,k->ijk", *lines[:, 0])
    padded = (
        pillows(np.pad(line, [(0, 0), (12, 12)], "wrap"), (3 * n, 1), "cubic")
        for line, n in zip(lines, (5, 20, 9), strict=True)
    )
    expected = np.einsum("i,j,k->ijk", *(np.split(line[0], 3)[1] for line in padded))
    result = gpuext.resize(volume, (9, 20, 5), filter="cubic", border="repeat", ctx=ctx)
    np.testing.assert_allclose(result, expected, atol=1e-5)


@pytest.mark.parametrize(("border", "numpys"), [("reflect", "symmetric"), ("mirror", "reflect")])
@pytest.mark.parametrize("shape", [(5, 6), (2, 3)])
def test_mirroring_borders_are_scipys(ctx, rng, border, numpys, shape):
    array, (height, width) = rng.random(shape, np.float32), shape
    result = gpuext.resize(array, (3 * width, 3 * height), border=border, ctx=ctx)
    np.testing.assert_allclose(result, ndimage.zoom(array, 3, order=1, mode=border, grid_mode=True), atol=1e-6)
    padded = np.pad(array, [(4 * height,) * 2, (4 * width,) * 2], numpys)
    result = gpuext.resize(array, (2, 1), filter="lanczos", border=border, ctx=ctx)
    np.testing.assert_allclose(result, pillows(padded, (18, 9), "lanczos")[4:5, 8:10], atol=1e-6)


@pytest.mark.slow
def test_with_no_coverage_it_is_gdals_average(ctx, rng):
    array = np.where(rng.random((32, 48)) < 0.02, rng.random((32, 48)), NAN).astype(np.float32)
    grids = {"src_transform": rasterio.Affine(1, 0, 5, 0, -1, 5), "dst_transform": rasterio.Affine(8, 0, 5, 0, -8, 5)}
    grids |= {"src_crs": "EPSG:3857", "dst_crs": "EPSG:3857", "src_nodata": NAN, "dst_nodata": NAN}
    expected, _ = rasterio.warp.reproject(
        array, np.empty((4, 6), "f4"), resampling=rasterio.warp.Resampling.average, **grids
    )
    assert 0 < np.isnan(expected).sum() < expected.size
    for result in three_ways(array, (6, 4), coverage=0, ctx=ctx)[:2]:
        np.testing.assert_allclose(result, expected, rtol=1e-5)


@pytest.mark.parametrize("coverage", [0, 0.25, 1 / 3, 0.75, 1])
@pytest.mark.parametrize("period", [None, 360])
def test_coverage_is_the_least_valid_share(ctx, coverage, period):
    array = np.where(np.arange(12) < np.arange(13)[:, None], np.float32(5), np.float32(NAN)).reshape(39, 4)
    valid = block_sums(~np.isnan(array), (3, 4))
    for result in three_ways(array, (1, 13), coverage=coverage, period=period, ctx=ctx)[:2]:
        np.testing.assert_allclose(result, np.where(valid >= max(round(12 * coverage), 1), 5, NAN), rtol=1e-5)
