"""Volumes under 3x4 and 4x4 matrices, against SciPy and the extension's 3D filter."""

import numpy as np
import pytest
from scipy import ndimage

import gpuext
from gpuext import gl
from tests.api.arrays.reference import RADIANS, apart, block_sums

BACK = np.array([[0.81, 0.23, -0.11, -2.317], [-0.19, 0.72, 0.27, -1.043], [0.13, -0.21, 0.66, 0.129], [0, 0, 0, 1]])
SIZE, SHAPE = (15, 13, 11), (7, 8, 9)
MODES = {
    "edge": "nearest",
    "constant": "grid-constant",
    "repeat": "grid-wrap",
    "reflect": "reflect",
    "mirror": "mirror",
}


def places_of(matrix, size):
    """As SciPy takes them, z first."""
    z, y, x = np.indices(size[::-1])
    *at, w = np.tensordot(matrix, [x, y, z, np.ones_like(x)], 1)
    return np.array(at[::-1]) / w


def scipys(volume, order=1, border="edge", fill=0):
    linear, offset = BACK[2::-1, 2::-1], BACK[2::-1, 3]
    return ndimage.affine_transform(volume, linear, offset, SIZE[::-1], order=order, mode=MODES[border], cval=fill)


@pytest.mark.parametrize("border", MODES)
@pytest.mark.parametrize(("filter", "order"), [("nearest", 0), ("area", 1)])
def test_where_nothing_shrinks_it_is_scipys(ctx, rng, border, filter, order):
    volume = rng.random(SHAPE, np.float32)
    result = gpuext.warp(volume, np.linalg.inv(BACK)[:3], SIZE, filter=filter, border=border, fill=3, ctx=ctx)
    np.testing.assert_allclose(result, scipys(volume, order, border, 3), atol=2e-5)


def test_bytes_with_channels_in_perspective(ctx, rng):
    volume, matrix = rng.integers(0, 256, (*SHAPE, 3), np.uint8), np.vstack([BACK[:3], [0.01, -0.02, 0.015, 1]])
    result = gpuext.warp(volume, matrix, SIZE, inverse=True, filter="linear", ctx=ctx)
    for n in range(3):
        exact = ndimage.map_coordinates(volume[..., n], places_of(matrix, SIZE), float, order=1, mode="grid-constant")
        assert np.abs(result[..., n] - exact).max() <= 0.505


def test_a_nifti_volume_keeps_its_order_of_axes(ctx, rng):
    volume = np.asfortranarray(rng.random((*SHAPE, 2), np.float32))
    result = gpuext.warp(volume, BACK, SIZE, inverse=True, axes=(0, 1, 2), border="edge", ctx=ctx)
    expected = ndimage.affine_transform(volume[..., 1], BACK, output_shape=SIZE, order=1, mode="nearest")
    np.testing.assert_allclose(result[..., 1], expected, atol=2e-5)


@pytest.mark.parametrize("factors", [(2, 3, 4), (1, 7, 2), (20, 18, 17)])
def test_a_shrink_by_whole_factors_is_the_block_mean_whichever_way_it_turns(ctx, rng, factors):
    volume = rng.random(np.multiply(factors, (2, 3, 4)), np.float32)
    means, (z, y, x) = block_sums(volume, factors) / np.prod(factors), factors
    matrix = [[0, x, 0, (x - 1) / 2], [0, 0, y, (y - 1) / 2], [z, 0, 0, (z - 1) / 2]]
    result = gpuext.warp(volume, matrix, (2, 4, 3), inverse=True, ctx=ctx)
    np.testing.assert_allclose(result, means.transpose(1, 2, 0), atol=2e-6)


