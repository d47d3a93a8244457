"""Periods, gaps, weights and types."""

import math

import cv2
import numpy as np
import pytest

import gpuext
from gpuext import gl
from tests.api.arrays.reference import RADIANS, apart, block_sums, scaling, three_ways

NAN = math.nan


@pytest.mark.parametrize(
    ("dtype", "period", "pair", "expected"),
    [
        ("f4", 360, (350, 10), (350, 355, 5, 10)),
        ("f4", 360, (-10, 730), (350, 355, 5, 10)),
        ("f8", (-27.5, 27.5), (26.5, -24.5), (26.5, -27.5, -25.5, -24.5)),
        ("u1", 180, (176, 4), (176, 178, 2, 4)),
        ("u1", 256, (253, 1), (253, 254, 0, 1)),
        ("u2", 4096, (4095, 4096), (4095, 4095, 0, 0)),
        ("u2", 65536, (65530, 2), (65530, 65532, 0, 2)),
        ("i2", (-4096, 4096), (-4090, 4094), (-4090, -4092, -4096, 4094)),
        ("u1", 180, (10, 100), (10, 33, 78, 100)),  # half a turn does not wrap
        ("f4", 360, (190, 10), (190, 145, 55, 10)),
    ],
)
def test_the_phase_filter_goes_the_short_way_round(ctx, dtype, period, pair, expected):
    low, high = period if isinstance(period, tuple) else (0, period)
    for result in three_ways(np.array([pair], dtype), (4, 1), period=period, ctx=ctx):
        assert apart(result[0], expected, high - low).max() < 1e-4
        assert low <= result.min() and result.max() < high


@pytest.mark.parametrize("shape", [(9,), (6, 7), (3, 4, 5)])
def test_linear_with_a_period_is_the_extensions_filter_even_on_noise(ctx, cpu_ctx, rng, shape):
    turns, size = rng.random(shape, np.float32), tuple(2 * side + 3 for side in shape[::-1])
    centres = np.meshgrid(*((np.arange(side) + 0.5) / side for side in size[::-1]), indexing="ij")
    with cpu_ctx.texture((gl.TEXTURE_1D, gl.TEXTURE_2D, gl.TEXTURE_3D)[len(shape) - 1]) as texture:
        texture.image(shape[::-1], gl.RED, gl.FLOAT, turns, internal_format=gl.RGBA32F)
        texture.parameter(gl.TEXTURE_MIN_FILTER, gl.PHASE_SGIX)
        texture.parameter(gl.TEXTURE_MAG_FILTER, gl.PHASE_SGIX)
        expected = texture.sample(np.stack(centres[::-1], axis=-1))[..., 0]
    options = {"period": 1, "filter": "linear", "border": "repeat", "ctx": ctx}
    for result in three_ways(turns, size, **options) if len(shape) == 2 else [gpuext.resize(turns, size, **options)]:
        assert apart(result, expected, 1).max() < 1e-5


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("size", [(37, 41), (8, 8)])
def test_results_at_the_cut_stay_inside_the_interval(ctx, rng, dtype, size):
    array = (math.pi * rng.choice([-1, 1], (16, 16)) + rng.normal(0, 2e-7, (16, 16))).astype(dtype)
    for result in three_ways(array, size, period=RADIANS, ctx=ctx):
        assert apart(result, math.pi).max() < 1e-5
        assert result.min() >= result.dtype.type(-math.pi) and result.max() < result.dtype.type(math.pi)


def test_each_channel_has_its_own_period(ctx):
    hsv = np.uint8([[(176, 176, 0), (8, 8, 100)]])
    for result in three_ways(hsv, (1, 1), period=[180, None, None], ctx=ctx)[:2]:
        assert result.tolist() == [[[2, 92, 50]]]


def test_a_gap_has_no_weight_and_does_not_spread(ctx):
    row = np.float32([[8, NAN, 16, -1, -2, np.inf, 32]])
    expected = [8, 8, -1, -1, 16, 16, -1, -1, -1, -1, -1, -1, 32, 32]
    for period in (None, 360):
        for result in three_ways(row, (14, 1), nodata=(-1, -2), period=period, ctx=ctx):
            assert result[0].tolist() == expected


def test_under_half_valid_is_missing(ctx, rng):
    array = np.where(rng.random((24, 32)) < 0.5, NAN, rng.random((24, 32))).astype(np.float32)
    count = block_sums(~np.isnan(array), (4, 4))
    expected = np.where(count >= 8, block_sums(np.nan_to_num(array), (4, 4)) / count, NAN)
    assert (count == 8).any() and (count == 7).any()
    for result in three_ways(array, (8, 6), ctx=ctx):
        np.testing.assert_allclose(result, expected, atol=1e-6)


def test_gaps_stay_out_of_the_mips(ctx, rng):
    array = np.where(rng.random((90, 70)) < 0.2, -9999, 7).astype(np.int16)
    for filter in ("anisotropic", "area"):
        result = gpuext.warp(array, scaling(0.11, 0.07), (7, 6), filter=filter, nodata=-9999, border="edge", ctx=ctx)
        assert (result == 7).all()


def test_a_masked_array_gives_a_masked_array(ctx):
    array = np.ma.MaskedArray(np.uint8([[10, 99, 99, 99, 30, 50]]), [[0, 1, 1, 1, 0, 0]], fill_value=77)
    for result in three_ways(array, (3, 1), ctx=ctx):
        assert result.filled().tolist() == [[10, 77, 40]]
    shifted = gpuext.warp(array, [[1, 0, 1], [0, 1, 0]], (3, 1), fill=NAN, ctx=ctx)
    assert shifted.tolist() == [[None, 10, None]]
    unmasked = gpuext.warp(np.ma.MaskedArray(array.data), [[1, 0, 1], [0, 1, 0]], (3, 1), fill=NAN, ctx=ctx)
    assert unmasked.tolist() == [[None, 10, 99]]


