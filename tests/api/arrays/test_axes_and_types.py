"""Arrays as people hold them: any axes, and any type."""

import math
import warnings

import cv2
import numpy as np
import pytest
from PIL import Image

import gpuext
from tests.api.arrays.reference import block_sums, scaling, three_ways


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "axes"),
    [
        ((3, 4, 6), (2, 1)),
        ((2, 3, 4, 6), (-1, -2)),
        ((5, 4, 6, 3), (2, 1)),
        ((6, 4), (0, 1)),
        ((2, 4, 3, 6, 2), (3, 1)),
        ((6, 4, 8, 2), (0, 1, 2)),
        ((2, 3, 6, 4), (2,)),
    ],
)
@pytest.mark.parametrize("order", ["C", "F"])
def test_other_axes_are_carried_along(ctx, rng, shape, axes, order):
    array = np.asarray(rng.random(shape, np.float32), order=order)
    factors = [2 if n in np.mod(axes, len(shape)) else 1 for n in range(len(shape))]
    size, expected = [shape[axis] // 2 for axis in axes], block_sums(array, factors) / 2 ** len(axes)
    np.testing.assert_allclose(gpuext.resize(array, size, axes=axes, ctx=ctx), expected, rtol=1e-5)
    nearest = array[tuple(slice(factor - 1, None, factor) for factor in factors)]
    np.testing.assert_array_equal(gpuext.resize(array, size, axes=axes, filter="nearest", ctx=ctx), nearest)
    if len(axes) == 2:
        np.testing.assert_allclose(gpuext.warp(array, scaling(0.5, 0.5), size, axes=axes, ctx=ctx), expected, rtol=1e-5)


def test_options_for_each_channel_go_with_the_last_carried_axis(ctx):
    stack = np.broadcast_to(np.float32([350, 20]), (4, 2, 1, 2))
    options = {"axes": (3, 2), "period": [360, None], "ctx": ctx}
    np.testing.assert_allclose(gpuext.resize(stack, (1, 1), **options)[..., 0, 0], [[5, 185]] * 4, atol=1e-3)
    assert gpuext.warp(stack, [[1, 0, 5], [0, 1, 0]], (1, 1), fill=(1, 2), **options)[3].ravel().tolist() == [1, 2]
    planes = np.uint8([[[255, 0]], [[255, 0]]])
    assert gpuext.resize(planes, (1, 1), axes=(2, 1), alpha=True, ctx=ctx).ravel().tolist() == [255, 128]


@pytest.mark.parametrize("weighed", [(4, 6), (2, 4, 6), (2, 3, 4, 6)])
def test_weights_and_masks_follow_the_axes(ctx, rng, weighed):
    array, weights = np.ma.masked_less(rng.random((2, 3, 4, 6), np.float32), 0.4), rng.random(weighed)
    spread = (weights[:, None] if len(weighed) == 3 else weights) * ~array.mask
    sums, totals, counts = (block_sums(part, (1, 1, 2, 2)) for part in (array.data * spread, spread, ~array.mask))
    result = gpuext.resize(array, (3, 2), axes=(3, 2), weights=weights, ctx=ctx)
    np.testing.assert_array_equal(result.mask, counts < 2)
    np.testing.assert_allclose(result.compressed(), sums[counts >= 2] / totals[counts >= 2], rtol=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(3, 718, 791), (1, 28, 28), (13, 64, 64), (100, 128, 128), (365, 18, 36)])
def test_what_looks_channels_first_gets_a_warning(cpu_ctx, shape):
    array = np.zeros(shape, np.uint8)
    with pytest.warns(UserWarning, match=r"channels-first; if it is, give axes=\(2, 1\)") as heard:
        gpuext.resize(array, (2, 2), ctx=cpu_ctx)
    assert heard[0].filename == __file__
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert gpuext.resize(array, (2, 2), axes=(1, 0), ctx=cpu_ctx).shape == (2, 2, shape[2])


@pytest.mark.slow
@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("shape", [(3, 500, 3), (64, 64, 200), (1, 1, 9), (512, 217, 204)])
def test_what_looks_channels_last_gets_no_warning(cpu_ctx, shape):
    assert gpuext.resize(np.zeros(shape, np.uint8), (2, 2), ctx=cpu_ctx).shape == (2, 2, shape[2])


