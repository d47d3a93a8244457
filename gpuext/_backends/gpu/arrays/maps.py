"""A tile of maps on the device, sent as the caller holds them, and what a pass finds of their reach."""

import weakref

import moderngl
import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from gpuext._backends.gpu.arrays.values import flags, rows_of
from gpuext._backends.gpu.device import Device
from gpuext._backends.gpu.pass_source import Defines, PassSource, Texel
from gpuext._descriptions.arrays.geometry import Maps
from gpuext._descriptions.arrays.resampling import Array
from gpuext._descriptions.arrays.warp_tiles import MAP_BLOCK


def _pairs(maps: Maps) -> Array | None:
    """`[y, x, 2]`, if that is how they lie in memory."""
    x, y = maps.x, maps.y
    alike = (x.dtype, x.strides) == (y.dtype, y.strides) and x.strides[1] == 2 * x.itemsize
    if alike and y.ctypes.data == x.ctypes.data + x.itemsize:
        return as_strided(x, (*x.shape, 2), (*x.strides, x.itemsize), writeable=False)
    return None


def _images(maps: Maps) -> tuple[str, list[Array]]:
    """The form that passes/arrays/warp/maps.glsl is to read, and its `[y, x, component]` images."""
    pairs = _pairs(maps)
    if maps.fractions is not None:
        pairs = np.stack([maps.x, maps.y], axis=-1) if pairs is None else pairs
        parts = [pairs, maps.fractions[..., None]]
        return "FIXED_POINT", [part.astype(part.dtype.newbyteorder("="), copy=False) for part in parts]
    form, parts = ("PLANES", [maps.x[..., None], maps.y[..., None]]) if pairs is None else ("PAIRS", [pairs])
    with np.errstate(over="ignore"):
        return form, [part.astype(np.float32, copy=False) for part in parts]


def _points_per_texel(images: list[Array]) -> int:
    """As many as make four floats, if GL can then step through the rows. The survey takes four points at a time."""
    fits = all(image.dtype.kind == "f" and image.shape[1] % 4 == image.strides[0] % 16 == 0 for image in images)
    return 4 // images[0].shape[2] if fits else 1


def _give_back(device: Device, textures: list[moderngl.Texture]) -> None:
    for texture in textures:
        device.give(texture)


class GpuMapTile:
    def __init__(self, device: Device, maps: Maps) -> None:
        self._device, (width, height), (form, images) = device, maps.size, _images(maps)
        self._size, self._taken = (width, height), list[moderngl.Texture]()
        self._give_back = weakref.finalize(self, _give_back, device, self._taken)
        together = _points_per_texel(images)
        with device.session:
            for image in images:
                texel = Texel(together * image.shape[2], "f4" if image.dtype.kind == "f" else "u2")
                self._taken.append(device.take((width // together, height), texel))
                device.upload(self._taken[-1], (width // together, height), texel, rows_of(image))
        self.defines: Defines = (("MAPS", form), ("PER_TEXEL", str(together)))
        self.textures = dict(zip(("map_x", "map_y"), self._taken, strict=False))
        self.uniforms = {"map_size": self._size}

    def _survey(self, bounds: bool) -> NDArray[np.float64]:
        device, (width, height), texel = self._device, MAP_BLOCK, Texel(4 if bounds else 1, "f4")
        size = (-(-self._size[0] // width), -(-self._size[1] // height))
        defines = (*self.defines, ("WIDTH", str(width)), ("HEIGHT", str(height)), *flags(BOUNDS=bounds))
        found = np.empty((size[1], size[0], texel.components), np.float32)
        with device.session, device.scratch(size, texel) as target:
            source = PassSource("arrays/warp/reach", defines, texel)
            device.run(source, target, size, self.textures, self.uniforms, cost=2 * (width + 4) * (height + 1))
            device.download(target, size, texel, rows_of(found))
        return found.astype(np.float64)

    def longest_steps(self) -> NDArray[np.float64]:
        return self._survey(bounds=False)[..., 0]

    def bounds(self) -> NDArray[np.float64]:
        return self._survey(bounds=True)

    def release(self, reuse: bool) -> None:
        if reuse:
            self._give_back()
        elif self._give_back.detach():
            with self._device.session:
                for texture in self._taken:
                    self._device.free(texture)
