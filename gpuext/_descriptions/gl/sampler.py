"""Texture state (GL 1.2.1, table 3.17, with the SGIX additions), and what it means for one mip chain."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from gpuext import gl
from gpuext._descriptions.errors import GLError, look_up_token, token_name
from gpuext._descriptions.gl.formats import InternalFormat, Size
from gpuext._descriptions.gl.pixel_store import state_integer, state_number

MAX_ANISOTROPY = 64
MAX_DERIVATIVE = 2.0**20
RATIO_SLACK = 1e-4
"""A ratio this far above a whole number counts as that number."""
LOD_SLACK = 1e-4
"""Lambda this far above the crossover still magnifies: a length one ULP over 1 must not change the filter."""
_MAX_BIAS = 24.0  # with MAX_DERIVATIVE, keeps squared lengths inside float32
_MAX_LOD = 1000.0

_MAG_FILTERS = dict.fromkeys((gl.NEAREST, gl.LINEAR, gl.PHASE_SGIX))
# The method within a level, and the one between levels.
_MIN_FILTERS: dict[int, tuple[int, int | None]] = {
    **{method: (method, None) for method in _MAG_FILTERS},
    gl.NEAREST_MIPMAP_NEAREST: (gl.NEAREST, gl.NEAREST),
    gl.LINEAR_MIPMAP_NEAREST: (gl.LINEAR, gl.NEAREST),
    gl.NEAREST_MIPMAP_LINEAR: (gl.NEAREST, gl.LINEAR),
    gl.LINEAR_MIPMAP_LINEAR: (gl.LINEAR, gl.LINEAR),
}
_WRAP_MODES = dict.fromkeys((gl.CLAMP, gl.REPEAT, gl.CLAMP_TO_EDGE, gl.CLAMP_TO_BORDER))
WRAP_AXES = (gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T, gl.TEXTURE_WRAP_R)
BIAS_AXES = (gl.TEXTURE_LOD_BIAS_S_SGIX, gl.TEXTURE_LOD_BIAS_T_SGIX, gl.TEXTURE_LOD_BIAS_R_SGIX)


def _one_of(table: Mapping[int, object]) -> Callable[[int, Any], int]:
    def check(pname: int, value: Any) -> int:
        look_up_token(token_name(pname), value, table)
        return int(value)

    return check


def _items(value: Any) -> list[Any]:
    """Those of a short sequence of any kind; none for anything else."""
    try:
        return list(value) if len(value) <= 4 and not isinstance(value, str | bytes | Mapping) else []
    except TypeError:
        return []


def _colour(pname: int, value: Any) -> tuple[float, ...]:
    if len(_items(value)) != 4:
        raise GLError(gl.INVALID_VALUE, f"TEXTURE_BORDER_COLOR is given {value!r}; it takes four numbers")
    return tuple(min(max(state_number(pname, part), 0.0), 1.0) for part in value)


def _anisotropy(pname: int, value: Any) -> int:
    if state_number(pname, value) < 1:
        raise GLError(gl.INVALID_VALUE, f"{token_name(pname)} is given {value!r}; it must be at least 1")
    return state_integer(pname, value)


class TextureParameter(NamedTuple):
    initial: Any
    check: Callable[[int, Any], Any]
    """From pname and a caller's value to the value kept."""


TEXTURE_PARAMETERS = {
    gl.TEXTURE_MIN_FILTER: TextureParameter(gl.NEAREST_MIPMAP_LINEAR, _one_of(_MIN_FILTERS)),
    gl.TEXTURE_MAG_FILTER: TextureParameter(gl.LINEAR, _one_of(_MAG_FILTERS)),
    **dict.fromkeys(WRAP_AXES, TextureParameter(gl.REPEAT, _one_of(_WRAP_MODES))),
    gl.TEXTURE_BORDER_COLOR: TextureParameter((0.0, 0.0, 0.0, 0.0), _colour),
    gl.TEXTURE_MIN_LOD: TextureParameter(-1000.0, state_number),
    gl.TEXTURE_MAX_LOD: TextureParameter(1000.0, state_number),
    gl.TEXTURE_BASE_LEVEL: TextureParameter(0, state_integer),
    gl.TEXTURE_MAX_LEVEL: TextureParameter(1000, state_integer),
    gl.GENERATE_MIPMAP: TextureParameter(False, lambda pname, value: state_number(pname, value) != 0),
    **dict.fromkeys(BIAS_AXES, TextureParameter(0.0, state_number)),
    gl.TEXTURE_MIPMAP_ANISOTROPY_SGIX: TextureParameter(1, _anisotropy),
}


