"""The mip levels of one tile of an array, side by side in one texture."""

import weakref
from contextlib import ExitStack
from typing import Any

import numpy as np

from gpuext._backends.gpu.arrays import values
from gpuext._backends.gpu.arrays.values import SUMS, flags
from gpuext._backends.gpu.device import BufferRows, Device
from gpuext._backends.gpu.gl import images
from gpuext._backends.gpu.pass_source import PassSource, Texel
from gpuext._backends.hardware import is_software
from gpuext._descriptions.arrays.resampling import Array, Channels, Samples
from gpuext._descriptions.arrays.warp_tiles import SourceTile

_MAX_LEVELS = 18  # as in passes/arrays/warp/footprint.glsl


def _corners(tile: SourceTile) -> list[tuple[int, int]]:
    """Later levels lie to the right of the samples, one under another."""
    corners, y = [(0, 0)], 0
    for window in tile.windows[1:]:
        corners.append((len(tile.held[0]), y))
        y += window.extent[1]
    return corners


def _ends(box: tuple[range, ...]) -> tuple[tuple[int, ...], tuple[int, ...]]:
    return tuple(part[0] for part in box), tuple(part[-1] for part in box)


def _converts_on_the_cpu(device: Device) -> bool:
    """Where shaders run on the CPU too, that is several times as quick as a pass."""
    return is_software({"renderer": device.gl.info["GL_RENDERER"]})


class GpuPyramid:
    def __init__(self, device: Device, channels: Channels, samples: Samples, tile: SourceTile) -> None:
        self._device, self._windows, self._held, self._corners = device, tile.windows, tile.held, _corners(tile)
        width, height = values.layout_of(samples.values)[0]
        self._texel = Texel(len(channels.indices), "f1" if channels.as_bytes else "f4") if channels.plain else SUMS
        self.partial, self.mipmapped = not tile.windows[0].whole, len(tile.windows) > 1
        for (x, y), window in zip(self._corners[1:], tile.windows[1:], strict=True):
            width, height = max(width, x + window.extent[0]), max(height, y + window.extent[1])
        with device.session:
            self.atlas = device.take((width, height), self._texel)
            self._give_back = weakref.finalize(self, device.give, self.atlas)
            self._fill_level_0(channels, samples)
            for index in range(1, len(tile.windows)):
                self._halve(index, channels.as_bytes)

        self.uniforms: dict[str, Any] = {"source_size": tile.windows[0].size, "last_level": len(tile.windows) - 1}
        self.uniforms["owned_first"], self.uniforms["owned_last"] = _ends(tile.windows[0].ranges)
        self.uniforms["held_first"], self.uniforms["held_last"] = _ends(tile.held)
        if self.mipmapped:
            levels = [self._level(min(index, len(tile.windows) - 1)) for index in range(_MAX_LEVELS)]
            self.uniforms["level_places"] = [level["size"] + level["origin"] for level in levels]
            self.uniforms["level_windows"] = [level["window"] for level in levels]

    def _level(self, index: int) -> dict[str, Any]:
        """The members of pyramid.glsl's Level."""
        (size, ranges), (x, y) = self._windows[index], self._corners[index]
        (first, last), (columns, rows) = _ends(ranges), ranges if index else self._held
        return {"size": size, "origin": (x - columns[0], y - rows[0]), "window": first + last}

    def _fill_level_0(self, channels: Channels, samples: Samples) -> None:
        device, size = self._device, values.layout_of(samples.values)[0]
        dtype = np.uint8 if channels.as_bytes else np.float32
        if not channels.plain:
            self._make_moments(channels, samples, size)
        elif (samples.values.dtype == dtype and self._texel.held == self._texel) or _converts_on_the_cpu(device):
            device.upload(self.atlas, size, self._texel, values.rows_of(samples.values.astype(dtype, copy=False)))
        else:
            self._unpack(samples.values, size, channels.as_bytes)

    def _make_moments(self, channels: Channels, samples: Samples, size: tuple[int, int]) -> None:
        device, stored, sent = self._device, samples.values, values.number_texel(samples.values.dtype, 1)
        defines = values.sample_defines(channels) + values.number_defines(stored.dtype, samples.nodata)
        with ExitStack() as stack:
            textures = {"samples": stack.enter_context(device.scratch(size, sent))}
            device.upload(textures["samples"], size, sent, values.rows_of(stored))
            if samples.weights is not None:
                textures["sample_weights"] = values.uploaded(device, stack, samples.weights)
            device.run(PassSource("arrays/warp/moments", defines, SUMS), self.atlas, size, textures, {}, cost=2)

    def _unpack(self, stored: Array, size: tuple[int, int], as_bytes: bool) -> None:
        device, count = self._device, self._texel.components
        sent = values.number_texel(stored.dtype, self._texel.held.components)
        sent_size = (-(-size[0] * count // sent.components), size[1])
        defines = (("COUNT", str(count)), *values.number_defines(stored.dtype), *flags(BYTES=as_bytes))
        source = PassSource("arrays/warp/unpack", defines, self._texel.held)
        with device.scratch(sent_size, sent) as texture:
            device.upload(texture, sent_size, sent, values.rows_of(stored))
            device.run(source, self.atlas, size, {"samples": texture}, {}, cost=2)

    def _halve(self, index: int, as_bytes: bool) -> None:
        device, texel, (finer, coarser) = self._device, self._texel.held, self._windows[index - 1 : index + 1]
        even = finer.whole and not any(side % 2 for side in finer.size)
        source = PassSource("arrays/warp/halve", flags(EVEN=even, PARTIAL=not even, BYTES=as_bytes), texel)
        uniforms = {f"finer_{member}": value for member, value in self._level(index - 1).items()}
        uniforms["first"] = tuple(held.start for held in coarser.ranges)
        size = (coarser.extent[0], coarser.extent[1])
        stride = images.padded_stride(size[0] * texel.size)
        # A pass may not draw into the texture that it reads, even elsewhere in it.
        with device.scratch(size, texel) as target, device.scratch_buffer(stride * size[1]) as buffer:
            device.run(source, target, size, {"atlas": self.atlas}, uniforms, cost=9)
            rows = BufferRows(buffer, 0, stride)
            device.download(target, size, texel, rows)
            binding = device.bind_for_edit(self.atlas)
            with device.addressing(rows, texel, packing=False) as pointer:
                device.api.TexSubImage2D(binding, 0, *self._corners[index], *size, *texel.format_and_type, pointer)

    def release(self, reuse: bool) -> None:
        if reuse:
            self._give_back()
        elif self._give_back.detach():
            with self._device.session:
                self._device.free(self.atlas)
