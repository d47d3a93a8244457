"""Texture state, level selection and mip chains of GL 1.2.1, on which the extensions stand."""

import numpy as np

from gpuext import gl
from gpuext._conformance.case import Cases
from gpuext._conformance.entry_points import download
from gpuext._conformance.seeded_transfers import FLOAT_PRECISION, random_pixels
from gpuext._conformance.textures import (
    MIPMAP_FILTERS,
    check_red,
    check_seeded_lookups,
    filters,
    grey_texture,
    new_texture,
    numbered_levels,
)
from gpuext._conformance.trial import Trial
from gpuext._descriptions.errors import token_name

cases = Cases("GL_textures")

_TRILINEAR = filters(gl.LINEAR_MIPMAP_LINEAR, gl.LINEAR)
_GENERATE = {gl.GENERATE_MIPMAP: True}


def _derivatives(side: int, *lambdas: float) -> list[list[float]]:
    return [[2.0**value / side] for value in lambdas]


@cases("3.8.3", quick=True)
def table_3_17_initial_state(trial: Trial) -> None:
    texture = grey_texture(trial, [[0.0]], {})
    for pname, initial in (
        (gl.TEXTURE_MIN_FILTER, gl.NEAREST_MIPMAP_LINEAR),
        (gl.TEXTURE_MAG_FILTER, gl.LINEAR),
        *((axis, gl.REPEAT) for axis in (gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T, gl.TEXTURE_WRAP_R)),
        (gl.TEXTURE_MIN_LOD, -1000),
        (gl.TEXTURE_MAX_LOD, 1000),
        (gl.TEXTURE_BASE_LEVEL, 0),
        (gl.TEXTURE_MAX_LEVEL, 1000),
        (gl.GENERATE_MIPMAP, False),
    ):
        trial.compare(token_name(pname), texture.get(pname), initial)
    trial.compare("TEXTURE_BORDER_COLOR", texture.get(gl.TEXTURE_BORDER_COLOR), [0, 0, 0, 0])


@cases("3.8.3", quick=True)
def the_border_colour_is_clamped(trial: Trial) -> None:
    texture = grey_texture(trial, [[0.0]], {gl.TEXTURE_BORDER_COLOR: (-1, 0.25, 1, 2)})
    trial.compare("TEXTURE_BORDER_COLOR", texture.get(gl.TEXTURE_BORDER_COLOR), [0, 0.25, 1, 1])


@cases("3.8.5", quick=True)
def each_filter_chooses_its_levels(trial: Trial) -> None:
    lambdas = (-2, 0.75, 1.25, 2.75, 9)
    levels = [[0.0] * 5] * 2 + [[0.0, 1, 1, 3, 4]] * 2 + [[0, 0.75, 1.25, 2.75, 4]] * 2
    for minify, expected in zip((gl.NEAREST, gl.LINEAR, *MIPMAP_FILTERS), levels, strict=True):
        texture = numbered_levels(trial, (16,), filters(minify, gl.LINEAR))
        check_red(trial, f"{token_name(minify)} at {lambdas}", texture, expected, [0.5], _derivatives(16, *lambdas))


@cases("3.8.5", quick=True)
def the_nearest_level_to_a_half_is_the_finer(trial: Trial) -> None:
    """d = ceil(lambda + 1/2) - 1. The LOD clamp makes lambda exact."""
    for lod, level in ((0.5, 0), (1.5, 1), (1.5 + 2**-10, 2), (2.5, 2)):
        state = filters(gl.NEAREST_MIPMAP_NEAREST, gl.NEAREST) | {gl.TEXTURE_MIN_LOD: lod, gl.TEXTURE_MAX_LOD: lod}
        check_red(trial, f"lambda {lod}", numbered_levels(trial, (16,), state), level, [0.5])


@cases("3.8.5", quick=True)
def lod_clamps_and_base_and_maximum_level(trial: Trial) -> None:
    """Lambda counts from the base level, whose texels at level 2 are four times as large."""
    for state, expected in (
        ({gl.TEXTURE_MIN_LOD: 1.5, gl.TEXTURE_MAX_LOD: 2.25}, [1.5, 1.5, 2.25, 2.25]),
        ({gl.TEXTURE_MAX_LEVEL: 2}, [0, 1, 2, 2]),
        ({gl.TEXTURE_BASE_LEVEL: 2}, [2, 2, 3.5, 4]),
    ):
        texture = numbered_levels(trial, (16,), _TRILINEAR | state)
        check_red(trial, str(state), texture, expected, [0.5], _derivatives(16, -1, 1, 3.5, 7))


@cases("3.8.6", quick=True)
def the_crossover_is_a_half_for_linear_over_nearest(trial: Trial) -> None:
    for magnify, expected in ((gl.LINEAR, [0, 0.75]), (gl.NEAREST, [0.25, 0.75])):
        texture = numbered_levels(trial, (16,), filters(gl.NEAREST_MIPMAP_LINEAR, magnify))
        check_red(trial, token_name(magnify), texture, expected, [0.5], _derivatives(16, 0.25, 0.75))


@cases("3.8.6", quick=True)
def lambda_at_the_crossover_magnifies(trial: Trial) -> None:
    state = filters(gl.NEAREST_MIPMAP_LINEAR, gl.LINEAR) | {gl.TEXTURE_MIN_LOD: 0.5}
    check_red(trial, "lambda 1/2", numbered_levels(trial, (16,), state), 0, [0.5])


