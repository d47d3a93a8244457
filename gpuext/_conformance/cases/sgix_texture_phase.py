import numpy as np

from gpuext import gl
from gpuext._conformance.case import Cases
from gpuext._conformance.sample_bounds import VALUE_PRECISION
from gpuext._conformance.textures import (
    check_against_cpu,
    check_red,
    check_seeded_lookups,
    filters,
    grey_texture,
    new_texture,
)
from gpuext._conformance.trial import Trial
from gpuext._conformance.worked_rows import check_tokens
from gpuext._descriptions.gl.sampler import WRAP_AXES

cases = Cases("SGIX_texture_phase")

_PHASE = filters(gl.PHASE_SGIX)
# In a texture two texels wide, A is 0 at s = 1/4 and 1 at s = 3/4.
_QUARTER, _HALF, _THREE_QUARTERS = [3 / 8], [1 / 2], [5 / 8]
_RESIDUE = [[0.0, 0.25], [0.8125, 0.5625]]  # a whole turn round its middle


@cases("tokens", quick=True)
def values(trial: Trial) -> None:
    check_tokens(trial, PHASE_SGIX=0x832A, PHASE_SGIS=0x832A)


@cases("3.8.3", quick=True)
def table_3_7_takes_phase_and_not_filter4(trial: Trial) -> None:
    texture = grey_texture(trial, [[0.0]], _PHASE)
    for pname in _PHASE:
        trial.refuses(gl.INVALID_ENUM, "FILTER4_SGIS", texture.parameter, pname, 0x8146)
        trial.compare("the filter", texture.get(pname), 0x832A)


@cases("3.8.3", quick=True)
def the_vector_forms_of_tex_parameter(trial: Trial) -> None:
    texture = grey_texture(trial, [[0.0]], {})
    for pname, params in zip(_PHASE, ([gl.PHASE_SGIX], np.array([gl.PHASE_SGIX], np.float32)), strict=True):
        texture.parameter(pname, params)
        trial.compare("the filter", texture.get(pname), 0x832A)


@cases("1D", quick=True)
def blends_across_zero(trial: Trial) -> None:
    for texels, expected in (([0.95, 0.05], [0.975, 0.025]), ([0.05, 0.95], [0.025, 0.975])):
        texture = grey_texture(trial, [texels], _PHASE)
        check_red(trial, f"{texels} at 1/4 and 3/4", texture, expected, [_QUARTER, _THREE_QUARTERS])
        middle = texture.sample(_HALF)[0]
        trial.compare(f"{texels} meet at 0: the distance round the circle", min(middle, 1 - middle), 0, VALUE_PRECISION)


@cases("1D", quick=True)
def exactly_half_a_turn_does_not_wrap(trial: Trial) -> None:
    for texels, expected in (
        ([0.25, 0.75], 0.375),
        ([0.75, 0.25], 0.625),
        ([0.25, 0.75 + 2**-10], 0.125 + 2**-12),
        ([0.75 + 2**-10, 0.25], 0.875 + 3 * 2**-12),
    ):
        check_red(trial, f"{texels} at 1/4", grey_texture(trial, [texels], _PHASE), expected, _QUARTER)


@cases("1D", quick=True)
def results_are_below_one(trial: Trial) -> None:
    trial.compare("a whole turn", grey_texture(trial, [[1.0, 1.0]], _PHASE).sample(_HALF), [0, 0, 0, 0])
    just_under = grey_texture(trial, [[-1e-9, -1e-9]], _PHASE).sample(_HALF)
    trial.compare("just under 0 is in [0, 1)", (just_under >= 0) & (just_under < 1), [True] * 4)


@cases("1D", quick=True)
def each_component_wraps_on_its_own(trial: Trial) -> None:
    texture = new_texture(trial, [[(0.875, 0.125, 0.25, 0.75), (0.125, 0.375, 0.875, 0.0)]], _PHASE)
    trial.compare("at 1/4", texture.sample(_QUARTER), [0.9375, 0.1875, 0.15625, 0.8125], VALUE_PRECISION)


@cases("1D", quick=True)
def wrap_modes_and_the_border_colour(trial: Trial) -> None:
    """Texels 1/8 and 3/8; the border, 15/16, is 3/16 before the first and 7/16 before the second."""
    for mode, expected in (
        (gl.REPEAT, [0.375, 0.25, 0.25, 0.125]),
        (gl.CLAMP, [0.03125, 0.03125, 0.15625, 0.15625]),
        (gl.CLAMP_TO_EDGE, [0.125, 0.125, 0.375, 0.375]),
        (gl.CLAMP_TO_BORDER, [0.9375, 0.03125, 0.15625, 0.9375]),
    ):
        state = _PHASE | {gl.TEXTURE_WRAP_S: mode, gl.TEXTURE_BORDER_COLOR: [0.9375] * 4}
        texture = grey_texture(trial, [[0.125, 0.375]], state)
        check_red(trial, f"wrap {mode:#x} at -1/4, 0, 1 and 5/4", texture, expected, [[-0.25], [0.0], [1.0], [1.25]])


