"""Finds the warps that shrink by whole factors. Done as a resize, they are exact, where mip levels would blur."""

from collections.abc import Sequence

import numpy as np

from gpuext._descriptions.arrays.geometry import Geometry, Projection
from gpuext._descriptions.arrays.resampling import FAR, TAPS_ACROSS, Lookup
from gpuext._descriptions.arrays.resize_taps import Axis

_MAX_OVERHANG = 16
"""The work of a resize grows with all that the result covers, in the source or not."""


def block_axes(geometry: Geometry, source_size: Sequence[int], lookup: Lookup) -> tuple[list[Axis], bool] | None:
    """If each footprint is a block of samples too large for level 0: the axes, and whether they are swapped."""
    if not isinstance(geometry, Projection) or lookup.filter != "area" or geometry.matrix[2].tolist() != [0, 0, 1]:
        return None
    matrix = geometry.matrix
    steps = np.rint(matrix[:2, :2])
    longest, swapped = np.abs(steps).max(), bool(steps[0, 0] == 0)
    if longest <= TAPS_ACROSS or np.abs(matrix[:2, :2] - steps).max() > 1e-6 * longest:
        return None
    axes = []
    for n, row in enumerate((1, 0) if swapped else (0, 1)):
        scale, outputs = float(steps[row, n]), geometry.size[n]
        start = float(matrix[row, 2]) + (1 - scale) / 2
        if steps[row, 1 - n] or not 0 < abs(scale) * outputs <= _MAX_OVERHANG * source_size[row] or abs(start) > FAR:
            return None
        start = round(start) if abs(start - round(start)) < 1e-4 else start
        axes.append(Axis(source_size[row], outputs, scale, start, lookup.border[row]))
    return axes, swapped
