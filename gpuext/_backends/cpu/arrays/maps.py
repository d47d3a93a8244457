"""A tile of maps: its points, and the footprints that their steps make."""

import numpy as np

from gpuext._backends.cpu.gl.sampling import Doubles
from gpuext._descriptions.arrays.geometry import FRACTION_BITS, Maps
from gpuext._descriptions.arrays.resampling import FAR
from gpuext._descriptions.arrays.warp_tiles import MAP_BLOCK


def _lengths(steps: Doubles) -> Doubles:
    """Infinite for a step that is missing."""
    return np.asarray(np.nan_to_num(np.linalg.norm(steps, axis=-1, keepdims=True), nan=np.inf, posinf=np.inf))


def _derivatives(points: Doubles, unit: tuple[int, int]) -> Doubles:
    """Along the first axis: the central difference, unless one side is missing or far longer, which is a seam."""
    steps = np.full((len(points) + 1, *points.shape[1:]), np.nan)
    steps[1:-1] = np.diff(points, axis=0)
    if len(points) > 2:  # past the edge the second step from it is repeated, in case the first crosses a seam
        steps[[0, -1]] = steps[[2, -3]]
    behind, ahead = steps[:-1], steps[1:]
    back, forth = _lengths(behind), _lengths(ahead)
    cases = [np.isinf(back) & np.isinf(forth), forth > 2 * back, back > 2 * forth]
    return np.select(cases, [np.array(unit, float), behind, ahead], (behind + ahead) / 2)


def _over_blocks(bound: np.ufunc, values: Doubles) -> Doubles:
    """Ignoring NaN."""
    for axis, side in zip((1, 0), MAP_BLOCK, strict=True):
        values = bound.reduceat(values, np.arange(0, values.shape[axis], side), axis=axis)
    return values


class CpuMapTile:
    def __init__(self, maps: Maps) -> None:
        self.points = np.stack([maps.x, maps.y], axis=-1).astype(np.float64)
        if maps.fractions is not None:
            codes = maps.fractions[..., None] >> np.array([0, FRACTION_BITS])
            self.points += codes % 2**FRACTION_BITS / 2**FRACTION_BITS
        self.points[~np.isfinite(self.points).all(-1)] = np.nan

    def spots(self, columns: slice, rows: slice) -> tuple[Doubles, Doubles]:
        """The points, and as `[y, x, side, 2]` their derivatives."""
        top = max(rows.start - 2, 0)
        near, own = self.points[top : rows.stop + 2], (slice(rows.start - top, rows.stop - top), columns)
        sides = [_derivatives(near.swapaxes(0, 1), (1, 0)).swapaxes(0, 1), _derivatives(near, (0, 1))]
        return near[own], np.stack(sides, axis=-2)[own]

    def longest_steps(self) -> Doubles:
        with np.errstate(all="ignore"):
            down, across = (np.diff(self.points, axis=n, append=np.nan) for n in (0, 1))
            longest = np.fmax(*(np.hypot(step[..., 0], step[..., 1]) for step in (down, across)))
        return np.minimum(np.nan_to_num(_over_blocks(np.fmax, longest)), FAR)

    def bounds(self) -> Doubles:
        low, high = (
            np.nan_to_num(_over_blocks(f, self.points), nan=none) for f, none in ((np.fmin, FAR), (np.fmax, -FAR))
        )
        bounds: Doubles = np.clip(np.concatenate([low, high], axis=-1), -FAR, FAR)
        return bounds

    def release(self, reuse: bool) -> None:
        """The points go with the object."""
