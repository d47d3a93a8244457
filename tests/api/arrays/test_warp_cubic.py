"""`cubic` in warps, against the kernel's equation, and the borders that fold, against SciPy."""

import numpy as np
import pytest
from scipy import ndimage

import gpuext
from tests.api.arrays.reference import RADIANS, apart, maps_of, scaling

TURN = np.array([[0.7, 0.31, -9.37043], [-0.29, 0.8, -2.21057], [0.001, 0.002, 1]])
SIZE = (43, 37)
PADS = {"edge": "edge", "constant": "constant", "repeat": "wrap", "reflect": "symmetric", "mirror": "reflect"}


def catmull_rom(array, x, y, border="edge", fill=0):
    """As the cubic Hermite spline whose slopes are central differences."""

    def between(p0, p1, p2, p3, t):
        slopes = (t**3 - 2 * t**2 + t) * (p2 - p0) / 2 + (t**3 - t**2) * (p3 - p1) / 2
        return p1 + (3 * t**2 - 2 * t**3) * (p2 - p1) + slopes

    extra = {"constant_values": fill} if border == "constant" else {}
    padded = np.pad(array.astype(np.result_type(array, float)), 60, PADS[border], **extra)
    i, j = (np.floor(at).astype(int) + 60 for at in (x, y))
    return between(*(between(*(padded[j + n, i + m] for m in range(-1, 3)), x % 1) for n in range(-1, 3)), y % 1)


@pytest.mark.parametrize("border", PADS)
def test_cubic_is_catmull_rom(ctx, rng, border):
    array, maps = rng.random((13, 17), np.float32), maps_of(TURN, SIZE)
    result = gpuext.warp(array, TURN, SIZE, inverse=True, filter="cubic", border=border, fill=2, ctx=ctx)
    np.testing.assert_allclose(result, catmull_rom(array, *maps, border, 2), atol=5e-5)


@pytest.mark.parametrize(("dtype", "high"), [("u1", 255), ("u2", 65535)])
def test_integers_are_clipped(ctx, rng, dtype, high):
    array, maps = (rng.integers(0, 2, (13, 17, 3)) * high).astype(dtype), maps_of(TURN, SIZE)
    exact = np.dstack([catmull_rom(array[..., n], *maps) for n in range(3)])
    assert exact.min() < -9 and exact.max() > high + 9
    result = gpuext.remap(array, *maps, filter="cubic", border="edge", ctx=ctx)
    assert np.abs(result - exact.clip(0, high)).max() <= 0.5 + high * 1e-5


def test_it_gives_way_smoothly_to_area(ctx, rng):
    array = rng.random((24, 24), np.float32)

    def swept(filter):
        matrices = ([[0.8 * s, 0.6 * s, 11.4], [-0.6 * s, 0.8 * s, 12.3]] for s in np.arange(0.9, 2.2, 0.02))
        return np.ravel([gpuext.warp(array, m, (1, 1), inverse=True, filter=filter, ctx=ctx) for m in matrices])

    cubic, area = swept("cubic"), swept("area")
    np.testing.assert_allclose(cubic[:6], catmull_rom(array, np.array(11.4), np.array(12.3)), atol=1e-5)
    np.testing.assert_allclose(cubic[-9:], area[-9:], atol=1e-6)
    assert np.abs(np.diff(cubic[:56])).max() < np.ptp(cubic) / 12  # past 2, `area` takes more taps


def test_a_shrink_by_whole_factors_is_the_block_mean(ctx, rng):
    array = rng.random((27, 36), np.float32)
    result = gpuext.warp(array, scaling(1 / 9, 1 / 9), (4, 3), filter="cubic", ctx=ctx)
    np.testing.assert_allclose(result, array.reshape(3, 9, 4, 9).mean((1, 3)), atol=1e-6)