def test_nodata_is_compared_in_the_arrays_own_type(ctx):
    for array in (np.float32([-99900.1, 1]), np.float64([-1.7e308, 1])):
        assert gpuext.resize(array, 1, nodata=float(str(array[0])), ctx=ctx).tolist() == [1]


@pytest.mark.parametrize("scale", [1, 1e-30, 1e200])
def test_weights_make_the_weighted_mean(ctx, rng, scale):
    array, weights = rng.random((6, 8, 2), np.float32), rng.random((6, 8))
    expected = cv2.resize(array * weights[..., None], (13, 15)) / cv2.resize(weights, (13, 15))[..., None]
    for result in three_ways(array, (13, 15), weights=weights * scale, ctx=ctx):
        np.testing.assert_allclose(result, expected, atol=5e-5)


def test_weighted_phase_is_the_angle_of_the_interpolated_complex_number(ctx, rng):
    phase, amplitude = rng.normal(3, 0.6, (6, 8)).astype(np.float32), rng.uniform(0.1, 9, (6, 8))
    real, imaginary = (cv2.resize(amplitude * part(phase), (13, 15)) for part in (np.cos, np.sin))
    for result in three_ways(phase, (13, 15), period=RADIANS, weights=amplitude, ctx=ctx):
        assert apart(result, np.arctan2(imaginary, real)).max() < 5e-5


def test_zero_weights_give_the_plain_mean_and_nan_weights_a_gap(ctx):
    array, weights = np.float32([[2, 4, 6, 8, 1, 1]]), [[0, 0, 0, 1, NAN, NAN]]
    for result in three_ways(array, (3, 1), weights=weights, ctx=ctx):
        np.testing.assert_allclose(result, [[3, 8, NAN]], rtol=1e-6)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"fill": 20}, [20, 17, 8, 11, 20]),
        ({"fill": NAN}, [NAN, NAN, 8, 8, NAN]),
        ({"fill": 20, "nodata": 20}, [20, 20, 8, 8, 20]),
        ({"fill": 20, "nodata": 5}, [20, 17, 8, 11, 20]),
        ({"fill": -1, "period": 360}, [-1, -1, 8, 8, -1]),
    ],
)
def test_fill_blends_in_only_where_it_is_an_ordinary_value(ctx, options, expected):
    array = np.full((1, 2), 8, np.float32)
    result = gpuext.remap(array, [[-2, -0.75, 0.5, 1.25, 2]], np.zeros((1, 5)), filter="linear", ctx=ctx, **options)
    np.testing.assert_allclose(result[0], expected, rtol=1e-6)


def test_a_resize_does_not_blend_a_nan_fill(ctx):
    result = gpuext.resize(np.full((2, 2, 3), 8, np.float32), (4, 4), border="constant", fill=NAN, ctx=ctx)
    np.testing.assert_allclose(result, np.full((4, 4, 3), 8), rtol=1e-6)


@pytest.mark.parametrize("dtype", ["u1", "i1", "<u2", ">u2", ">i2", ">f4", "<f8", ">f8"])
def test_any_type_order_and_stride(ctx, rng, dtype, tmp_path):
    whole = np.lib.format.open_memmap(tmp_path / "a.npy", "w+", dtype, (16, 24, 6))
    whole[:] = rng.integers(0, 30, whole.shape) * 4 - (60 if "i" in dtype else 0)
    for array in (whole, whole[::-2, ::3, 1], np.asfortranarray(whole), np.broadcast_to(whole[0, :, :1], (4, 24, 1))):
        for result in three_ways(array, (array.shape[1] // 2, array.shape[0] // 2), ctx=ctx)[:2]:
            assert result.dtype == array.dtype
            np.testing.assert_array_equal(result, block_sums(array, (2, 2)) / 4)


def test_whole_numbers_round_halves_up_over_their_full_range(ctx):
    assert gpuext.resize(np.int16([-32768, -32767, 32766, 32767]), 2, ctx=ctx).tolist() == [-32767, 32767]
    assert gpuext.resize(np.uint16([65534, 65535, 0, 1]), 2, ctx=ctx).tolist() == [65535, 1]
    assert gpuext.resize(np.arange(256, dtype=np.uint8), 128, ctx=ctx).tolist() == list(range(1, 256, 2))


def test_out_may_be_strided_or_the_input_itself(ctx, rng):
    array = rng.random((8, 12), np.float32)
    canvas = np.zeros((9, 20), np.float32)
    for out in (canvas[1:5, 3:9], canvas[::-1][:4, :12:2], canvas.T[:4, :6], canvas[3::-1, :6]):
        canvas[:] = 0
        assert gpuext.resize(array, (6, 4), out=out, ctx=ctx) is out
        np.testing.assert_allclose(out, block_sums(array, (2, 2)) / 4, rtol=1e-6)
        assert np.count_nonzero(canvas) == out.size
    many = rng.random((4, 4, 6), np.float32)
    expected = many[:, ::-1, ::-1].copy()
    gpuext.warp(many[..., ::-1], [[-1, 0, 3], [0, 1, 0]], (4, 4), out=many, ctx=ctx)
    np.testing.assert_array_equal(many, expected)
