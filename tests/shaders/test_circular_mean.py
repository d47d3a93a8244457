"""The circular mean keeps the manual's bound, and owes nothing to the driver's trigonometry."""

import numpy as np
import pytest

import gpuext
from gpuext._backends.gpu.includes import library
from tests.backends import SHADER_BACKENDS

BOUND = 1e-5  # of the period, for a mean direction of length 1
USELESS = "#define sin(x) (0.0 * (x))\n#define cos(x) (0.0 * (x))\n#define atan(y, x) (0.0 * (x))\n"


@pytest.mark.parametrize("block", [2, 7, 128])
@pytest.mark.parametrize("backend", SHADER_BACKENDS)
def test_a_block_mean_is_within_the_bound_where_sin_cos_and_atan_are_useless(backend, block, monkeypatch, rng):
    name = "gpuext/passes/arrays/turns.glsl"
    monkeypatch.setitem(library(), name, USELESS + library()[name])
    count = 512 // block
    centres, spreads = rng.random((2, count, 1, count, 1))
    turns = ((centres + spreads * rng.uniform(-0.5, 0.5, (count, block, count, block))) % 1).astype(np.float32)
    with gpuext.Context(backend) as ctx:
        found = gpuext.resize(turns.reshape(count * block, -1), (count, count), period=1, filter="area", ctx=ctx)
    mean = np.exp(2j * np.pi * turns.astype(float)).mean(axis=(1, 3))
    error = np.abs((found - np.angle(mean) / (2 * np.pi) + 0.5) % 1 - 0.5)
    assert (error * np.abs(mean)).max() <= BOUND
