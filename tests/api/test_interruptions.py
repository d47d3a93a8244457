"""Ctrl-C in a notebook: wherever it falls, the context goes on giving right results."""

import itertools
import sys

import numpy as np
import pytest

import gpuext
from gpuext import gl
from tests.backends import SHADER_BACKENDS

PAIRS = (gl.FORMAT_SUBSAMPLE_24_24_OML, gl.UNSIGNED_BYTE)


def interrupted(call, steps):
    """Whether it was still running after so many calls and returns in the gpu back end, where a handler might run."""
    counter, before = itertools.count(), sys.getprofile()

    def interrupt(frame, event, _):
        if event != "c_call" and "gpu" in frame.f_globals["__name__"].split(".") and next(counter) == steps:
            raise KeyboardInterrupt

    try:
        sys.setprofile(interrupt)
        call()
    except KeyboardInterrupt:
        return True
    finally:
        sys.setprofile(before)
    return False


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("backend", SHADER_BACKENDS)
def test_after_an_interruption_at_any_step(backend, rng):
    def round_trip(ctx, width):
        data, texture = rng.integers(256, size=2 * width, dtype=np.uint8), ctx.texture()
        texture.image((width, 1), *PAIRS, data)
        return np.array_equal(texture.get_image(*PAIRS), data)

    with gpuext.Context(backend) as ctx, gpuext.Context(backend) as other:
        assert round_trip(ctx, 8) and round_trip(other, 8)
        for steps in itertools.count():
            if not interrupted(lambda: round_trip(ctx, 2), steps):
                break
            assert round_trip(other, 8) and round_trip(ctx, 8), f"after {steps} steps"
    assert steps > 100
