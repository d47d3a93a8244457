"""The forms that maps come in, prepared maps, batches, and how results are packed."""

import cv2
import numpy as np
import pytest
from scipy import ndimage

import gpuext
from gpuext._backends.gpu.arrays import maps as gpu_maps
from gpuext._backends.gpu.arrays import pyramid
from gpuext._backends.gpu.device import Device
from gpuext._descriptions.arrays.geometry import Maps
from gpuext._descriptions.arrays.resampling import FAR
from gpuext._descriptions.arrays.warp_tiles import MAP_BLOCK
from gpuext._tiling.result import ResultTiles
from gpuext._tiling.source import SourceTiles
from tests.api.arrays.reference import maps_of

CAMERA = np.array([[30, 0, 18], [0, 30, 14], [0, 0, 1.0]])


def lens(kind, strength=0.4):
    return cv2.initUndistortRectifyMap(CAMERA, np.array([strength, 0, 0.01, 0]), None, CAMERA, (37, 29), kind)


@pytest.mark.parametrize("filter", ["linear", "area"])
def test_opencvs_fixed_point_maps(ctx, rng, filter):
    array, fixed = rng.random((29, 37), np.float32), lens(cv2.CV_16SC2)
    assert fixed[0].min() < 0
    result = gpuext.remap(array, *fixed, filter=filter, ctx=ctx)
    floats = cv2.convertMaps(*fixed, cv2.CV_32FC1)
    np.testing.assert_allclose(result, gpuext.remap(array, *floats, filter=filter, ctx=ctx), atol=1e-6)
    if filter == "linear":
        np.testing.assert_allclose(result, cv2.remap(array, *fixed, cv2.INTER_LINEAR), atol=1e-5)


def test_whole_maps_for_nearest(ctx, rng):
    array = rng.integers(0, 256, (29, 37), np.uint8)
    whole, nothing = cv2.convertMaps(*lens(cv2.CV_32FC1), cv2.CV_16SC2, nninterpolation=True)
    expected = cv2.remap(array, whole, nothing, cv2.INTER_NEAREST)
    np.testing.assert_array_equal(gpuext.remap(array, whole, nothing, filter="nearest", ctx=ctx), expected)


def test_maps_of_any_type_and_strides(ctx, rng):
    array, (x, y) = rng.random((29, 37), np.float32), lens(cv2.CV_32FC1)
    pairs, expected = np.dstack([x, y]), gpuext.remap(array, x, y, ctx=ctx)
    for maps in (
        (pairs, None),
        (pairs[..., 0], pairs[..., 1]),
        (np.dstack([y, x])[..., ::-1], None),
        (np.asfortranarray(x), y.astype(">f8")),
        (x[::-1].copy()[::-1], np.ma.MaskedArray(y)),
    ):
        np.testing.assert_allclose(gpuext.remap(array, *maps, ctx=ctx), expected, atol=1e-6)


def test_a_masked_point_has_no_source(ctx):
    x = np.ma.masked_equal([[0, 9, 1]], 9)
    assert gpuext.remap(np.float32([[4, 5]]), x, [[0] * 3], border="edge", fill=7, ctx=ctx).tolist() == [[4, 7, 5]]


def test_pairs_of_floats_with_a_second_map_are_refused(cpu_ctx):
    with pytest.raises(gpuext.InputError, match="pass None as map_y"):
        gpuext.remap(np.zeros((2, 2)), np.zeros((3, 3, 2)), np.zeros((3, 3)), ctx=cpu_ctx)


@pytest.mark.parametrize("place", [(0, 0), (7, 31), (8, 32), (19, 69)])
def test_one_stretched_step_anywhere_in_a_map_is_found(ctx, place):
    checks, (x, y) = np.indices((256, 256)).sum(0) % 2 * np.float32(100), maps_of(np.eye(3), (20, 70))
    x[:], y[:] = np.nan, np.nan
    column, row = place
    x[row, column], y[row, column] = 100, 100
    x[row, abs(column - 1)], y[row, abs(column - 1)] = 180, 100
    result = gpuext.remap(checks, x, y, ctx=ctx)
    np.testing.assert_allclose(result[np.isfinite(x)], 50, atol=1e-3)


@pytest.mark.parametrize("kind", [cv2.CV_32FC1, cv2.CV_32FC2, cv2.CV_16SC2])
def test_a_prepared_map_gives_what_remap_does_from_its_own_copy(ctx, rng, kind):
    maps, calls = lens(kind), [(rng.integers(0, 256, (29, 37, 3), np.uint8), {}), (rng.random((20, 50)), {"period": 1})]
    expected = [gpuext.remap(array, *maps, **options, ctx=ctx) for array, options in calls]
    with gpuext.PreparedMap(*maps, ctx=ctx) as prepared:
        maps[0][:] = 0
        gpuext.remap(calls[0][0], *maps, ctx=ctx)  # must not take its textures
        for (array, options), wanted in zip(calls, expected, strict=True):
            np.testing.assert_array_equal(prepared.remap(array, **options), wanted)
    with pytest.raises(gpuext.ContextError, match="released"):
        prepared.remap(calls[0][0])


def test_a_prepared_map_is_sent_and_surveyed_once(shader_ctx, rng, monkeypatch):
    array, maps = rng.random((29, 37), np.float32), lens(cv2.CV_32FC1)
    expected = gpuext.remap(array, *maps, ctx=shader_ctx)
    with gpuext.PreparedMap(*maps, ctx=shader_ctx) as prepared:
        monkeypatch.setattr(gpu_maps, "_images", None)
        monkeypatch.setattr(gpu_maps.GpuMapTile, "_survey", None)
        np.testing.assert_array_equal(prepared.remap(array), expected)


