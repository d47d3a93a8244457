"""Finds the warps that shrink by whole factors. Done as a resize, they are exact, where mip levels would blur."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

from gpuext._descriptions.arrays.geometry import Geometry, Projection
from gpuext._descriptions.arrays.job import Source
from gpuext._descriptions.arrays.resampling import FAR, Array, Lookup
from gpuext._descriptions.arrays.resize_taps import Axis

_EXACT_IN_A_WARP = 4
_MAX_OVERHANG = 16
"""The work of a resize grows with all that the result covers, in the source or not."""


class BlockShrink(NamedTuple):
    axes: tuple[Axis, ...]
    order: tuple[int, ...]
    """The axis of the source that each of those runs along."""

    @property
    def lookup(self) -> Lookup:
        return Lookup("area", 1, tuple(axis.border for axis in self.axes))

    def turned(self, source: Source) -> Source:
        """With its axes in the order of the result's."""

        def turn(array: Array) -> Array:
            return array.transpose(*(2 - axis for axis in (*self.order, 2)[2::-1]), 3)

        masks, weights = (tuple(map(turn, arrays)) for arrays in (source.masks, source.weights))
        return dataclasses.replace(source, values=turn(source.values), masks=masks, weights=weights)


def block_shrink_of(geometry: Geometry, source_size: Sequence[int], lookup: Lookup) -> BlockShrink | None:
    """If each footprint is a block of samples, too large for a warp's taps to be sure to meet each one."""
    if not isinstance(geometry, Projection) or lookup.filter not in ("area", "cubic"):
        return None
    rows = geometry.matrix[:-1].tolist()
    longest = max(abs(step) for row in rows for step in row[:-1])
    if longest < _EXACT_IN_A_WARP + 0.5 or not geometry.affine:
        return None
    axes, order = [], []
    for n, outputs in enumerate(geometry.size):
        moving = [along for along, row in enumerate(rows) if round(row[n])]
        if len(moving) != 1 or moving[0] in order or any(abs(row[n] - round(row[n])) > 1e-6 * longest for row in rows):
            return None
        along = moving[0]
        scale = float(round(rows[along][n]))
        start = rows[along][-1] + (1 - scale) / 2
        if abs(scale) * outputs > _MAX_OVERHANG * source_size[along] or abs(start) > FAR:
            return None
        start = round(start) if abs(start - round(start)) < 1e-4 else start
        axes.append(Axis(source_size[along], outputs, scale, start, lookup.border[along]))
        order.append(along)
    return BlockShrink(tuple(axes), tuple(order))
