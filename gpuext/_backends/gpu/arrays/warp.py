"""Warps one tile of the output, with a pass of shaders/passes/arrays/warp.glsl for each tile of the source."""

from collections.abc import Iterable
from contextlib import ExitStack

from gpuext._backends.gpu.arrays import values
from gpuext._backends.gpu.arrays.pyramid import GpuPyramid
from gpuext._backends.gpu.arrays.values import SUMS, flags
from gpuext._backends.gpu.device import Device
from gpuext._backends.gpu.pass_source import Defines, PassSource
from gpuext._backends.protocol import Pyramid
from gpuext._descriptions.arrays.resampling import Array, Channels, Fill, Lookup, Mapping, Maps

_WRAP_MODES = {"edge": "GPUEXT_CLAMP_TO_EDGE", "constant": "GPUEXT_CLAMP_TO_BORDER", "repeat": "GPUEXT_REPEAT"}


def _lookup_defines(lookup: Lookup) -> Defines:
    wrap = f"ivec2({', '.join(_WRAP_MODES[border] for border in lookup.border)})"
    filter = "anisotropic" if lookup.filter == "trilinear" else lookup.filter
    return ("WRAP", wrap), (filter.upper(), "")


def warp_tile(
    device: Device,
    channels: Channels,
    fill: Fill,
    lookup: Lookup,
    mapping: Mapping,
    tiles: Iterable[tuple[Pyramid, bool]],
    out: Array,
) -> None:
    size, result_texel = values.layout_of(out)
    defines = values.value_defines(channels, moments=not channels.plain) + _lookup_defines(lookup)
    defines += (("CHANNELS", "rgba"[: len(channels.indices)].ljust(4, "r")),)
    uniforms = values.fill_uniforms(fill)
    uniforms["anisotropy"] = 1 if lookup.filter == "trilinear" else lookup.anisotropy

    with device.session, ExitStack() as stack:
        textures = {}
        if isinstance(mapping, Maps):
            textures["points"] = values.uploaded(device, stack, mapping.points)
        else:
            uniforms["matrix"] = tuple(mapping.matrix.T.ravel().tolist())
        sums = values.RunningSums(device, stack, size)
        result = stack.enter_context(device.scratch(size, result_texel))
        for pyramid, last in tiles:
            assert isinstance(pyramid, GpuPyramid)
            earlier = sums.earlier()
            role = flags(MAPS=isinstance(mapping, Maps), PARTIAL=pyramid.partial, ADDS=earlier, LAST=last)
            source = PassSource("arrays/warp", defines + role, result_texel if last else SUMS)
            target = result if last else sums.next_target()
            device.run(
                source, target, size, {"atlas": pyramid.atlas, **textures, **earlier}, uniforms | pyramid.uniforms
            )
        device.download(result, size, result_texel, values.rows_of(out))
