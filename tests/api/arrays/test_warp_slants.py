"""`area` where footprints are turned and sheared, against supersampling."""

import cv2
import numpy as np
import pytest

import gpuext
from benchmarks import slants
from tests.api.arrays.reference import maps_of


@pytest.mark.slow
@pytest.mark.parametrize(
    ("picture", "floor", "roll"),
    [("brick", "steep", 45), ("brick", "grazing", 20), ("gravel", "steep, far off", 30), ("coffee", "gentle", 10)],
)
def test_a_rolled_floor_reaches_48_db_and_beats_4x4_supersampling(ctx, picture, floor, roll):
    scores = slants.scores(slants.tiled(picture), slants.rolled(slants.FLOORS[floor], roll), ctx)
    assert scores.ours >= 48 and scores.ours >= min(scores.opencv, 52)


def test_stripes_shrunk_along_their_length_and_turned_stay_sharp(ctx):
    stripes = np.tile((np.arange(64) // 4 % 2 * 255).astype(np.float32)[:, None], (1, 1024))
    matrix = np.diag([16, 1, 1]) @ np.vstack([cv2.getRotationMatrix2D((0, 0), 45, 1), [0, 0, 1]])
    fine = np.float32(maps_of(matrix @ [[1 / 16, 0, -15 / 32], [0, 1 / 16, -15 / 32], [0, 0, 1]], (512, 512)))
    truth = cv2.remap(stripes, *fine, cv2.INTER_LINEAR, borderMode=cv2.BORDER_WRAP).reshape(32, 16, 32, 16).mean((1, 3))
    area, linear = (
        np.sqrt(np.mean((gpuext.warp(stripes, matrix, (32, 32), filter=filter, **options) - truth) ** 2))
        for filter in ("area", "linear")
        for options in [{"inverse": True, "border": "repeat", "ctx": ctx}]
    )
    assert area < linear / 4


@pytest.mark.parametrize("side", [64, 65])
def test_the_pole_of_a_panorama_stays_black(ctx, side):
    panorama = np.full((512, 1024), 255, np.uint8)
    panorama[:32] = 0
    down, across = np.indices((side, side)) - (side - 1) / 2
    x = (np.arctan2(down, across) / (2 * np.pi) + 0.5) * 1024 - 0.5
    y = np.hypot(down, across) - 0.5
    view = gpuext.remap(panorama, x, y, border=("repeat", "edge"), ctx=ctx)
    assert view[y < 28].max() == 0 and view[y > 35].min() == 255


def test_no_line_shows_where_shrinking_starts(ctx, rng):
    array, turn = rng.random((24, 24), np.float32), cv2.getRotationMatrix2D((0, 0), 30, 1)[:, :2]
    results = [
        gpuext.warp(array, np.c_[scale * turn, [11.3, 12.1]], (1, 1), inverse=True, ctx=ctx)[0, 0]
        for scale in np.arange(0.99, 1.2, 0.002)
    ]
    assert np.abs(np.diff(results)).max() < np.ptp(results) / 10
