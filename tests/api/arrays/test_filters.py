"""Each filter against OpenCV, SciPy, the GL-style texture, or its own equation."""

import cv2
import numpy as np
import pytest
from scipy import ndimage

import gpuext
from gpuext import gl
from tests.api.arrays.reference import FILTERS, RADIANS, apart, block_sums, maps_of, scaling, three_ways

SLANT = np.array([[0.9, 0.25, -3.3], [-0.2, 1.1, 4.6], [0.002, -0.003, 1.0]])
OPENCV_BORDERS = {"edge": cv2.BORDER_REPLICATE, "constant": cv2.BORDER_CONSTANT, "repeat": cv2.BORDER_WRAP}


@pytest.mark.parametrize("size", [(83, 61), (17, 11), (90, 7), (1, 1)])
@pytest.mark.parametrize(("dtype", "channels", "tolerance"), [("f4", (), 2e-3), ("u1", (3,), 1), ("i2", (2,), 1)])
def test_linear_resize_is_opencvs(ctx, rng, size, dtype, channels, tolerance):
    array = rng.uniform(0, 255, (29, 37, *channels)).astype(dtype)
    result = gpuext.resize(array, size, filter="linear", ctx=ctx)
    assert result.dtype == array.dtype
    np.testing.assert_allclose(result.astype(float), cv2.resize(array, size), rtol=0, atol=tolerance)


@pytest.mark.parametrize("border", OPENCV_BORDERS)
def test_linear_warp_and_remap_are_opencvs(ctx, rng, border):
    array, size = rng.random((29, 37, 3), np.float32), (50, 40)
    maps = np.float32(maps_of(np.linalg.inv(SLANT), size))
    ours = {"filter": "linear", "border": border, "fill": (0.1, 0.5, 0.9), "ctx": ctx}
    theirs = {"borderMode": OPENCV_BORDERS[border], "borderValue": (0.1, 0.5, 0.9)}
    # Some versions of OpenCV round coordinates to 1/32 of a pixel. SciPy does not.
    mode = {"edge": "nearest", "constant": "grid-constant", "repeat": "grid-wrap"}[border]
    exact = ndimage.map_coordinates(array[..., 1], maps[::-1], order=1, mode=mode, cval=0.5)
    for result, expected in (
        (gpuext.warp(array, SLANT, size, **ours), cv2.warpPerspective(array, SLANT, size, **theirs)),
        (gpuext.remap(array, *maps, **ours), cv2.remap(array, *maps, cv2.INTER_LINEAR, **theirs)),
    ):
        np.testing.assert_allclose(result, expected, rtol=0, atol=1 / 32)
        np.testing.assert_allclose(result[..., 1], exact, rtol=0, atol=5e-5)


def test_an_affine_matrix_and_its_inverse_agree_with_opencv_on_bytes(ctx, rng):
    array = cv2.GaussianBlur(rng.integers(0, 256, (40, 50, 4), np.uint8), (5, 5), 0)
    matrix = cv2.getRotationMatrix2D((25, 20), 33, 1.3)
    expected = cv2.warpAffine(array, matrix, (45, 35), borderMode=cv2.BORDER_REPLICATE).astype(int)
    for given, inverse in ((matrix, False), (cv2.invertAffineTransform(matrix), True)):
        result = gpuext.warp(array, given, (45, 35), inverse=inverse, filter="linear", border="edge", ctx=ctx)
        assert np.abs(result - expected).max() <= 1


