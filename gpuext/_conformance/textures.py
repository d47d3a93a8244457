"""Textures for the sampling cases, and their comparison with worked values and with the CPU path."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpuext import Context, Texture, gl
from gpuext._conformance.entry_points import TARGETS, upload
from gpuext._conformance.sample_bounds import LOD_PRECISION, nearest_allowed
from gpuext._conformance.trial import Doubles, Trial
from gpuext._descriptions.errors import token_name
from gpuext._descriptions.gl.formats import INTERNAL_FORMATS
from gpuext._descriptions.gl.sampler import BIAS_AXES, WRAP_AXES

State = Mapping[int, Any]

WRAP_MODES = (gl.REPEAT, gl.CLAMP, gl.CLAMP_TO_EDGE, gl.CLAMP_TO_BORDER)
MIPMAP_FILTERS = (
    gl.NEAREST_MIPMAP_NEAREST,
    gl.LINEAR_MIPMAP_NEAREST,
    gl.NEAREST_MIPMAP_LINEAR,
    gl.LINEAR_MIPMAP_LINEAR,
)
WORKED_PRECISION = 2 * LOD_PRECISION
"""For worked values, whose coordinates are exact: lambda's precision, and as much again for the arithmetic."""


def filters(minify: int, magnify: int | None = None) -> dict[int, Any]:
    return {gl.TEXTURE_MIN_FILTER: minify, gl.TEXTURE_MAG_FILTER: minify if magnify is None else magnify}


def new_texture(
    trial: Trial, levels: Sequence[ArrayLike], state: State, storage: int = gl.RGBA32F, ctx: Context | None = None
) -> Texture:
    """Each level is `[..., x, channel]`, with one axis before the channels for each dimension."""
    ctx, stored = ctx or trial.ctx, INTERNAL_FORMATS[storage]
    dimensions = np.ndim(levels[0]) - 1
    texture = trial.cleanup.enter_context(ctx.texture(TARGETS[dimensions]))
    for pname, value in state.items():
        texture.parameter(pname, value)
    with ctx.pixel_state({gl.UNPACK_ALIGNMENT: 1}):
        for index, level in enumerate(levels):
            shape = (*(1, 1, *np.shape(level)[:-1])[-3:], stored.held_channels)
            upload(texture, np.broadcast_to(np.asarray(level, stored.word.dtype), shape), storage, dimensions, index)
    return texture


def grey_texture(trial: Trial, levels: Sequence[ArrayLike], state: State) -> Texture:
    """From levels of single values, which all four channels take."""
    return new_texture(trial, [np.asarray(level)[..., None] for level in levels], state)


def numbered_levels(trial: Trial, size: Sequence[int], state: State) -> Texture:
    """Every texel of a level holds the level's number, so that a lookup shows lambda."""
    sizes = [[max(1, side >> level) for side in size[::-1]] for level in range(max(size).bit_length())]
    return grey_texture(trial, [np.full(sides, level) for level, sides in enumerate(sizes)], state)


def check_red(
    trial: Trial, what: str, texture: Texture, expected: ArrayLike, coords: ArrayLike, *derivatives: ArrayLike
) -> None:
    red = texture.sample(coords, *derivatives)[..., 0].ravel()
    trial.compare(what, red, np.ravel(expected), WORKED_PRECISION)


def check_against_cpu(
    trial: Trial, levels: Sequence[ArrayLike], state: State, storage: int, coords: Doubles, ddx: Doubles, ddy: Doubles
) -> None:
    texture, reference = (new_texture(trial, levels, state, storage, ctx) for ctx in (trial.ctx, trial.cpu))
    vectors = [vector.reshape(-1, coords.shape[-1]).astype(np.float32) for vector in (coords, ddx, ddy)]
    actual = texture.sample(*vectors).astype(np.float64)
    expected, within = nearest_allowed(reference, actual, *(vector.astype(np.float64) for vector in vectors))
    settings = ", ".join(f"{token_name(pname)}={token_name(value)}" for pname, value in state.items())
    what = f"{token_name(storage)} {np.shape(levels[0])[-2::-1]} with {settings}"
    trial.compare(what, *(array.reshape(*coords.shape[:-1], -1) for array in (actual, expected, within)))


def _seeded_derivatives(trial: Trial, shape: tuple[int, ...], size: Sequence[int], longest: float) -> Doubles:
    """Of any direction, from a quarter of a texel long to `longest` texels. A tenth are whole texels along an axis."""
    directions = trial.rng.normal(size=shape)
    lengths = np.exp(trial.rng.uniform(np.log(0.25), np.log(longest), (*shape[:-1], 1)))
    free = directions / np.linalg.norm(directions, axis=-1, keepdims=True) * lengths
    whole = np.eye(len(size))[trial.rng.integers(len(size), size=shape[:-1])] * np.floor(lengths)
    return np.asarray(np.where(trial.rng.random((*shape[:-1], 1)) < 0.1, whole, free) / size)


def check_seeded_lookups(dimensions: int, filtering: State, trial: Trial) -> None:
    """Each wrap mode on each axis, with seeded sizes, texels, level state and coordinates."""
    rng = trial.rng
    for turn, storage in enumerate(rng.permutation([gl.RGBA8, gl.RGBA16, gl.RGBA32F, trial.choose(INTERNAL_FORMATS)])):
        stored = INTERNAL_FORMATS[storage]
        size = [trial.choose([1, 2, 5, 8, 13, 16, 21]) for _ in range(dimensions)]
        size[rng.integers(dimensions)] = trial.choose([16, 27])
        chain = [[max(1, side >> level) for side in size[::-1]] for level in range(max(size).bit_length())]
        levels = [rng.random((*sides, stored.held_channels)) * stored.layout.full_scale[0] for sides in chain]

        state = {**filtering, gl.TEXTURE_BORDER_COLOR: tuple((rng.integers(256, size=4) / 256).tolist())}
        state |= {pname: WRAP_MODES[(turn + axis) % 4] for axis, pname in enumerate(WRAP_AXES)}
        if turn % 2:
            state |= {pname: trial.choose([-1.5, -1.0, 0.0, 0.75]) for pname in BIAS_AXES}
            state |= {gl.TEXTURE_BASE_LEVEL: trial.choose([0, 1]), gl.TEXTURE_MAX_LEVEL: trial.choose([2, 3, 9])}
            state |= {gl.TEXTURE_MIN_LOD: trial.choose([-1.0, 0.25]), gl.TEXTURE_MAX_LOD: trial.choose([1.75, 8.0])}

        shape = (12, 16, dimensions)
        coords = rng.uniform(-0.5, 1.5, shape)
        coords[:2] = np.round(coords[:2] * 2 * np.array(size)) / (2 * np.array(size))  # texels' edges and centres
        longest = 8 + 4 * state.get(gl.TEXTURE_MIPMAP_ANISOTROPY_SGIX, 8)
        ddx, ddy = (_seeded_derivatives(trial, shape, size, longest) for _ in range(2))
        check_against_cpu(trial, levels, state, int(storage), coords, ddx, ddy)
