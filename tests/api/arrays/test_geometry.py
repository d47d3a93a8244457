"""Horizons, seams and holes in maps, and the prepared source."""

import gc

import cv2
import numpy as np
import pytest

import gpuext
from tests.api.arrays.reference import maps_of

SIZE = (40, 30)
# From the view to an endless ground. The horizon lies between rows 9 and 10.
CAMERA = np.array([[4.0, 0, -80], [0, 0, 200], [0, 1, -9.5]])


@pytest.mark.parametrize("filter", ["nearest", "anisotropic", "area"])
def test_what_is_behind_the_camera_is_fill(ctx, filter):
    ground = np.full((16, 16), 5, np.float32)
    result = gpuext.warp(ground, CAMERA, SIZE, inverse=True, filter=filter, border="repeat", fill=-1, ctx=ctx)
    assert (result[:10] == -1).all() and (result[10:] == 5).all()


def test_a_view_of_only_the_sky_is_fill(ctx):
    ground = np.full((16, 16), 5, np.float32)
    camera = np.array([[4.0, 0, -80], [0, -2, 219], [0, 1, -9.5]])  # the source is wholly in front
    assert (gpuext.warp(ground, camera, (40, 8), inverse=True, border="repeat", fill=-1, ctx=ctx) == -1).all()


def test_a_row_on_the_horizon_is_fill(ctx):
    camera = np.array([[4.0, 0, -80], [0, 0, 200], [0, 1, -13]])
    result = gpuext.warp(np.full((16, 16), 5, np.uint8), camera, (40, 46), inverse=True, border="edge", fill=9, ctx=ctx)
    assert (result[:14] == 9).all() and (result[14:] == 5).all()


@pytest.mark.parametrize("sign", [1, -1e-3])
def test_the_front_is_where_the_source_is_whatever_the_matrixs_sign(ctx, sign):
    square, seen = np.float32([(0, 0), (15, 0), (15, 15), (0, 15)]), np.float32([(17, 15), (23, 15), (38, 28), (2, 28)])
    ground = np.full((16, 16), 5, np.float32)
    for matrix, inverse in (
        (cv2.getPerspectiveTransform(square, seen), 0),
        (cv2.getPerspectiveTransform(seen, square), 1),
    ):
        result = gpuext.warp(ground, sign * matrix, SIZE, inverse=inverse, border="repeat", ctx=ctx)
        assert (result[:13] == 0).all() and (result[13:] == 5).all()  # the sides meet at y = 12.4


def test_toward_the_horizon_a_texture_fades_to_its_mean(ctx):
    checks = np.indices((16, 16)).sum(0) // 2 % 2 * np.float32(100)
    result = gpuext.warp(checks, CAMERA, SIZE, inverse=True, border="repeat", ctx=ctx)
    np.testing.assert_allclose(result[10:12], 50, atol=1)


def test_a_singular_inverse_matrix_has_a_meaning(ctx):
    array = np.float32([[1, 2, 3], [4, 5, 6]])
    assert gpuext.warp(array, [[1, 0, 0], [0, 0, 1]], (3, 2), inverse=True, ctx=ctx).tolist() == [[4, 5, 6]] * 2
    assert gpuext.warp(array, np.zeros((3, 3)), (2, 1), inverse=True, fill=7, ctx=ctx).tolist() == [[7, 7]]


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_a_point_that_is_not_finite_is_fill_and_spoils_no_neighbour(ctx, rng, bad):
    array, (x, y) = rng.random((12, 12), np.float32), maps_of(np.eye(3), (12, 12))
    holes = rng.random((2, 12, 12)) < 0.2
    x[holes[0]], y[holes[1]] = bad, bad
    result = gpuext.remap(array, x, y, border="edge", fill=7, ctx=ctx)
    np.testing.assert_array_equal(result, np.where(holes.any(0), 7, array))


def test_far_points_are_outside(ctx):
    far = np.array([[1e9, -1e30, 3e38, -3e38]])
    assert gpuext.remap(np.ones((4, 4), np.float32), far, far, fill=7, ctx=ctx).tolist() == [[7] * 4]


@pytest.mark.parametrize("shift", [1, 20, 63])
def test_a_seam_in_a_map_is_not_a_stretch(ctx, rng, shift):
    array, (x, y) = rng.random((8, 64), np.float32), maps_of(np.eye(3), (64, 8))
    result = gpuext.remap(array, np.dstack([(x - shift) % 64, y]), None, ctx=ctx)
    np.testing.assert_array_equal(result, np.roll(array, shift, axis=1))


def test_maps_give_the_footprints_of_their_matrix(ctx, rng):
    array = cv2.GaussianBlur(rng.random((200, 200), np.float32), (3, 3), 0)
    matrix = np.array([[2.6, 1.1, 5], [-0.4, 5.3, 20], [0, 0, 1]])
    expected = gpuext.warp(array, matrix, SIZE, inverse=True, ctx=ctx)
    np.testing.assert_allclose(gpuext.remap(array, *maps_of(matrix, SIZE), ctx=ctx), expected, atol=1e-4)


@pytest.mark.parametrize("meaning", [{}, {"period": 256, "nodata": 0}])
def test_a_prepared_source_gives_what_the_functions_do_from_its_own_copy(ctx, rng, meaning):
    array = rng.integers(0, 256, (45, 50, 3), np.uint8)
    calls = [
        ("warp", (CAMERA, SIZE), {"inverse": True, "border": "repeat"}),
        ("warp", ([[5, 0, 2], [0, 5, 2]], (10, 9)), {"inverse": True}),
        ("remap", maps_of(np.diag([1.5, 6.3, 1]), (9, 7)), {"fill": 3}),
    ]
    expected = [getattr(gpuext, name)(array, *given, **options, **meaning, ctx=ctx) for name, given, options in calls]
    with gpuext.PreparedSource(array, **meaning, ctx=ctx) as source:
        array[:] = 1
        gpuext.warp(array, CAMERA, SIZE, inverse=True, **meaning, ctx=ctx)  # must not take the source's textures
        for (name, given, options), wanted in zip(calls, expected, strict=True):
            np.testing.assert_array_equal(getattr(source, name)(*given, **options), wanted)
    with pytest.raises(gpuext.ContextError, match="released"):
        source.warp(CAMERA, SIZE)


def test_a_prepared_source_uploads_once_and_leaks_nothing(rng, monkeypatch):
    with gpuext.Context("fragment") as ctx:
        device, array = ctx._owner.use().device, rng.random((40, 40), np.float32)
        counts = []
        for _ in range(3):
            gpuext.PreparedSource(array, ctx=ctx).release()
            gpuext.PreparedSource(array, ctx=ctx)
            gc.collect()
            counts.append(len(device.session.objects))
        assert len(set(counts)) == 1
        source = gpuext.PreparedSource(array, ctx=ctx)
        monkeypatch.setattr(device, "upload", None)
        np.testing.assert_array_equal(source.warp(np.eye(3), (40, 40)), array)
