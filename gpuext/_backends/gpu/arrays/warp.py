"""Warps one tile of the output, with a pass from shaders/passes/arrays/warp for each tile of the source."""

import math
from collections.abc import Iterable
from contextlib import ExitStack
from typing import Any

import numpy as np

from gpuext._backends.gpu.arrays import values
from gpuext._backends.gpu.arrays.maps import GpuMapTile
from gpuext._backends.gpu.arrays.pyramid import GpuPyramid
from gpuext._backends.gpu.arrays.values import SUMS, flags
from gpuext._backends.gpu.device import Device
from gpuext._backends.gpu.pass_source import Defines, PassSource, Texel
from gpuext._backends.protocol import Mapping, Pyramid
from gpuext._descriptions.arrays.geometry import Projection
from gpuext._descriptions.arrays.resampling import MISSING, OUTSIDE, Array, Channels, Fill, Lookup
from gpuext._descriptions.arrays.warp_tiles import MIPMAPPED_FILTERS, leaves_marks


def _lookup_defines(lookup: Lookup) -> Defines:
    borders = ", ".join(border.upper() for border in (*lookup.border, "edge")[:3])
    filter = "anisotropic" if lookup.filter == "trilinear" else lookup.filter
    return (("BORDERS", f"ivec3({borders})"), (filter.upper(), ""))


def _most_fetches(lookup: Lookup, mapping: Mapping) -> int:
    """For one pixel."""
    if lookup.filter not in MIPMAPPED_FILTERS:
        return 18 if len(lookup.border) == 3 else 12
    if isinstance(mapping, Projection) and len(mapping.size) == 3:
        return 8 * min(math.ceil(mapping.reach().footprint) ** 3, 4096) + 16
    return 8 * max(lookup.anisotropy, 8) + 32


def _result_layout(out: Array, lookup: Lookup) -> tuple[tuple[int, int], Texel, int]:
    """The texture, whose rows are those of `out`, and the most pixels that one of its texels has a part of.

    An invocation costs llvmpipe as much as a bilinear lookup, and some drivers repack RGB on the CPU, so a texel
    is four words. But llvmpipe ends an invocation's loops after 65535 turns, which 16 voxels of `area` could take.
    """
    (width, height), count = values.layout_of(out)[0], out.shape[3]
    words = 1 if len(lookup.border) == 3 and lookup.filter == "area" and count == 1 else 4
    numbers = 4 * words // out.itemsize
    pixels = -(-(numbers + count - math.gcd(numbers, count)) // count)
    return (-(-width * count // numbers), height), Texel(words, "u4"), pixels


def warp_tile(
    device: Device,
    channels: Channels,
    fill: Fill,
    lookup: Lookup,
    mapping: Mapping,
    tiles: Iterable[tuple[Pyramid, bool]],
    out: Array,
) -> None:
    pixels, (result_size, result_texel, together) = values.layout_of(out)[0], _result_layout(out, lookup)
    defines = values.value_defines(channels, moments=not channels.plain) + _lookup_defines(lookup)
    numbers = {"COUNT": out.shape[3], "BITS": 8 * out.itemsize, "WORDS": result_texel.components, "PIXELS": together}
    defines += (*((name, str(number)) for name, number in numbers.items()), *flags(MARKS=leaves_marks(channels, fill)))
    uniforms: dict[str, Any] = values.fill_uniforms(fill)
    uniforms |= {"anisotropy": 1 if lookup.filter == "trilinear" else lookup.anisotropy, "output_height": out.shape[1]}
    if fill.missing is not None or out.dtype == np.float32:
        missing, outside = ([MISSING] * 4, [OUTSIDE] * 4) if fill.missing is None else (fill.missing, fill.values)
        uniforms["missing_bits"] = values.bits_uniform(missing, out.dtype)
        uniforms["outside_bits"] = values.bits_uniform(outside, out.dtype)
    name, textures = "arrays/warp/volume" if len(lookup.border) == 3 else "arrays/warp/image", {}
    if isinstance(mapping, Projection):
        defines += flags(AFFINE=mapping.affine)
        uniforms["matrix"] = tuple(mapping.matrix.T.ravel().tolist())
    else:
        assert isinstance(mapping.tile, GpuMapTile)
        defines, textures = defines + mapping.tile.defines, mapping.tile.textures
        uniforms |= {"map_origin": mapping.origin, **mapping.tile.uniforms}

    with device.session, ExitStack() as stack:
        sums = values.RunningSums(device, stack, pixels)
        result = stack.enter_context(device.scratch(result_size, result_texel))
        for pyramid, last in tiles:
            assert isinstance(pyramid, GpuPyramid)
            earlier, mipmapped = sums.earlier(), pyramid.mipmapped and lookup.filter in MIPMAPPED_FILTERS
            role = flags(PARTIAL=pyramid.partial, MIPMAPPED=mipmapped, ADDS=earlier, LAST=last)
            device.run(
                PassSource(name, defines + role, result_texel if last else SUMS),
                result if last else sums.next_target(),
                result_size if last else pixels,
                {"atlas": pyramid.atlas, **textures, **earlier},
                uniforms | pyramid.uniforms,
                cost=_most_fetches(lookup, mapping) * (together if last else 1),
            )
        device.download(result, result_size, result_texel, values.rows_of(out))
