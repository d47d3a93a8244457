"""Texture.sample beside SciPy, and generated mip chains beside their definition."""

import numpy as np
import pytest
from scipy import ndimage

from gpuext import gl

TARGETS = {1: gl.TEXTURE_1D, 2: gl.TEXTURE_2D, 3: gl.TEXTURE_3D}


def float_texture(ctx, values):
    texture = ctx.texture(TARGETS[values.ndim])
    texture.image(values.shape[::-1], gl.RED, gl.FLOAT, values.astype(np.float32), internal_format=gl.R32F)
    return texture


@pytest.mark.parametrize("shape", [(31,), (13, 17), (5, 7, 9)])
def test_phase_filtering_is_the_wrap_of_linear_interpolation(ctx, rng, shape):
    # Steps along an axis are under half a turn everywhere: up to 0.4 from its ramp, and 0.08 from the noise.
    ramps = np.ix_(*(np.cumsum(rng.uniform(-0.4, 0.4, side)) for side in shape))
    unwrapped = sum(ramps) + rng.uniform(-0.04, 0.04, shape)
    coords = rng.uniform(-0.1, 1.1, (2000, len(shape))).astype(np.float32)
    with float_texture(ctx, unwrapped % 1) as texture:
        for pname in (gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER):
            texture.parameter(pname, gl.PHASE_SGIX)
        for pname in (gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T, gl.TEXTURE_WRAP_R):
            texture.parameter(pname, gl.CLAMP_TO_EDGE)
        actual = texture.sample(coords)[:, 0]
    expected = ndimage.map_coordinates(unwrapped, (coords[:, ::-1] * shape - 0.5).T, order=1, mode="nearest")
    assert ((actual >= 0) & (actual < 1)).all()
    assert np.abs((actual - expected + 0.5) % 1 - 0.5).max() < 2**-16


@pytest.mark.parametrize("shape", [(45,), (7, 27), (3, 10, 11)])
def test_each_level_is_the_box_mean_of_the_one_before(ctx, rng, shape):
    expected = base = rng.random(shape)
    with float_texture(ctx, base) as texture:
        texture.generate_mipmaps()
        for level in range(1, max(shape).bit_length()):
            for axis, side in enumerate(expected.shape):
                half = max(1, side // 2)
                expected = np.stack(np.split(expected.repeat(half, axis), half, axis), axis).mean(axis + 1)
            actual = texture.get_image(gl.RED, gl.FLOAT, level=level).view(np.float32)
            np.testing.assert_allclose(actual, expected.ravel(), rtol=0, atol=2**-20)
            assert actual.mean() == pytest.approx(base.mean(), abs=2**-20)


def test_shapes_broadcast_and_many_samples_keep_their_order(ctx):
    with float_texture(ctx, np.array([0.0, 1.0])) as texture:
        texture.parameter(gl.TEXTURE_MIN_FILTER, gl.LINEAR)
        ramp = np.linspace(0, 1, 300_003).reshape(3, -1)
        np.testing.assert_allclose(texture.sample(0.25 + ramp[..., None] / 2, [0.1])[..., 0], ramp, atol=2**-20)
        assert texture.sample(np.empty((0, 1))).shape == (0, 4)
