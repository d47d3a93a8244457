import math
from typing import Any

import numpy as np

from gpuext import Texture, gl
from gpuext._conformance.case import Cases
from gpuext._conformance.textures import (
    MIPMAP_FILTERS,
    WRAP_MODES,
    check_against_cpu,
    check_red,
    check_seeded_lookups,
    filters,
    grey_texture,
    numbered_levels,
)
from gpuext._conformance.trial import Trial
from gpuext._conformance.worked_rows import check_tokens
from gpuext._descriptions.errors import token_name
from gpuext._descriptions.gl.sampler import BIAS_AXES, WRAP_AXES

cases = Cases("SGIX_texture_mipmap_anisotropic")

_ANISOTROPY = gl.TEXTURE_MIPMAP_ANISOTROPY_SGIX
_SIDE = 64
_MIDDLE = (0.5, 0.5)


def _state(anisotropy: int = 16) -> dict[int, Any]:
    return filters(gl.LINEAR_MIPMAP_LINEAR, gl.LINEAR) | {_ANISOTROPY: anisotropy}


def _check_lambda(trial: Trial, texture: Texture, ddx: tuple[float, ...], ddy: tuple[float, ...], side: float) -> None:
    """Derivatives are in texels, and `side` is Pmax / N."""
    derivatives = np.divide(ddx, _SIDE), np.divide(ddy, _SIDE)
    check_red(trial, f"lambda of {ddx} and {ddy}", texture, math.log2(side), [0.5] * len(ddx), *derivatives)


def _tap_weights(trial: Trial, state: dict[int, Any], ddx: tuple[float, ...], ddy: tuple[float, ...]) -> Any:
    """How much a lookup at a texel's centre takes from the texels 4 before to 4 after it, along s."""
    spike = np.zeros((_SIDE, _SIDE))
    spike[:, 32] = 1
    texture = grey_texture(trial, [spike], state | {gl.TEXTURE_MAX_LEVEL: 0})
    coords = [((32.5 - step) / _SIDE, 0.5) for step in range(-4, 5)]
    return texture.sample(coords, np.divide(ddx, _SIDE), np.divide(ddy, _SIDE))[:, 0]


@cases("tokens", quick=True)
def values_and_the_maximum(trial: Trial) -> None:
    check_tokens(
        trial,
        TEXTURE_MIPMAP_ANISOTROPY_SGIX=0x832E,
        MAX_MIPMAP_ANISOTROPY_SGIX=0x832F,
        TEXTURE_LOD_BIAS_S_SGIX=0x818E,
        TEXTURE_LOD_BIAS_T_SGIX=0x818F,
        TEXTURE_LOD_BIAS_R_SGIX=0x8190,
    )
    trial.compare("the maximum", trial.ctx.get(gl.MAX_MIPMAP_ANISOTROPY_SGIX), 64)


@cases("3.8.3", quick=True)
def table_3_9_initial_and_legal_values(trial: Trial) -> None:
    texture = grey_texture(trial, [[0.0]], {})
    trial.compare("initial values", [texture.get(pname) for pname in (_ANISOTROPY, *BIAS_AXES)], [1, 0, 0, 0])
    texture.parameter(_ANISOTROPY, 1000)
    for value in (0, 0.9, -1):
        trial.refuses(gl.INVALID_VALUE, f"anisotropy {value}", texture.parameter, _ANISOTROPY, value)
    trial.compare("a setting past the maximum is kept", texture.get(_ANISOTROPY), 1000)
    texture.parameter(_ANISOTROPY, (4,))
    trial.compare("as TexParameteriv sets it", texture.get(_ANISOTROPY), 4)


@cases("errors", quick=True)
def clipmaps_detail_and_sharpen_are_other_extensions(trial: Trial) -> None:
    texture = grey_texture(trial, [[0.0]], {})
    for pname in (0x809A, 0x809B, 0x8171, 0x8172, 0x8173, 0x8174):
        trial.refuses(gl.INVALID_ENUM, f"pname {pname:#x}", texture.parameter, pname, 0)
    trial.refuses(gl.INVALID_ENUM, "LINEAR_CLIPMAP_LINEAR_SGIX", texture.parameter, gl.TEXTURE_MIN_FILTER, 0x8170)
    for filter in (0x8097, 0x8098, 0x8099, 0x80AD, 0x80AE, 0x80AF):
        trial.refuses(gl.INVALID_ENUM, f"filter {filter:#x}", texture.parameter, gl.TEXTURE_MAG_FILTER, filter)


@cases("3.8.5", quick=True)
def n_is_the_ceiling_of_the_ratio(trial: Trial) -> None:
    texture = numbered_levels(trial, (_SIDE, _SIDE), _state())
    _check_lambda(trial, texture, (8, 0), (0, 8), 8)
    _check_lambda(trial, texture, (10, 0), (0, 4), 10 / 3)  # 3, not a power of two
    _check_lambda(trial, texture, (0, 4), (-21, 0), 21 / 6)
    _check_lambda(trial, texture, (12, -16), (4, 3), 20 / 4)  # lengths, not largest components
    _check_lambda(trial, texture, (48, 0), (0, 2), 48 / 16)  # 24 is past the setting


@cases("3.8.5", quick=True)
def rounding_noise_does_not_add_a_tap(trial: Trial) -> None:
    texture = numbered_levels(trial, (_SIDE, _SIDE), _state())
    _check_lambda(trial, texture, (4.0002, 0), (0, 4), 4.0002)
    _check_lambda(trial, texture, (4.0008, 0), (0, 4), 4.0008 / 2)