def checked_parameter(pname: int, value: Any) -> Any:
    """The value to keep. TexParameteriv and TexParameterfv give a single one as a sequence."""
    parameter = look_up_token("pname", pname, TEXTURE_PARAMETERS)
    if pname != gl.TEXTURE_BORDER_COLOR and (items := _items(value)) and len(items) == 1:
        (value,) = items
    return parameter.check(pname, value)


class Level(NamedTuple):
    """An axis that the texture lacks has size 1."""

    size: Size
    format: InternalFormat

    def below(self, steps: int) -> "Level":
        width, height, depth = (max(1, side >> steps) for side in self.size)
        return Level((width, height, depth), self.format)

    def describe(self, dimensions: int) -> str:
        return f"{'x'.join(map(str, self.size[:dimensions]))} {token_name(self.format.token)}"


@dataclass(frozen=True)
class Sampler:
    """All that a lookup depends on, apart from the texels."""

    dimensions: int
    base: Level
    levels: range
    wrap: tuple[int, ...]
    border: tuple[float, ...]
    magnify: int
    minify: int
    """The method within a level."""
    blends_levels: bool
    crossover: float
    """Lambda up to this magnifies."""
    lod_range: tuple[float, ...]
    bias_scale: tuple[float, ...]
    anisotropy: int
    printed: bool


def chain_levels(state: Mapping[int, Any], base: Level) -> range:
    """The base level to q (GL 1.2.1, section 3.8.5, "Mipmapping")."""
    first = state[gl.TEXTURE_BASE_LEVEL]
    return range(first, min(first + max(base.size).bit_length(), state[gl.TEXTURE_MAX_LEVEL] + 1))


def _incomplete(reason: str) -> GLError:
    return GLError(gl.INVALID_OPERATION, f"the texture is incomplete: {reason}")


def base_level(state: Mapping[int, Any], levels: Mapping[int, Level]) -> Level:
    first = state[gl.TEXTURE_BASE_LEVEL]
    if first not in levels or 0 in levels[first].size:
        raise _incomplete(f"its base level, {first}, has no image")
    return levels[first]


def _mipmap_levels(state: Mapping[int, Any], levels: Mapping[int, Level], dimensions: int) -> range:
    base = base_level(state, levels)
    chain = chain_levels(state, base)
    if not chain:
        raise _incomplete("TEXTURE_MAX_LEVEL is below TEXTURE_BASE_LEVEL")
    for steps, index in enumerate(chain):
        if levels.get(index) != base.below(steps):
            found = f"is {levels[index].describe(dimensions)}" if index in levels else "has no image"
            raise _incomplete(
                f"level {index} {found}, and {token_name(state[gl.TEXTURE_MIN_FILTER])} needs it to be "
                f"{base.below(steps).describe(dimensions)}; call generate_mipmaps() or change TEXTURE_MIN_FILTER"
            )
    return chain


def resolve_sampler(state: Mapping[int, Any], levels: Mapping[int, Level], dimensions: int, printed: bool) -> Sampler:
    base, first = base_level(state, levels), state[gl.TEXTURE_BASE_LEVEL]
    magnify, (minify, between) = state[gl.TEXTURE_MAG_FILTER], _MIN_FILTERS[state[gl.TEXTURE_MIN_FILTER]]
    anisotropic = between is not None and magnify != gl.PHASE_SGIX
    crossover = 0.5 if between is not None and (magnify, minify) == (gl.LINEAR, gl.NEAREST) else 0.0
    return Sampler(
        dimensions=dimensions,
        base=base,
        levels=range(first, first + 1) if between is None else _mipmap_levels(state, levels, dimensions),
        wrap=tuple(state[axis] for axis in WRAP_AXES),
        border=state[gl.TEXTURE_BORDER_COLOR],
        magnify=magnify,
        minify=minify,
        blends_levels=between == gl.LINEAR,
        crossover=crossover + LOD_SLACK,
        lod_range=tuple(_within(state[end], _MAX_LOD) for end in (gl.TEXTURE_MIN_LOD, gl.TEXTURE_MAX_LOD)),
        bias_scale=tuple(2.0 ** _within(state[axis], _MAX_BIAS) for axis in BIAS_AXES),
        anisotropy=min(state[gl.TEXTURE_MIPMAP_ANISOTROPY_SGIX], MAX_ANISOTROPY) if anisotropic else 1,
        printed=printed,
    )


def _within(value: float, limit: float) -> float:
    return min(max(value, -limit), limit)
