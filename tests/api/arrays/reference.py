"""What the tests of the array functions share. No expected value here comes from gpuext."""

import math

import numpy as np

import gpuext

FILTERS = ("nearest", "linear", "trilinear", "anisotropic", "area")
RADIANS = (-math.pi, math.pi)


def apart(first, second, span=math.tau):
    """The distance the short way round."""
    return np.abs((np.asarray(first, float) - second + span / 2) % span - span / 2)


def block_sums(array, factors):
    """Factors are in the array's order of axes."""
    shape = [n for side, factor in zip(array.shape, factors, strict=False) for n in (side // factor, factor)]
    blocks = array.astype(np.result_type(array, float)).reshape(*shape, *array.shape[len(factors) :])
    return blocks.sum(axis=tuple(range(1, 2 * len(factors), 2)))


def scaling(x, y):
    """The matrix that enlarges by these factors, with pixel centres at whole numbers."""
    return np.array([[x, 0, (x - 1) / 2], [0, y, (y - 1) / 2], [0, 0, 1]])


def maps_of(matrix, size):
    """For a matrix from result to source."""
    y, x = np.mgrid[: size[1], : size[0]]
    u, v, w = np.tensordot(matrix, [x, y, np.ones_like(x)], 1)
    return u / w, v / w


def three_ways(array, size, **options):
    """The same 2D resize by each function."""
    matrix = scaling(size[0] / array.shape[1], size[1] / array.shape[0])
    options = {"border": "edge"} | options
    return [
        gpuext.resize(array, size, **options),
        gpuext.warp(array, matrix, size, **options),
        gpuext.remap(array, *maps_of(np.linalg.inv(matrix), size), **options),
    ]