@pytest.mark.parametrize("scale", [0.5, 1.5, (0.3, 2.5)])
def test_scaled_sides_round_as_opencvs(cpu_ctx, rng, scale):
    array, (x, y) = rng.random((5, 7, 3), np.float32), np.broadcast_to(scale, 2)
    shape = cv2.resize(array, None, fx=x, fy=y).shape
    result = gpuext.resize(array, scale=scale, filter="linear", ctx=cpu_ctx)
    np.testing.assert_allclose(result, cv2.resize(array, shape[1::-1]), atol=1e-5)


def test_one_scale_goes_with_every_resampled_axis(cpu_ctx):
    for shape, options, expected in (
        ((4,), {"scale": 2}, (8,)),
        ((2, 3, 4), {"scale": 2, "axes": (0, 1, 2)}, (4, 6, 8)),
        ((2, 3, 4), {"scale": 2, "axes": -1}, (2, 3, 8)),
        ((2, 3, 4), {"scale": (1, 2, 3)}, (6, 6, 4)),
    ):
        assert gpuext.resize(np.zeros(shape), **options, ctx=cpu_ctx).shape == expected


@pytest.mark.parametrize("dtype", ["i4", "u4", ">i8", "u8", "f2", "c8", ">c16"])
def test_the_result_has_the_inputs_type(ctx, rng, dtype):
    array = (4 * rng.integers(0, 60, (4, 6, 2))).astype(dtype)
    if array.dtype.kind == "c":
        array.imag = array.real[::-1] - 100
    for result in three_ways(array, (3, 2), ctx=ctx)[:2]:
        assert result.dtype == array.dtype
        np.testing.assert_array_equal(result, block_sums(array, (2, 2)) / 4)


@pytest.mark.parametrize("dtype", ["i1", "u2", "i4", "u4", "i8", "u8", "f2"])
def test_overshoot_is_clipped_to_the_type(ctx, dtype):
    limits = np.finfo(dtype) if dtype == "f2" else np.iinfo(dtype)
    step = np.array([limits.min] * 4 + [limits.max] * 4, dtype)
    result = gpuext.resize(step, 32, filter="cubic", ctx=ctx).astype(float)
    assert (np.diff(result) >= 0).all()
    np.testing.assert_allclose(result[[0, -1]], [float(limits.min), float(limits.max)], rtol=2e-7)


def test_booleans_go_by_the_majority(ctx, rng):
    array = rng.random((12, 18)) < 0.5
    for result in three_ways(array, (6, 4), ctx=ctx)[:2]:
        assert result.dtype == bool
        np.testing.assert_array_equal(result, block_sums(array, (3, 3)) > 4)
    ringing = np.outer(*[np.array([1, -1, 1, 1, -1, 1])] * 2) > 0
    assert gpuext.resize(ringing, (30, 30), filter="lanczos", ctx=ctx).view(np.uint8).max() == 1


def test_so_do_pillows_booleans_whose_true_is_255(ctx, rng):
    array = rng.random((12, 18)) < 0.5
    for given in (Image.fromarray(array), np.ma.MaskedArray(np.asarray(Image.fromarray(array)))):
        np.testing.assert_array_equal(gpuext.resize(given, (6, 4), ctx=ctx), block_sums(array, (3, 3)) > 4)


def test_a_complex_sample_is_missing_as_a_whole(ctx):
    row = np.complex64([[1 + 2j, complex(50, math.nan), 0, 0, 4j, 2, 0, 3]])
    for result in three_ways(row, (4, 1), nodata=0, ctx=ctx)[:2]:
        assert result.tolist() == [[1 + 2j, 0, 1 + 2j, 3]]
    masked = np.ma.MaskedArray(row[:, 4:], [[1, 1, 0, 1]])
    assert gpuext.resize(masked, (2, 1), ctx=ctx).tolist() == [[None, 0]]
    moved = gpuext.warp(row[:, :1], [[1, 0, 1.5], [0, 1, 0]], (2, 1), fill=3 - 4j, ctx=ctx)
    assert moved.tolist() == [[3 - 4j, 2 - 1j]]
