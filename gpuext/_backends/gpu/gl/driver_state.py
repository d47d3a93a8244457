"""The driver's own parameters of a texture, which matter once a caller has its moderngl object."""

import ctypes
from collections.abc import Iterable
from typing import Any

import moderngl

from gpuext import gl
from gpuext._backends.gpu import raw_gl
from gpuext._backends.gpu.device import AnyTexture, Device
from gpuext._descriptions.gl.sampler import TEXTURE_PARAMETERS, WRAP_AXES

_PLAIN_FILTERS = (gl.NEAREST, gl.LINEAR)
# What stands in for a value that a core context lacks. Unlike LINEAR, NEAREST invents no angle.
_NEAREST_EQUIVALENTS = {gl.PHASE_SGIX: gl.NEAREST, gl.CLAMP: gl.CLAMP_TO_EDGE}
_IDENTITY_SWIZZLE = [gl.RED, gl.GREEN, gl.BLUE, gl.ALPHA]


def is_fetchable(device: Device, texture: AnyTexture) -> bool:
    """Whether texelFetch gives level 0 as it is stored. Under a mipmap filter that would need a complete chain."""
    target, values = device.bind_for_edit(texture), (ctypes.c_int * 4)()

    def ask(pname: int) -> list[int]:
        device.api.GetTexParameteriv(target, pname, values)
        return list(values)

    return (
        ask(gl.TEXTURE_MIN_FILTER)[0] in _PLAIN_FILTERS
        and ask(gl.TEXTURE_BASE_LEVEL)[0] == 0
        and ask(raw_gl.TEXTURE_SWIZZLE_RGBA) == _IDENTITY_SWIZZLE
    )


class DriverState:
    """A texture's parameters, and their copy in the driver. What a caller has set there stays until they set ours."""

    def __init__(self, device: Device) -> None:
        self.values: dict[int, Any] = {pname: parameter.initial for pname, parameter in TEXTURE_PARAMETERS.items()}
        self._device = device
        self._minify: int | None = None
        """The filter last given to the driver."""

    def apply(self, texture: AnyTexture, pnames: Iterable[int]) -> None:
        for pname in pnames:
            self._apply(texture, pname, self.values[pname])
        self.follow_levels(texture)

    def follow_levels(self, texture: AnyTexture) -> None:
        """A mipmap filter waits for its levels: without them the driver would give black, and no error."""
        if texture.filter[0] == self._minify:
            self._apply(texture, gl.TEXTURE_MIN_FILTER, self.values[gl.TEXTURE_MIN_FILTER])

    def _apply(self, texture: AnyTexture, pname: int, value: Any) -> None:
        api, target = self._device.api, self._device.bind_for_edit(texture)
        # Where moderngl keeps a record of a parameter, it is set through moderngl.
        if pname == gl.TEXTURE_MIN_FILTER:
            minify = _NEAREST_EQUIVALENTS.get(value, value)
            self._minify = minify if minify in _PLAIN_FILTERS or self._has_mipmaps(target) else gl.LINEAR
            texture.filter = (self._minify, texture.filter[1])
        elif pname == gl.TEXTURE_MAG_FILTER:
            texture.filter = (texture.filter[0], _NEAREST_EQUIVALENTS.get(value, value))
        elif pname in WRAP_AXES:
            if pname != gl.TEXTURE_WRAP_R or isinstance(texture, moderngl.Texture3D):
                setattr(texture, f"repeat_{'xyz'[WRAP_AXES.index(pname)]}", value == gl.REPEAT)
                api.TexParameteri(target, pname, _NEAREST_EQUIVALENTS.get(value, value))
        elif pname in (gl.TEXTURE_BASE_LEVEL, gl.TEXTURE_MAX_LEVEL):
            api.TexParameteri(target, pname, value)
        elif pname in (gl.TEXTURE_MIN_LOD, gl.TEXTURE_MAX_LOD):
            api.TexParameterfv(target, pname, (ctypes.c_float * 1)(value))
        elif pname == gl.TEXTURE_BORDER_COLOR:
            api.TexParameterfv(target, pname, (ctypes.c_float * 4)(*value))

    def _has_mipmaps(self, target: int) -> bool:
        """Asks the driver, since the caller may have built them through moderngl."""
        api, answer = self._device.api, ctypes.c_int()
        first, last = self.values[gl.TEXTURE_BASE_LEVEL], self.values[gl.TEXTURE_MAX_LEVEL]
        limit = self._device.max_3d_size if target == gl.TEXTURE_3D else self._device.max_size

        def shape(level: int) -> list[int]:
            found = []
            for pname in (gl.TEXTURE_INTERNAL_FORMAT, gl.TEXTURE_WIDTH, gl.TEXTURE_HEIGHT, gl.TEXTURE_DEPTH):
                api.GetTexLevelParameteriv(target, level, pname, ctypes.byref(answer))
                found.append(answer.value)
            return found

        if first > min(last, limit.bit_length() - 1):
            return False
        format, *size = shape(first)
        steps = range(1, min(max(size).bit_length(), last - first + 1))
        return all(shape(first + step) == [format, *(max(1, side >> step) for side in size)] for step in steps)