def test_a_turned_shrink_is_near_to_supersampling(ctx, rng):
    volume, matrix = rng.random((30, 30, 30), np.float32), BACK @ np.diag([3.6, 4.4, 6.1, 1])
    finer = matrix @ np.vstack([np.c_[np.eye(3) / 10, [-0.45] * 3], [0, 0, 0, 1]])
    truth = ndimage.map_coordinates(volume, places_of(finer, (50, 40, 30)), order=1, mode="grid-wrap")
    area, linear = (
        np.std(gpuext.warp(volume, matrix, (5, 4, 3), filter=filter, **options) - block_sums(truth, [10] * 3) / 1000)
        for filter in ("area", "linear")
        for options in [{"inverse": True, "border": "repeat", "ctx": ctx}]
    )
    assert area < linear / 20


def test_the_largest_footprints_keep_a_constant(ctx):
    volume = np.full((5, 6, 7), 201, np.uint8)
    result = gpuext.warp(volume, BACK @ np.diag([90, 90, 90, 1]), (2, 2, 1), inverse=True, border="repeat", ctx=ctx)
    assert (result == 201).all()


def test_a_period_gives_the_extensions_filter_even_on_noise(ctx, cpu_ctx, rng):
    turns = rng.random(SHAPE, np.float32)
    with cpu_ctx.texture(gl.TEXTURE_3D) as texture:
        texture.image(SHAPE[::-1], gl.RED, gl.FLOAT, turns, internal_format=gl.RGBA32F)
        texture.parameter(gl.TEXTURE_MIN_FILTER, gl.PHASE_SGIX)
        texture.parameter(gl.TEXTURE_MAG_FILTER, gl.PHASE_SGIX)
        expected = texture.sample((np.stack(places_of(BACK, SIZE)[::-1], axis=-1) + 0.5) / SHAPE[::-1])[..., 0]
    result = gpuext.warp(turns, BACK, SIZE, inverse=True, period=1, border="repeat", ctx=ctx)
    assert apart(result, expected, 1).max() < 2e-5


def test_weighted_phase_is_the_angle_of_the_complex_volume(ctx, rng):
    phase, magnitude = rng.normal(3, 0.5, SHAPE).astype(np.float32), rng.uniform(0.1, 9, SHAPE)
    result = gpuext.warp(phase, BACK, SIZE, inverse=True, period=RADIANS, weights=magnitude, border="edge", ctx=ctx)
    assert apart(result, np.angle(scipys(magnitude * np.exp(1j * phase)))).max() < 1e-4


def test_gaps_have_no_weight(ctx, rng):
    volume = np.where(rng.random(SHAPE) < 0.3, -9, rng.random(SHAPE)).astype(np.float32)
    share, total = (scipys(np.float64(part), border="constant") for part in (volume != -9, volume.clip(0)))
    result = gpuext.warp(volume, BACK, SIZE, inverse=True, nodata=-9, ctx=ctx)
    clear = np.abs(share - 0.5) > 1e-3
    np.testing.assert_allclose(result[clear], np.where(share > 0.5, total / share.clip(0.1), -9)[clear], atol=2e-5)


def test_a_source_with_three_axes_is_prepared_as_a_volume(ctx, rng):
    volume = rng.random(SHAPE, np.float32)
    with gpuext.PreparedSource(volume, axes=(2, 1, 0), ctx=ctx) as source:
        np.testing.assert_allclose(source.warp(BACK, SIZE, inverse=True, border="edge"), scipys(volume), atol=2e-5)
        with pytest.raises(gpuext.InputError, match="prepared as a volume"):
            source.remap(volume[0], volume[0])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"filter": "cubic"}, "a volume is warped with nearest, linear or area"),
        ({"size": (3, 3)}, r"shape \(4, 4\); with a size of 2 sides"),
        ({"matrix": np.eye(3)}, r"takes \(3, 4\) or \(4, 4\)"),
        ({"matrix": np.arange(16).reshape(4, 4) / 10}, "singular"),
        ({"array": np.zeros((3, 3))}, "work in 3D"),
        ({"border": ("edge", "edge")}, "3 in the order"),
    ],
)
def test_refusals(cpu_ctx, changes, message):
    with pytest.raises(gpuext.InputError, match=message):
        gpuext.warp(**{"array": np.zeros(SHAPE), "matrix": BACK, "size": SIZE} | changes, ctx=cpu_ctx)
