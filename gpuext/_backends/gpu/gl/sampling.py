"""The host's side of shaders/texture.glsl: the level atlas, the state uniforms, and the sampling pass."""

from contextlib import ExitStack
from typing import Any

import moderngl
import numpy as np

from gpuext._backends.gpu.device import AnyTexture, Device, set_uniform
from gpuext._backends.gpu.pass_source import PassSource, Texel
from gpuext._backends.protocol import Floats
from gpuext._descriptions.errors import InputError, whole_numbers
from gpuext._descriptions.gl.formats import Size
from gpuext._descriptions.gl.sampler import Sampler

_VECTOR = Texel(4, "f4")
_ROW_SAMPLES = 512
_SAMPLES_AT_ONCE = _ROW_SAMPLES * 512
_SAMPLER_TYPES = {0x8B5E: "sampler2D", 0x8B5F: "sampler3D"}


def _atlas_directions(sampler: Sampler) -> tuple[Size, Size]:
    """Later levels lie beside the base across its shortest side, one after another along its longest."""
    axes = sorted(range(max(sampler.dimensions, 2)), key=sampler.base.size.__getitem__)
    beside, along = ((int(axis == 0), int(axis == 1), int(axis == 2)) for axis in (axes[0], axes[-1]))
    return beside, along


def atlas_origins(sampler: Sampler) -> list[Size]:
    """As gpuext_state_level works them out."""
    beside, along = _atlas_directions(sampler)
    size = np.array(sampler.base.size)
    later = ((beside * size + along * (size - (size >> n))).tolist() for n in range(len(sampler.levels) - 1))
    return [(0, 0, 0), *map(tuple, later)]


def atlas_size(sampler: Sampler) -> Size:
    ends = [np.add(origin, sampler.base.below(n).size) for n, origin in enumerate(atlas_origins(sampler))]
    return tuple(np.max(ends, axis=0).tolist())


def _sampler_type(sampler: Sampler) -> str:
    return "sampler3D" if sampler.dimensions == 3 else "sampler2D"


def _state_uniforms(sampler: Sampler, name: str) -> dict[str, Any]:
    beside, along = _atlas_directions(sampler)
    members = {
        "size": sampler.base.size,
        "last_level": len(sampler.levels) - 1,
        "beside": beside,
        "along": along,
        "stored": tuple(int(channel < sampler.base.format.channels) for channel in range(4)),
    }
    same = "wrap border magnify minify blends_levels crossover lod_range bias_scale anisotropy printed"
    members |= {member: getattr(sampler, member) for member in same.split()}
    return {f"{name}_state.{member}": value for member, value in members.items()}


def bind_image(
    device: Device,
    image: AnyTexture,
    sampler: Sampler,
    program: moderngl.Program | moderngl.ComputeShader,
    name: str,
    unit: int | None,
) -> None:
    is_program = isinstance(program, moderngl.Program | moderngl.ComputeShader)
    if not is_program or program.ctx is not device.gl or type(program.mglo).__name__ == "InvalidObject":
        raise InputError("program must be a live moderngl program of this texture's context")
    bindable = sorted({member.partition("_state.")[0] for member in program if "_state." in member})
    if name not in bindable:
        raise InputError(
            f"the program uses no `uniform gpuext_TextureState {name}_state`; "
            f"it can bind {', '.join(bindable) or 'nothing'}"
        )
    uniform = program.get(name, None)
    if uniform is not None and _SAMPLER_TYPES.get(getattr(uniform, "gl_type", 0)) != _sampler_type(sampler):
        raise InputError(f"a {sampler.dimensions}D texture needs `uniform {_sampler_type(sampler)} {name}`")
    if unit is None:
        # From the top down, clear of the low units that callers use and of the one moderngl edits on.
        unit = device.gl.default_texture_unit - 1 - bindable.index(name)
    if whole_numbers([unit]) is None or not 0 <= unit < device.gl.max_texture_units:
        raise InputError(f"unit is {unit!r}; this driver has units 0 to {device.gl.max_texture_units - 1}")
    unit = int(unit)
    image.use(unit)
    vars(program).setdefault("_gpuext_images", {})[name] = image  # which then outlives a dropped Texture
    for member, value in {name: unit, **_state_uniforms(sampler, name)}.items():
        set_uniform(program, member, value)


def sample_image(
    device: Device, image: AnyTexture, sampler: Sampler, coords: Floats, ddx: Floats, ddy: Floats
) -> Floats:
    defines = (("SAMPLER", _sampler_type(sampler)), ("AXES", "xyz"[: sampler.dimensions]))
    source, uniforms = PassSource("sample", defines, _VECTOR), _state_uniforms(sampler, "image")
    cost = 3 + sampler.anisotropy * 2 ** (sampler.dimensions + sampler.blends_levels)
    result = np.empty((len(coords), 4), np.float32)
    for start in range(0, len(coords), _SAMPLES_AT_ONCE):
        count = min(_SAMPLES_AT_ONCE, len(coords) - start)
        size = (min(count, _ROW_SAMPLES), -(-count // _ROW_SAMPLES))
        vectors = np.zeros((size[0] * size[1], 4), np.float32)
        rows = vectors.reshape(size[1], -1).view(np.uint8)
        with ExitStack() as stack:
            textures = {
                name: stack.enter_context(device.scratch(size, _VECTOR)) for name in ("coordinates", "ddx", "ddy")
            }
            for texture, values in zip(textures.values(), (coords, ddx, ddy), strict=True):
                vectors[:count, : sampler.dimensions] = values[start : start + count]
                device.upload(texture, size, _VECTOR, rows)
            target = stack.enter_context(device.scratch(size, _VECTOR))
            device.run(source, target, size, {"image": image, **textures}, uniforms, cost)
            device.download(target, size, _VECTOR, rows)
        result[start : start + count] = vectors[:count]
    return result