@cases("2D", quick=True)
def the_last_blend_uses_b(trial: Trial) -> None:
    """At A = 1/4 the rows give 15/16 and 5/16, which are 3/8 apart across zero. B is 3/4."""
    texture = grey_texture(trial, [[[0.875, 0.125], [0.25, 0.5]]], _PHASE)
    check_red(trial, "A = 1/4, B = 3/4", texture, 0.03125 if trial.printed else 0.21875, _QUARTER + _THREE_QUARTERS)


@cases("3D", quick=True)
def each_axis_has_its_own_wrap_mode(trial: Trial) -> None:
    """At the origin, an axis that repeats is half-way between its texels, which are 1/32, 1/16 or 1/8 apart."""
    for axis, pname in enumerate(WRAP_AXES):
        state = _PHASE | dict.fromkeys(WRAP_AXES, gl.CLAMP_TO_EDGE) | {pname: gl.REPEAT}
        texture = grey_texture(trial, [np.arange(8).reshape(2, 2, 2) / 32], state)
        check_red(trial, f"REPEAT along {'str'[axis]}", texture, 2**axis / 64, [0, 0, 0])


@cases("2D", quick=True)
def s_is_blended_before_t(trial: Trial) -> None:
    """Round a residue the order shows: rows give 1/8 and 11/16, so 29/32; columns first would give 13/32."""
    texture = grey_texture(trial, [_RESIDUE], _PHASE)
    check_red(trial, "the middle", texture, 0.90625, _HALF * 2)


@cases("3D", quick=True)
def blends_s_then_t_then_r(trial: Trial) -> None:
    """The residue gives 29/32; a quarter of the way to 5/32 is 31/32."""
    texture = grey_texture(trial, [[_RESIDUE, [[0.15625] * 2] * 2]], _PHASE)
    check_red(trial, "the middle, a quarter deep", texture, 0.96875, _HALF * 2 + _QUARTER)


@cases("3.8.6", quick=True)
def lambda_chooses_between_the_two_filters(trial: Trial) -> None:
    for state, expected in (
        (filters(gl.PHASE_SGIX, gl.LINEAR), [0.6875, 0.9375]),
        (filters(gl.LINEAR, gl.PHASE_SGIX), [0.9375, 0.6875]),
    ):
        texture = grey_texture(trial, [[0.875, 0.125]], state)
        check_red(trial, "half a texel a pixel, then two", texture, expected, _QUARTER, [[0.25], [1.0]])


@cases("3.8.6", quick=True)
def rounding_noise_at_one_to_one_still_magnifies(trial: Trial) -> None:
    """A driver's `length` may be some ULP out; here the derivative is. LINEAR would be half a turn from PHASE."""
    texture = grey_texture(trial, [[0.875, 0.25]], filters(gl.LINEAR, gl.PHASE_SGIX))
    lengths = [[0.5 * (1 + excess)] for excess in (0, 2**-23, 2**-18, 2**-12)]
    check_red(trial, "0, 1, 32 and 2048 ULP over a texel", texture, [0.0625] * 3 + [0.5625], _HALF, lengths)


@cases("2D", against_cpu=True, quick=True, pictured=True)
def fringes_enlarged(trial: Trial) -> None:
    y, x = np.mgrid[-6:6, -8:8] + 0.5
    turns = np.dstack([(x * x + y * y) / 48 + shift for shift in (0, 1 / 3, 2 / 3, 0)]) % 1
    coords = (np.dstack(np.meshgrid(np.arange(96), np.arange(72))) + 0.5) / (96, 72)
    check_against_cpu(trial, [turns], _PHASE, gl.RGBA32F, coords, 0 * coords, 0 * coords)


for dimensions in (1, 2, 3):
    for title, filtering in (
        ("both_filters", _PHASE),
        ("minification", filters(gl.PHASE_SGIX, gl.LINEAR)),
        ("magnification", filters(gl.LINEAR_MIPMAP_LINEAR, gl.PHASE_SGIX)),
    ):
        cases.add(f"{dimensions}D", f"seeded_{title}", check_seeded_lookups, dimensions, filtering, against_cpu=True)