def test_where_nothing_shrinks_there_are_no_mips_or_footprints(shader_ctx, monkeypatch):
    passes, run, image = [], Device.run, np.zeros((29, 37), np.uint8)
    monkeypatch.setattr(
        Device, "run", lambda self, *given, **more: passes.append(given[0]) or run(self, *given, **more)
    )
    gpuext.warp(image, cv2.getRotationMatrix2D((9, 9), 10, 1), (37, 29), ctx=shader_ctx)
    gpuext.remap(image, *lens(cv2.CV_32FC1, -0.2), ctx=shader_ctx)
    assert [source.name.split("/")[-1] for source in passes] == ["image", "reach", "image"]
    assert all(("LINEAR", "") in source.defines for source in passes[::2])


@pytest.mark.parametrize("axes", [(3, 2), (2, 1)])
def test_batches(ctx, rng, axes):
    stack, (x, y) = rng.random((2, 9, 10, 11), np.float32), lens(cv2.CV_32FC1, -0.2)
    images = np.moveaxis(stack, axes, (3, 2))
    result = np.moveaxis(gpuext.remap(stack, x / 4, y / 4, axes=axes, border="edge", ctx=ctx), axes, (3, 2))
    for index in np.ndindex(images.shape[:2]):
        expected = ndimage.map_coordinates(images[index], [y / 4, x / 4], order=1, mode="nearest")
        np.testing.assert_allclose(result[index], expected, atol=1e-5)


@pytest.mark.parametrize(
    ("dtype", "channels"), [("u1", 3), ("u1", 6), ("i1", 5), ("i2", 3), ("u2", 5), ("f4", 3), ("f4", 6)]
)
def test_every_number_of_a_row_lands_in_its_place(ctx, rng, monkeypatch, dtype, channels):
    monkeypatch.setattr(pyramid, "_converts_on_the_cpu", lambda _: False)  # as on a GPU
    for width in (1, 5, 16, 21, 48):
        array = rng.integers(-32768, 32768, (3, width, channels)).astype(dtype)
        canvas = np.zeros((3, 64, channels), dtype)
        gpuext.warp(array, [[-1, 0, width - 1], [0, 1, 0]], (width, 3), out=canvas[:, 2 : 2 + width], ctx=ctx)
        np.testing.assert_array_equal(canvas, np.pad(array[:, ::-1], ((0, 0), (2, 62 - width), (0, 0))))


@pytest.mark.parametrize(("width", "paired"), [(20, False), (16, True), (19, False)])
def test_the_device_surveys_each_block_with_the_row_and_column_after_it(shader_ctx, rng, width, paired):
    points = rng.normal(0, 50, (70, width, 2)).astype(np.float32)
    points[rng.random(points.shape) < 0.2] = np.nan
    points[:33, :9], points[40, 3], points[69, -1] = np.inf, 3e38, (-1e9, 0)
    planes = np.moveaxis(points, -1, 0)
    tile = shader_ctx._owner.use().map_tile(Maps(*(planes if paired else planes.copy())))
    steps, bounds, (across, down) = tile.longest_steps(), tile.bounds(), MAP_BLOCK
    for j, i in np.ndindex(-(-70 // down), -(-width // across)):
        block = points[j * down : (j + 1) * down + 1, i * across : (i + 1) * across + 1].astype(float)
        block[~np.isfinite(block).all(-1)] = np.nan
        longest = max(np.nan_to_num(np.linalg.norm(np.diff(block, axis=n), axis=-1)).max() for n in (0, 1))
        assert steps[j, i] == pytest.approx(min(longest, FAR), rel=1e-5)
        ends = [np.fmin.reduce(block, (0, 1), initial=FAR), np.fmax.reduce(block, (0, 1), initial=-FAR)]
        np.testing.assert_array_equal(bounds[j, i], np.concatenate(ends).clip(-FAR, FAR))


@pytest.mark.parametrize(
    ("dtype", "channels", "options"),
    [
        ("i2", 1, {"nodata": (-9999, 7), "fill": 7}),
        (">i2", 2, {"nodata": -9999}),
        ("u1", 1, {"nodata": (255, 0), "period": (1, 255)}),
        ("f4", 2, {"nodata": float(np.finfo("f4").min)}),
    ],
)
def test_gaps_are_found_and_written_on_the_device(shader_ctx, cpu_ctx, rng, monkeypatch, dtype, channels, options):
    array, codes = rng.integers(20, 90, (21, 30, channels)).astype(dtype), np.ravel(options["nodata"])
    array[5:9], array[:, 20:24] = codes[0], codes[-1]
    array[15, 3:8, 0] = [np.nan, -np.inf, np.inf, np.nan, np.nan] if dtype == "f4" else codes[0]
    arguments = array, [[1, 0, 2.25], [0, 1, -1.125]], (35, 19)
    expected, marks = gpuext.warp(*arguments, **options, ctx=cpu_ctx), []
    tile = ResultTiles.tile
    monkeypatch.setattr(ResultTiles, "tile", lambda *arguments: marks.append(arguments[3:]) or tile(*arguments))
    monkeypatch.delattr(SourceTiles, "read")
    np.testing.assert_allclose(gpuext.warp(*arguments, **options, ctx=shader_ctx), expected, rtol=1e-6)
    assert marks == [(dtype.lstrip(">"), False)] * channels and codes[0] in expected
