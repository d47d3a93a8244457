"""Runs both calls in each row of the table that opens the manual's page on arrays."""

import functools
import re
from pathlib import Path

import cv2
import numpy as np
import pytest
import skimage.transform
from PIL import Image
from scipy import ndimage

import gpuext

PAGE = Path(__file__).parents[3] / "docs" / "arrays.md"
TABLE = PAGE.read_text("utf-8").split("\n\n")[2].splitlines()[2:]
ROWS = [re.fullmatch(r"\| `(.*?)`[^|]*\| `(.*?)` \| ?(.*?) ?\|", row).groups() for row in TABLE]


def names_in_the_table(rng, w, h):
    a, volume = rng.random((48, 60), np.float32), rng.random((7, 9, 8), np.float32)
    M, A = np.array([[0.9, 0.3, -4], [-0.2, 1.1, 3], [1e-3, -2e-3, 1]]), np.eye(4)
    A[:3] += rng.normal(0, 0.2, (3, 4))
    x, y = rng.uniform(-5, 65, (2, h, w)).astype(np.float32)
    values = {"a": a, "volume": volume, "w": w, "h": h, "M": M, "A": A, "x": x, "y": y}
    values |= {"image": Image.fromarray(a), "tform": skimage.transform.ProjectiveTransform(M)}
    return values | {"cv2": cv2, "ndimage": ndimage, "skimage": skimage, "Image": Image}


def test_the_table_has_every_peer():
    assert {theirs.split(".")[0] for theirs, _, _ in ROWS} == {"cv2", "ndimage", "skimage", "image"}


@pytest.mark.parametrize(("theirs", "ours", "condition"), ROWS, ids=[theirs for theirs, _, _ in ROWS])
def test_a_row(ctx, rng, theirs, ours, condition):
    functions = {name: functools.partial(getattr(gpuext, name), ctx=ctx) for name in ("resize", "warp", "remap")}
    # No centre is midway between two samples at these sizes, where `nearest` may take either.
    for size in [(20, 16), (28, 16)] if condition == "When shrinking" else [(28, 16), (84, 112)]:
        names = names_in_the_table(rng, *size) | functions
        expected, result = np.asarray(eval(theirs, names)), eval(ours, names)
        assert (result.shape, result.dtype) == (expected.shape, expected.dtype) and expected.std() > 0.01
        inner = np.s_[7:-7] if condition == "Away from the edges" else np.s_[:]
        # Neighbours differ by under 1, and OpenCV rounds each coordinate by up to 1/64.
        tolerance = 1 / 32 if condition == "To 1/32 pixel" else 5e-5
        np.testing.assert_allclose(result[inner, inner], expected[inner, inner], atol=tolerance, rtol=0)
