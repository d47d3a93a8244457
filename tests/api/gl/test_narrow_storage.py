"""Unpacking into storage that keeps only some of the channels."""

import numpy as np
import pytest

from gpuext import gl
from tests.backends import ALL_BACKENDS


@pytest.mark.whole
@pytest.mark.parametrize("backend", ALL_BACKENDS)
def test_as_printed_the_last_cb_is_a_cr_though_cr_is_not_kept(contexts, backend):
    ctx = contexts(backend, "printed")
    with ctx.texture() as texture, ctx.pixel_state({gl.UNPACK_RESAMPLE_OML: gl.RESAMPLE_AVERAGE_OML}):
        cb_y_cr_y = np.uint8([10, 1, 50, 2, 20, 3, 97, 4])
        texture.image((4, 1), gl.FORMAT_SUBSAMPLE_24_24_OML, gl.UNSIGNED_BYTE, cb_y_cr_y, internal_format=gl.R8)
        assert texture.get_image(gl.RED, gl.UNSIGNED_BYTE).tolist() == [10, 15, 20, 97]