@cases("3.8.5", quick=True)
def clamp_blends_the_border_in_at_the_edge(trial: Trial) -> None:
    for method, expected in ((gl.LINEAR, [0.625, 0.625, 0.75, 0.75]), (gl.NEAREST, [0.25, 0.25, 0.5, 0.5])):
        state = filters(method) | {gl.TEXTURE_WRAP_S: gl.CLAMP, gl.TEXTURE_BORDER_COLOR: (1, 1, 1, 1)}
        texture = grey_texture(trial, [[0.25, 0.5]], state)
        check_red(trial, token_name(method), texture, expected, [[-3], [0], [1], [3]])


@cases("errors", quick=True)
def sampling_an_incomplete_texture(trial: Trial) -> None:
    for what, levels, state in (
        ("a missing level", [[0, 0]], {}),
        ("a level of the wrong size", [[0, 0], [0, 0]], {}),
        ("no base level", [[0]], {gl.TEXTURE_BASE_LEVEL: 1}),
        ("the maximum below the base", [[0, 0], [0]], {gl.TEXTURE_BASE_LEVEL: 1, gl.TEXTURE_MAX_LEVEL: 0}),
    ):
        trial.refuses(gl.INVALID_OPERATION, what, grey_texture(trial, levels, state).sample, [0.5])


@cases("errors", quick=True)
def illegal_parameters(trial: Trial) -> None:
    texture = grey_texture(trial, [[0.0]], {})
    for code, pname, value in (
        (gl.INVALID_ENUM, gl.TEXTURE_MAG_FILTER, gl.LINEAR_MIPMAP_LINEAR),
        (gl.INVALID_ENUM, gl.TEXTURE_WRAP_T, gl.LINEAR),
        (gl.INVALID_ENUM, gl.UNPACK_ALIGNMENT, 1),
        (gl.INVALID_VALUE, gl.TEXTURE_BASE_LEVEL, -1),
        (gl.INVALID_VALUE, gl.TEXTURE_MAX_LEVEL, -1),
    ):
        trial.refuses(code, token_name(pname), texture.parameter, pname, value)


@cases("mipmaps", quick=True)
def an_odd_side_keeps_its_mean_and_its_place(trial: Trial) -> None:
    """Five texels go to two with weights 2, 2, 1 and 1, 2, 2."""
    texture = grey_texture(trial, [[0, 0.125, 0.25, 0.375, 0.5]], _GENERATE)
    for level, expected in ((1, [0.1, 0.4]), (2, [0.25])):
        trial.compare(f"level {level}", download(texture, gl.RGBA32F, level)[0, 0, :, 0], expected, FLOAT_PRECISION)


@cases("mipmaps", quick=True)
def generation_rounds_halves_up_and_follows_the_base(trial: Trial) -> None:
    texture = new_texture(trial, [[[(0, 0, 0, 255), (1, 0, 1, 255)], [(0, 0, 1, 255), (1, 1, 1, 254)]]], {}, gl.RGBA8)
    texture.generate_mipmaps()
    trial.compare("generated", download(texture, gl.RGBA8, 1).ravel(), [1, 0, 1, 255])
    for generates, expected in ((False, [1, 0, 1, 255]), (True, [26, 25, 26, 216])):
        texture.parameter(gl.GENERATE_MIPMAP, generates)
        texture.sub_image((1, 1), gl.RGBA, gl.UNSIGNED_BYTE, bytes([100] * 4), at=(0, 0))
        trial.compare(f"with GENERATE_MIPMAP {generates}", download(texture, gl.RGBA8, 1).ravel(), expected)


@cases("mipmaps", quick=True)
def generation_does_not_depend_on_earlier_sizes(trial: Trial) -> None:
    for height in (2, 2, 1, 1):
        texture = new_texture(trial, [np.full((height, 2, 4), 200)], _GENERATE, gl.RGBA8)
        trial.compare(f"level 1 of 2x{height}", download(texture, gl.RGBA8, 1).ravel(), [200] * 4)


def _check_seeded_chain(dimensions: int, storage: int, trial: Trial) -> None:
    trial.ctx.pixel_store(gl.PACK_ALIGNMENT, 1)
    trial.cpu.pixel_store(gl.PACK_ALIGNMENT, 1)
    for _ in range(3):
        size = tuple(trial.choose([1, 2, 7, 12, 23]) if axis < dimensions else 1 for axis in range(3))
        base = random_pixels(trial, size, storage)[(0,) * (3 - dimensions)]
        texture, reference = (new_texture(trial, [base], _GENERATE, storage, ctx) for ctx in (trial.ctx, trial.cpu))
        for level in range(max(size).bit_length()):
            within = 4 * level * FLOAT_PRECISION * (base.dtype == np.float32)  # up to 27 terms a level
            actual, expected = download(texture, storage, level), download(reference, storage, level)
            trial.compare(f"level {level} of {size}", actual, expected, within)


for dimensions in (1, 2, 3):
    for token in (gl.RGBA8, gl.RGBA16, gl.RGBA32F, gl.R8, gl.R16, gl.R32F):
        title = f"seeded_{dimensions}D_{token_name(token)}"
        cases.add("mipmaps", title, _check_seeded_chain, dimensions, token, against_cpu=True)
    for index, token in enumerate((gl.NEAREST, gl.LINEAR, *MIPMAP_FILTERS)):
        filtering = filters(token, (gl.NEAREST, gl.LINEAR)[(index + dimensions) % 2])
        title = f"seeded_{dimensions}D_{token_name(token)}"
        cases.add("3.8.5", title, check_seeded_lookups, dimensions, filtering, against_cpu=True)