@cases("3.8.5", quick=True)
def a_setting_past_the_maximum_acts_as_64(trial: Trial) -> None:
    texture = numbered_levels(trial, (_SIDE, _SIDE), _state(1000))
    _check_lambda(trial, texture, (256, 0), (0, 1), 256 / 64)
    _check_lambda(trial, texture, (128, 0), (0, 0), 128 / 64)  # Pmin = 0


@cases("3.8.5", quick=True)
def taps_are_spaced_by_n_plus_one(trial: Trial) -> None:
    """Three taps along 8 texels lie at -2, 0 and 2, whichever derivative is the longer."""
    expected = np.array([0, 0, 1, 0, 1, 0, 1, 0, 0]) / 3
    trial.compare("Px > Py", _tap_weights(trial, _state(3), (8, 0), (0, 1)), expected, 2**-15)
    trial.compare("Py > Px", _tap_weights(trial, _state(3), (0, 1), (-8, 0)), expected, 2**-15)


@cases("3.8.5", quick=True)
def n_is_one_without_mipmaps_or_with_phase(trial: Trial) -> None:
    for state in (filters(gl.LINEAR), filters(gl.LINEAR_MIPMAP_LINEAR, gl.PHASE_SGIX)):
        weights = _tap_weights(trial, state | {_ANISOTROPY: 16}, (8, 0), (0, 1))
        trial.compare("a single tap", weights, [0, 0, 0, 0, 1, 0, 0, 0, 0])


@cases("SGIX_texture_lod_bias", quick=True)
def bias_changes_n_and_lambda_but_not_the_offsets(trial: Trial) -> None:
    """du/dx = 8, dv/dy = 1 and bias S = -1: N = 4, lambda = 0, and taps at -2.4, -0.8, 0.8 and 2.4 texels."""
    state = _state() | {gl.TEXTURE_LOD_BIAS_S_SGIX: -1}
    expected = np.array([0, 0.4, 0.6, 0.8, 0.4, 0.8, 0.6, 0.4, 0]) / 4
    trial.compare("weights of the texels", _tap_weights(trial, state, (8, 0), (0, 1)), expected, 2**-15)
    texture = numbered_levels(trial, (_SIDE, _SIDE), state)
    _check_lambda(trial, texture, (8, 0), (0, 1), 1)
    texture.parameter(gl.TEXTURE_LOD_BIAS_T_SGIX, 2)
    _check_lambda(trial, texture, (8, 0), (0, 1), 4)


@cases("EXT_texture3D")
def w_counts_in_px_and_py(trial: Trial) -> None:
    texture = numbered_levels(trial, (_SIDE,) * 3, _state())
    _check_lambda(trial, texture, (4, 6, 12), (1, 2, 2), 14 / 5)
    texture.parameter(gl.TEXTURE_LOD_BIAS_R_SGIX, 1)
    _check_lambda(trial, texture, (4, 6, 6), (1, 2, 1), 14 / 5)


@cases("3.8.5", quick=True)
def one_dimension_has_a_ratio_too(trial: Trial) -> None:
    _check_lambda(trial, numbered_levels(trial, (_SIDE,), _state()), (10,), (-4,), 10 / 3)


@cases("3.8.5", quick=True)
def zero_huge_infinite_and_nan_derivatives(trial: Trial) -> None:
    texture = numbered_levels(trial, (_SIDE, _SIDE), _state(64))
    for extreme, level in ((0, 0), (1e-42, 0), (1e30, 6), (-math.inf, 6), (math.nan, 0)):
        ddx, ddy = [(extreme, 0), (0, 0), (extreme, extreme)], [(0, 0), (0, extreme), (extreme, extreme)]
        check_red(trial, f"the level for {extreme}", texture, [level] * 3, _MIDDLE, ddx, ddy)


@cases("3.8.5", quick=True)
def huge_infinite_and_nan_coordinates(trial: Trial) -> None:
    """Every float that large is a whole number, and NaN counts as 0."""
    coords = [[1e30], [math.inf], [-math.inf], [math.nan]]
    expected = [[0.5] * 4, [0.375, 0.375, 0.125, 0.125], [0.75, 0.75, 0.25, 0.25], [0, 0, 0, 0.125]]
    for mode, red in zip(WRAP_MODES, expected, strict=True):
        state = _state() | {gl.TEXTURE_WRAP_S: mode, gl.TEXTURE_MAX_LEVEL: 0}
        check_red(trial, token_name(mode), grey_texture(trial, [[0.25, 0.75]], state), red, coords, [0.25])


@cases("3.8.5", against_cpu=True, quick=True, pictured=True)
def ground_plane(trial: Trial) -> None:
    squares = (np.indices((32, 32)) // 16).sum(axis=0) % 2
    board = np.array([(240, 230, 200, 255), (30, 70, 140, 255)])[squares]
    y, x = np.mgrid[4:52, -32:32] + 0.5
    coords, ddx, ddy = np.dstack([2 * x / y, 64 / y]), np.dstack([2 / y, 0 * y]), np.dstack([-2 * x, -64 + 0 * y])
    state = _state() | {gl.GENERATE_MIPMAP: True} | dict.fromkeys(WRAP_AXES, gl.REPEAT)
    check_against_cpu(trial, [board], state, gl.RGBA8, coords, ddx, ddy / (y * y)[..., None])


for dimensions in (1, 2, 3):
    for minify, anisotropy in zip(MIPMAP_FILTERS, (64, 5, 2, 16), strict=True):
        cases.add(
            "EXT_texture3D" if dimensions == 3 else "3.8.5",
            f"seeded_{dimensions}D_{token_name(minify)}",
            check_seeded_lookups,
            dimensions,
            filters(minify, gl.LINEAR) | {_ANISOTROPY: anisotropy},
            against_cpu=True,
        )