def test_beside_a_gap_it_is_linear(ctx, rng):
    array, maps = rng.random((13, 17), np.float32), maps_of(TURN, SIZE)
    array[6, 8] = np.nan
    cubic, linear = (gpuext.remap(array, *maps, filter=f, fill=np.nan, ctx=ctx) for f in ("cubic", "linear"))
    sharp = catmull_rom(array, *maps, "constant", np.nan)
    assert np.isfinite(sharp).sum() > 100 and (np.isnan(sharp) & np.isfinite(linear)).sum() > 50
    np.testing.assert_allclose(cubic, np.where(np.isnan(sharp), linear, sharp), atol=5e-5)


@pytest.mark.slow
def test_with_a_period_it_follows_dense_fringes(ctx):
    y, x = np.mgrid[:13, :17]
    field, maps = 2.3 * x - 0.1 * (y - 4) ** 2, maps_of(TURN, SIZE)
    phase = np.angle(np.exp(1j * field)).astype(np.float32)
    result = gpuext.remap(phase, *maps, filter="cubic", period=RADIANS, border="edge", ctx=ctx)
    assert apart(result, catmull_rom(field, *maps)).max() < 1e-4
    assert result.min() >= np.float32(-np.pi) and result.max() < np.float32(np.pi)


@pytest.mark.parametrize("period", [None, RADIANS])
def test_weights_make_it_a_weighted_mean(ctx, rng, period):
    array, weights, maps = rng.random((13, 17), np.float32), rng.uniform(1, 3, (13, 17)), maps_of(TURN, SIZE)
    result = gpuext.remap(array, *maps, filter="cubic", weights=weights, period=period, border="edge", ctx=ctx)
    if period:
        expected = np.angle(catmull_rom(weights * np.exp(1j * array), *maps))
    else:
        expected = catmull_rom(weights * array, *maps) / catmull_rom(weights, *maps)
    np.testing.assert_allclose(result, expected, atol=1e-4)


@pytest.mark.slow
def test_weights_that_cancel_do_not_ring(ctx, rng):
    array, weights = rng.random((13, 17), np.float32), rng.random((13, 17)) < 0.3
    result = gpuext.remap(array, *maps_of(TURN, SIZE), filter="cubic", weights=weights, border="edge", ctx=ctx)
    assert result.min() > -3.5 and result.max() < 4.5  # a gain of at most 8 about the middle of the range


@pytest.mark.parametrize("options", [{}, {"period": 1, "nodata": 0.5}])
def test_the_identity_is_exact(ctx, rng, options):
    array = rng.random((9, 11), np.float32)
    array[3, 4] = 0.5
    np.testing.assert_array_equal(gpuext.warp(array, np.eye(3), (11, 9), filter="cubic", **options, ctx=ctx), array)


@pytest.mark.parametrize("border", ["reflect", "mirror"])
@pytest.mark.parametrize(("filter", "order"), [("nearest", 0), ("linear", 1)])
@pytest.mark.parametrize("shape", [(5, 7), (1, 2)])
def test_folding_borders_are_scipys(ctx, rng, border, filter, order, shape):
    array, maps = rng.random(shape, np.float32), maps_of(TURN, SIZE)
    result = gpuext.warp(array, TURN, SIZE, inverse=True, filter=filter, border=border, ctx=ctx)
    np.testing.assert_allclose(result, ndimage.map_coordinates(array, maps[::-1], order=order, mode=border), atol=5e-5)


def test_mips_fold_as_a_padded_array_does(ctx, rng):
    array, matrix = rng.random((32, 48), np.float32), np.array([[9.1, 3.2, -40], [-2.7, 11.3, -20]])
    result = gpuext.warp(array, matrix, (11, 7), inverse=True, border="reflect", ctx=ctx)
    matrix[:, 2] += 96
    expected = gpuext.warp(np.pad(array, 96, "symmetric"), matrix, (11, 7), inverse=True, border="reflect", ctx=ctx)
    np.testing.assert_allclose(result, expected, atol=1e-5)


def test_lanczos_is_refused(cpu_ctx):
    with pytest.raises(gpuext.InputError, match="only for resize"):
        gpuext.warp(np.zeros((2, 2)), np.eye(3), (2, 2), filter="lanczos", ctx=cpu_ctx)
