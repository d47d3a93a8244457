"""How near to the truth `area` comes on floors of every steepness and roll, beside OpenCV's 4x4 supersampling."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np
import skimage.data

import gpuext
from benchmarks.harness import print_table
from benchmarks.resample import TEXTURE_SIDE, VIEW, Array, ground_plane, rolled

PICTURES = ("brick", "astronaut", "coffee", "gravel", "grass", "checkerboard")
ROLLS = (0, 10, 20, 30, 45, 70)
FLOORS = {
    "gentle": ground_plane(1200, 800),
    "steep": ground_plane(2000, 400),
    "grazing": ground_plane(2000, 120),
    "steep, far off": ground_plane(2000, 400) @ [[2.5, 0, -480], [0, 2.5, -270], [0, 0, 1]],
}
"""From the view to the texture."""
_PIXELS = 4000


class Scores(NamedTuple):
    """Peak signal to noise, in dB."""

    ours: float
    opencv: float
    shrinking: float
    """Ours, without the pixels that shrink by under 1.15, where `area` is `linear` or is leaving it."""


def tiled(name: str) -> Array:
    if name == "checkerboard":
        return np.asarray((np.indices((TEXTURE_SIDE,) * 2) // 32).sum(0) % 2 * 255, np.uint8)
    grey = np.atleast_3d(getattr(skimage.data, name)())[..., 0]
    return np.tile(grey, (6, 4))[:TEXTURE_SIDE, :TEXTURE_SIDE].copy()


def _places(matrix: Array, x: Array, y: Array) -> Array:
    u, v, w = np.tensordot(matrix, np.broadcast_arrays(x, y, 1.0), 1)
    return np.where(w * (matrix[2] @ [VIEW[0] / 2, VIEW[1] / 2, 1]) > 0, [u / w, v / w], -1e4)


def _supersampled(image: Array, matrix: Array, x: Array, y: Array, factor: int) -> Array:
    """At some pixels only, the mean of `factor` by `factor` bilinear lookups by OpenCV."""
    down, across = (np.indices((factor, factor)).reshape(2, -1) + 0.5) / factor - 0.5
    u, v = _places(matrix, x[:, None] + across, y[:, None] + down).astype(np.float32)
    return np.asarray(cv2.remap(image, u, v, cv2.INTER_LINEAR, borderMode=cv2.BORDER_WRAP).mean(1))


def scores(image: Array, matrix: Array, ctx: gpuext.Context | None) -> Scores:
    return scores_of(gpuext.warp(image, matrix, VIEW, inverse=True, border="repeat", ctx=ctx), image, matrix)


def scores_of(view: Array, image: Array, matrix: Array) -> Scores:
    """Over seeded pixels that show the floor, against 24x24 supersampling."""
    x, y = np.random.default_rng(0).integers(0, VIEW, (20 * _PIXELS, 2)).T
    on_floor = (np.abs(_places(matrix, x, y) - TEXTURE_SIDE / 2) < TEXTURE_SIDE / 2).all(0)
    x, y = x[on_floor][:_PIXELS], y[on_floor][:_PIXELS]
    truth = _supersampled(image, matrix, x, y, 24)
    ours = view[y, x]
    steps = [_places(matrix, x + dx, y + dy) - _places(matrix, x, y) for dx, dy in np.eye(2)]
    shrinks = np.linalg.norm(steps, axis=1).max(0) > 1.15
    errors = (ours - truth, np.rint(_supersampled(image, matrix, x, y, 4)) - truth, (ours - truth)[shrinks])
    return Scores(*(10 * math.log10(255**2 / np.mean(error**2)) for error in errors))


def _rows(ctx: gpuext.Context) -> Iterator[tuple[str, ...]]:
    for name in PICTURES:
        image = tiled(name)
        swept = np.array([[scores(image, rolled(floor, roll), ctx) for roll in ROLLS] for floor in FLOORS.values()])
        ours, opencv, shrinking = np.moveaxis(swept, -1, 0)
        cells = [f"{first:.0f} / {second:.0f}" for first, second in zip(ours.min(1), opencv.min(1), strict=True)]
        yield name, *cells, f"{(ours - opencv)[opencv < 52].min():+.1f}", f"{shrinking.min():.0f}"


def run() -> None:
    with gpuext.Context("fragment") as ctx:
        title = f"`area` / OpenCV 4x4, in dB: the worst of rolls by {', '.join(map(str, ROLLS))} degrees"
        header = ("picture", *FLOORS, "least lead where OpenCV is under 52", "worst, where it shrinks")
        print_table(title, header, list(_rows(ctx)))