def test_nearest_takes_the_sample_under_the_centre(ctx, rng):
    array = rng.random((5, 7), np.float32)
    rows, columns = ((np.arange(new) * 2 + 1) * old // (2 * new) for old, new in ((5, 13), (7, 3)))
    for result in three_ways(array, (3, 13), filter="nearest", ctx=ctx):
        np.testing.assert_array_equal(result, array[np.ix_(rows, columns)])


@pytest.mark.parametrize("filter", FILTERS)
@pytest.mark.parametrize("kind", ["bytes", "floats", "phase", "weighted with gaps"])
def test_the_identity_is_exact(ctx, rng, filter, kind):
    array, options = rng.uniform(-3.14, 3.14, (21, 38)).astype(np.float32), {}
    if kind == "bytes":
        array = rng.integers(0, 256, (21, 38, 3), np.uint8)
    elif kind == "floats":
        array *= np.float32(10) ** rng.integers(-20, 20, array.shape, np.int8)
    elif kind == "phase":
        options = {"period": RADIANS}
    else:
        array[rng.random(array.shape) < 0.3] = np.nan
        options = {"weights": rng.random(array.shape).round(1)}
    for result in three_ways(array, (38, 21), filter=filter, border="constant", ctx=ctx, **options):
        np.testing.assert_array_equal(result, array)


@pytest.mark.parametrize("filter", FILTERS)
@pytest.mark.parametrize("shape", [(19,), (3, 4, 5), (1, 1, 1)])
def test_the_identity_is_exact_in_one_and_three_dimensions(ctx, rng, filter, shape):
    array = rng.random(shape, np.float32)
    np.testing.assert_array_equal(gpuext.resize(array, shape[::-1], filter=filter, ctx=ctx), array)


@pytest.mark.parametrize("factors", [(2, 2), (3, 4), (1, 5), (7, 7), (12, 3), (35, 105)])
def test_a_whole_factor_area_shrink_is_the_block_mean(ctx, rng, factors):
    shape = (3 * factors[0], 5 * factors[1])
    image = rng.integers(0, 256, (*shape, 3), np.uint8)
    phase, weights = rng.normal(3, 0.9, shape).astype(np.float32), rng.random(shape)
    for n in (0, 1):
        mean = block_sums(image, factors) / np.prod(factors)
        assert np.abs(three_ways(image, (5, 3), ctx=ctx)[n] - mean).max() <= 0.501
        angles = three_ways(phase, (5, 3), period=RADIANS, weights=weights, ctx=ctx)[n]
        assert apart(angles, np.angle(block_sums(weights * np.exp(1j * phase), factors))).max() < 1e-5


@pytest.mark.parametrize("turns", [1, 2, 3])
def test_a_turned_and_shifted_block_shrink_is_the_block_mean(ctx, rng, turns):
    array = rng.random((25, 36), np.float32)
    expected = np.rot90(np.pad(block_sums(array, (5, 6)) / 30, 1, constant_values=9), turns)
    rows, columns = (np.rot90(places, turns) for places in np.mgrid[-3:30:5, -3.5:40:6])
    matrix = [[a[0, 1] - a[0, 0], a[1, 0] - a[0, 0], a[0, 0]] for a in (columns, rows)]
    result = gpuext.warp(array, matrix, expected.shape[::-1], inverse=True, fill=9, ctx=ctx)
    np.testing.assert_allclose(result, expected, rtol=2e-6)


def test_area_at_any_factor_is_opencvs(ctx, rng):
    array = rng.random((53, 71), np.float32)
    expected = cv2.resize(array, (30, 9), interpolation=cv2.INTER_AREA)
    np.testing.assert_allclose(gpuext.resize(array, (30, 9), ctx=ctx), expected, atol=1e-5)


def test_area_is_linear_where_nothing_shrinks(ctx, rng):
    array = rng.random((9, 11), np.float32)
    for result in three_ways(array, (30, 20), ctx=ctx):
        np.testing.assert_allclose(result, cv2.resize(array, (30, 20)), atol=1e-5)
    maps = np.float32(maps_of(np.vstack([cv2.getRotationMatrix2D((0, 0), 30, 1), [0, 0, 1]]), (9, 9))) + np.float32(
        9000
    )
    area, linear = (gpuext.remap(array, *maps, filter=f, border="repeat", ctx=ctx) for f in ("area", "linear"))
    np.testing.assert_allclose(area, linear, atol=1e-6)


def test_lines_and_volumes(ctx, rng):
    line, volume = rng.random(9000, np.float32), rng.random((6, 10, 12, 2), np.float32)
    np.testing.assert_allclose(gpuext.resize(line, 2, ctx=ctx), block_sums(line, [4500]) / 4500, rtol=1e-5)
    np.testing.assert_allclose(gpuext.resize(volume, (3, 2, 2), ctx=ctx), block_sums(volume, (3, 5, 4)) / 60, rtol=1e-5)
    expected = ndimage.zoom(volume[..., 0], (2.5, 1.3, 2), order=1, mode="nearest", grid_mode=True)
    np.testing.assert_allclose(gpuext.resize(volume[..., 0], (24, 13, 15), ctx=ctx), expected, atol=1e-6)


def test_borders_of_a_resize_go_in_the_order_of_size(ctx):
    result = gpuext.resize(np.float32([[0, 8], [4, 4]]), (4, 4), border=("repeat", "constant"), fill=20, ctx=ctx)
    np.testing.assert_array_equal(result, [[6.5, 6.5, 9.5, 9.5], [2.5, 2.5, 5.5, 5.5], [3.5, 3.5, 4.5, 4.5], [8] * 4])


def mipmapped(ctx, array, anisotropy):
    texture = ctx.texture((gl.TEXTURE_1D, gl.TEXTURE_2D, gl.TEXTURE_3D)[array.ndim - 1])
    texture.image(array.shape[::-1], gl.RED, gl.FLOAT, array, internal_format=gl.RGBA32F)
    texture.generate_mipmaps()
    texture.parameter(gl.TEXTURE_MIN_FILTER, gl.LINEAR_MIPMAP_LINEAR)
    texture.parameter(gl.TEXTURE_MIPMAP_ANISOTROPY_SGIX, anisotropy)
    return texture


@pytest.mark.parametrize(("filter", "anisotropy"), [("trilinear", 1), ("anisotropic", 4)])
@pytest.mark.parametrize("size", [(5, 20), (31, 3), (90, 70)])
def test_the_mip_filters_are_the_extensions(ctx, cpu_ctx, rng, filter, anisotropy, size):
    array = rng.random((45, 62), np.float32)
    coords = (np.stack(np.meshgrid(*map(np.arange, size)), axis=-1) + 0.5) / size
    with mipmapped(cpu_ctx, array, anisotropy) as texture:
        expected = texture.sample(coords, (1 / size[0], 0), (0, 1 / size[1]))[..., 0]
    for result in three_ways(array, size, filter=filter, anisotropy=4, border="repeat", ctx=ctx):
        np.testing.assert_allclose(result, expected, atol=2e-5)


def test_trilinear_shrinks_a_volume_from_its_mips(ctx, cpu_ctx, rng):
    volume = rng.random((9, 12, 15), np.float32)
    coords = (np.stack(np.meshgrid(range(3), range(4), range(5), indexing="ij")[::-1], axis=-1) + 0.5) / (5, 4, 3)
    with mipmapped(cpu_ctx, volume, 1) as texture:
        expected = texture.sample(coords, (1 / 5, 0, 0), (0, 1 / 4, 0))[..., 0]
    result = gpuext.resize(volume, (5, 4, 3), filter="trilinear", border="repeat", ctx=ctx)
    np.testing.assert_allclose(result, expected, atol=1e-5)


@pytest.mark.parametrize("filter", ["anisotropic", "area"])
def test_a_constant_stays_exactly_constant(ctx, filter):
    array = np.full((45, 62), 1234.567, np.float32)
    results = [gpuext.warp(array, scaling(0.3, 0.04) @ SLANT, (19, 7), filter=filter, border="edge", ctx=ctx)]
    assert (np.array([*results, gpuext.resize(array, (19, 7), ctx=ctx)]) == array[0, 0]).all()
