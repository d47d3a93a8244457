"""Closer to the truth than what people use now."""

import functools

import cv2
import numpy as np
import pytest
import skimage.data

import gpuext
from benchmarks.resample import VIEW, ground_plane, supersampled
from tests.api.arrays.reference import RADIANS, apart

GROUND = ground_plane(2000, 400)


@functools.cache
def scene(name):
    """A grey 2048² picture, and its view by 24x24 supersampling."""
    if name == "checkerboard":
        image = (np.indices((2048, 2048)) // 32).sum(0).astype(np.uint8) % 2 * np.uint8(255)
    else:
        photograph = np.atleast_3d(getattr(skimage.data, name)())[..., 0]
        image = np.tile(photograph, (6, 4))[:2048, :2048].copy()
    return image, supersampled(image, GROUND, 24).astype(float)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["astronaut", "coffee", "gravel", "checkerboard"])
def test_area_on_a_ground_plane_beats_4x4_supersampling(ctx, name):
    image, truth = scene(name)
    ours, theirs = gpuext.warp(image, GROUND, VIEW, inverse=True, ctx=ctx), supersampled(image, GROUND, 4)
    assert np.mean((ours - truth) ** 2) <= np.mean((theirs - truth) ** 2)


@pytest.mark.parametrize("factor", [2, 3.3])
def test_enlarged_fringes_have_a_quarter_of_the_error_of_sine_and_cosine(ctx, factor):
    def field(side):
        at = (np.arange(side) + 0.5) * 100 / side - 50
        return 0.022 * (at[:, None] ** 2 + at**2)  # steps of up to 2.2 rad

    phase, side = np.angle(np.exp(1j * field(100))).astype(np.float32), round(100 * factor)
    ours = gpuext.resize(phase, (side, side), period=RADIANS, ctx=ctx)
    theirs = np.arctan2(*(cv2.resize(part(phase), (side, side)) for part in (np.sin, np.cos)))
    # The rim lies past the samples, where both repeat the edge.
    errors = [np.sqrt(np.mean(apart(result, field(side))[2:-2, 2:-2] ** 2)) for result in (ours, theirs)]
    assert errors[0] <= errors[1] / 4


def test_mips_of_bytes_keep_the_brightness(ctx, rng):
    noise = rng.integers(0, 256, (1024, 1024), np.uint8)
    result = gpuext.warp(noise, np.diag([1 / 63.5, 1 / 63.5, 1]), (16, 16), border="repeat", ctx=ctx)
    assert abs(result.mean() - noise.mean()) < 0.2
