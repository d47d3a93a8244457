"""Catmull-Rom over the 4x4 samples around places of a warp."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gpuext._backends.cpu.arrays import values
from gpuext._backends.cpu.arrays.pyramid import CpuPyramid
from gpuext._backends.cpu.gl.sampling import Doubles, Integers
from gpuext._descriptions.arrays.resampling import MOST_GAIN, Channels, Fill, Period
from gpuext._descriptions.arrays.resize_taps import bordered


def _line(at: Doubles, size: int, border: str) -> tuple[Integers, Doubles]:
    """`[tap, pixel]`. At a whole place the taps are all that sample, so a gap beside it is not met."""
    second = np.floor(at)
    offsets = np.arange(-1, 3)[:, None]
    d = np.abs(offsets - (at - second))
    weights = np.where(d < 1, (1.5 * d - 2.5) * d**2 + 1, ((2.5 - 0.5 * d) * d - 4) * d + 2)
    return bordered(second.astype(np.int64) + offsets * (at > second), size, border), weights


def _phase_along(phases: Doubles, weights: Doubles, period: Period) -> Doubles:
    """Along the axis before the last, unwrapping from neighbour to neighbour."""
    steps = np.diff(phases, axis=-2, prepend=phases[..., :1, :])
    unwrapped = np.cumsum(steps - period.span * np.sign(steps) * (np.abs(steps) > period.span / 2), axis=-2)
    return values.wrapped(phases[..., 1, :] + (weights * (unwrapped - unwrapped[..., 1:2, :])).sum(-2), period)


def cubic_sums(
    pyramid: CpuPyramid, at: Doubles, border: Sequence[str], channels: Channels, fill: Fill
) -> tuple[NDArray[np.bool_], Doubles, Doubles | None]:
    """Where it applies, which is not beside a gap; the sums; and the angles, if they were found by unwrapping."""
    (columns, along_x), (rows, along_y) = map(_line, at.T, pyramid.samples.window.size, border)
    texels, outside = pyramid.with_halo.around([columns, rows])
    applies = ~(outside.all((0, 1)) if fill.blends else outside.any((0, 1)))
    if fill.blends:
        texels[outside] = fill.values if channels.plain else (fill.weight * fill.values[0], fill.weight, 1, 0)
    kernel = along_y[:, None] * along_x
    sums = texels[1, 1] + (kernel[..., None] * (texels - texels[1, 1])).sum((0, 1))
    if not channels.plain:
        applies &= texels[..., 2].all((0, 1))
    if channels.weighted and channels.period is None:
        applies &= (np.abs(kernel) * texels[..., 1]).sum((0, 1)) <= MOST_GAIN * sums[:, 1]
    if channels.weighted or channels.period is None:
        return applies, sums, None

    period = channels.period
    phases = values.wrapped(np.where(texels[..., 2] > 0, pyramid.samples.around([columns, rows])[0][..., 0], 0), period)
    angles = _phase_along(_phase_along(phases, along_x, period), along_y, period)
    radians = (angles - period.low) * (2 * np.pi / period.span)
    sums[:, 0], sums[:, 1] = np.cos(radians), np.sin(radians)
    return applies, sums, angles
