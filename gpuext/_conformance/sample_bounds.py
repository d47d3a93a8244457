"""The results that a lookup may give, when coordinates and lambda are known only to a stated precision.

docs/conformance.md derives the figures. Every sample must be explained: there is no allowance for a share of them.
"""

import itertools

import numpy as np

from gpuext import Texture, gl
from gpuext._backends.cpu.gl import sampling
from gpuext._backends.cpu.gl.storage import CpuStorage
from gpuext._conformance.trial import Doubles
from gpuext._descriptions.gl.sampler import RATIO_SLACK, Sampler

COORDINATE_PRECISION = 2.0**-21
RATIO_PRECISION = 2.0**-19
LOD_PRECISION = 2.0**-16
VALUE_PRECISION = 2.0**-18


def _nearby_lookups(
    images: sampling.Images, sampler: Sampler, at: Doubles, reach: Doubles, lod: Doubles, half_turns: list[float]
) -> Doubles:
    """`[candidate, sample, channel]`: lookups at each corner of what is uncertain, so on both sides of any tie."""
    corners = itertools.product(*[(-1, 1)] * sampler.dimensions)
    return np.array([
        sampling.look_up(images, sampler, at + reach * corner, lod + sign * LOD_PRECISION, half_turn)
        for corner, sign, half_turn in itertools.product(corners, (-1, 1), half_turns)
    ])  # fmt: skip


def _mean_of_taps(
    images: sampling.Images, sampler: Sampler, coords: Doubles, reach: Doubles, spread: sampling.Footprint
) -> tuple[Doubles, Doubles]:
    """The least and the greatest. Each tap may fall on its own side of a tie."""
    low, high = np.zeros((2, len(coords), sampler.base.format.channels))
    for i in range(1, spread.taps.max() + 1):
        has = spread.taps >= i
        at = (coords + spread.tap_offset(i))[has]
        lookups = _nearby_lookups(images, sampler, at, reach[has], spread.lod[has], [0.5])
        low[has] += lookups.min(axis=0)
        high[has] += lookups.max(axis=0)
    return low / spread.taps[:, None], high / spread.taps[:, None]


def nearest_allowed(
    reference: Texture, actual: Doubles, coords: Doubles, ddx: Doubles, ddy: Doubles
) -> tuple[Doubles, Doubles]:
    """For `[sample, 4]` results, the allowed ones nearest to them, and how far from those they may be.

    `reference` is the same texture on the cpu back end. Its texels must span no more than 1.
    """
    sampler, storage = reference._sampler(), reference._storage
    assert isinstance(storage, CpuStorage)
    images = [storage.images[index] for index in sampler.levels]
    scale, channels = sampling.texel_scale(sampler), sampler.base.format.channels
    spread = sampling.footprint(ddx, ddy, scale, sampler.anisotropy)
    reach = COORDINATE_PRECISION * (1 + np.abs(coords) + np.abs(spread.axis) * (sampler.anisotropy > 1))
    got = actual[:, :channels]

    if gl.PHASE_SGIX in (sampler.magnify, sampler.minify):
        half_turns = [0.5 - VALUE_PRECISION, 0.5 + VALUE_PRECISION]
        candidates = _nearby_lookups(images, sampler, coords, reach, spread.lod, half_turns)
        candidates += np.round(np.clip(got, 0, 1) - candidates)  # just under 1 is near 0
    else:
        slacks = (RATIO_SLACK + sign * RATIO_PRECISION * spread.taps for sign in (-1, 1))
        fewest, most = (sampling.footprint(ddx, ddy, scale, sampler.anisotropy, slack) for slack in slacks)
        spreads = [fewest] if np.array_equal(fewest.taps, most.taps) else [fewest, most]
        candidates = np.array([np.clip(got, *_mean_of_taps(images, sampler, coords, reach, s)) for s in spreads])

    expected = np.tile([0.0, 0.0, 0.0, 1.0], (len(coords), 1))
    expected[:, :channels] = np.take_along_axis(candidates, np.abs(candidates - got).argmin(axis=0)[None], 0)[0]
    # Between two corners, a value can move by at most 1 for each texel and for each level.
    between_corners = reach @ np.array(sampler.base.size[: sampler.dimensions]) + LOD_PRECISION * sampler.blends_levels
    return expected, VALUE_PRECISION + between_corners[:, None]
