"""TexImage, TexSubImage, GetTexImage, TexParameter, and sampling."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from gpuext import gl
from gpuext._api.gl.client import checked_position, checked_size, source_rows
from gpuext._api.gl.images import ORIGIN, Images
from gpuext._api.ownership import Owner
from gpuext._backends.protocol import Floats
from gpuext._descriptions.errors import GLError, InputError, look_up_token, whole_numbers
from gpuext._descriptions.gl.formats import INTERNAL_FORMATS
from gpuext._descriptions.gl.pixel_store import PixelStore
from gpuext._descriptions.gl.sampler import (
    TEXTURE_PARAMETERS,
    Level,
    Sampler,
    base_level,
    chain_levels,
    checked_parameter,
    resolve_sampler,
)
from gpuext._descriptions.layout import Bytes

if TYPE_CHECKING:
    import moderngl as mgl

_DIMENSIONS = {gl.TEXTURE_1D: 1, gl.TEXTURE_2D: 2, gl.TEXTURE_3D: 3}
_LEVEL_PARAMETERS = (gl.TEXTURE_WIDTH, gl.TEXTURE_HEIGHT, gl.TEXTURE_DEPTH, gl.TEXTURE_INTERNAL_FORMAT)
_MAX_LEVEL_BYTES = 1 << 30  # also keeps the sums of passes/shrink.glsl inside 32 bits


class Texture(Images):
    """A 1D, 2D or 3D texture with GL 1.2.1's initial state. Make one with `Context.texture`."""

    def __init__(self, owner: Owner, store: dict[str, PixelStore], target: int) -> None:
        super().__init__(owner, store, look_up_token("target", target, _DIMENSIONS))
        self._state = {pname: parameter.initial for pname, parameter in TEXTURE_PARAMETERS.items()}

    @property
    def moderngl(self) -> "mgl.Texture | mgl.Texture3D | None":
        """The texture itself, with its context made current; None on a back end without GL.

        It takes the filters, wrap modes, border colour, and LOD and level limits set with `parameter`. A 1D
        texture is one texel high. Giving level 0 a new size or format replaces this object.
        """
        self._use()
        return self._storage.share_texture()

    def image(
        self,
        size: Sequence[int] | int,
        format: int,
        type: int,
        data: Any,
        *,
        level: int = 0,
        internal_format: int = gl.RGBA8,
    ) -> None:
        """glTexImage of mip `level`, stored as `internal_format`. With `data=None` the level is zero."""
        level = self._checked_level(level)
        stored = look_up_token("internal_format", internal_format, INTERNAL_FORMATS)
        image = Level(checked_size(size, self._dimensions, self._max_size() >> level), stored)
        if math.prod(image.size) * stored.texel_bytes > _MAX_LEVEL_BYTES:
            raise GLError(gl.INVALID_VALUE, f"{image.describe(self._dimensions)} is past the limit of 1 GiB a level")
        client = self._rectangle("UNPACK", image.size, format, type)
        rows = None if data is None else source_rows(client, data)
        with self._changing(several_writes=self._regenerates(level)):
            self._storage.define(level, image, clear=rows is None)
            if rows is not None:
                self._unpack(client, rows, level, ORIGIN, image.size)
            self._changed(level)

    def sub_image(
        self, size: Sequence[int] | int, format: int, type: int, data: Any, *, at: Sequence[int] | int, level: int = 0
    ) -> None:
        """glTexSubImage of the box whose corner is `at`, in mip `level`."""
        image = self._defined(level)
        client = self._rectangle("UNPACK", checked_size(size, self._dimensions, self._max_size()), format, type)
        start = checked_position(at, self._dimensions)
        if min(start) < 0 or (np.add(start, client.size) > image.size).any():
            extent = image.describe(self._dimensions)
            raise GLError(gl.INVALID_VALUE, f"size {size} at {at} does not lie inside level {level}, which is {extent}")
        rows = source_rows(client, data)
        with self._changing(several_writes=self._regenerates(level)):
            self._unpack(client, rows, level, start, client.size)
            self._changed(level)

    def get_image(self, format: int, type: int, *, level: int = 0, out: Any = None) -> Bytes:
        """glGetTexImage of mip `level`. Returns client memory as flat bytes: `out` if that is given."""
        client = self._rectangle("PACK", self._defined(level).size, format, type)
        return self._pack(client, out, level, ORIGIN, reads_pixels=False)

    def generate_mipmaps(self) -> None:
        """Makes each level after the base, up to TEXTURE_MAX_LEVEL, as the box mean of the one before."""
        base = base_level(self._state, self._levels())
        with self._changing(several_writes=True):
            for steps, level in enumerate(chain_levels(self._state, base)[1:], 1):
                self._storage.define(level, base.below(steps), clear=False)
                self._storage.shrink(level - 1)

    def parameter(self, pname: int, value: Any) -> None:
        """glTexParameter. As in its vector forms, one `value` may come as a sequence of one."""
        self._use()
        checked = checked_parameter(pname, value)
        self._storage.set_parameter(pname, checked)
        self._state[pname] = checked

    def get(self, pname: int, *, level: int = 0) -> Any:
        """glGetTexParameter, or glGetTexLevelParameter for a `level`'s size and internal format."""
        level = self._checked_level(level)
        image = self._storage.levels.get(level)
        of_level = (0, 0, 0, gl.RGBA8) if image is None else (*image.size, image.format.token)
        return look_up_token("pname", pname, self._state | dict(zip(_LEVEL_PARAMETERS, of_level, strict=True)))

    def sample(self, coords: ArrayLike, ddx: ArrayLike | None = None, ddy: ArrayLike | None = None) -> Floats:
        """Looks up normalised `(..., dimensions)` coordinates, and returns float32 `(..., 4)`.

        `ddx` and `ddy`, zero if absent, are the change in `coords` across one pixel, and broadcast against them.
        """
        sampler = self._sampler()
        given = {"coords": coords, "ddx": ddx, "ddy": ddy}
        vectors = [self._vectors(name, value) for name, value in given.items()]
        try:
            vectors = list(np.broadcast_arrays(*vectors))
        except ValueError:
            shapes = ", ".join(str(vector.shape) for vector in vectors)
            raise InputError(f"coords, ddx and ddy have shapes {shapes}, which do not broadcast") from None
        flat = (vector.reshape(-1, self._dimensions) for vector in vectors)
        return self._storage.sample(sampler, *flat).reshape(*vectors[0].shape[:-1], 4)

    def bind(self, program: "mgl.Program | mgl.ComputeShader", name: str, *, unit: int | None = None) -> None:
        """Sets the sampler `name` and the `gpuext_TextureState` `name_state` of a program that includes texture.glsl.

        Call it again after changing the texture, or using the unit for something else. Unless `unit` is given,
        each name in a program has its own, counted from the driver's highest.
        """
        self._storage.bind(self._sampler(), program, name, unit)

    def _vectors(self, argument: str, value: ArrayLike | None) -> Floats:
        if value is None and argument != "coords":
            return np.zeros(self._dimensions, np.float32)
        wanted = f"it takes numbers shaped (..., {self._dimensions})"
        try:
            array = np.asarray(value)
        except ValueError:
            raise InputError(f"{argument} has rows of unequal length; {wanted}") from None
        if array.dtype.kind not in "fiu" or array.shape[-1:] != (self._dimensions,):
            raise InputError(f"{argument} is {array.dtype} {array.shape}; {wanted}")
        with np.errstate(over="ignore"):
            return array.astype(np.float32, copy=False)

    def _levels(self) -> dict[int, Level]:
        self._use()
        return self._storage.levels

    def _sampler(self) -> Sampler:
        return resolve_sampler(self._state, self._levels(), self._dimensions, self._owner.printed)

    def _max_size(self) -> int:
        backend = self._use()
        return backend.max_3d_size if self._dimensions == 3 else backend.max_size

    def _checked_level(self, level: Any) -> int:
        levels = range(self._max_size().bit_length())
        if whole_numbers([level]) is None or level not in levels:
            raise GLError(gl.INVALID_VALUE, f"level is {level!r}; it takes 0 to {levels[-1]}")
        return int(level)

    def _defined(self, level: int) -> Level:
        if self._checked_level(level) not in self._storage.levels:
            raise GLError(gl.INVALID_OPERATION, f"level {level} has no image; give it one with image()")
        return self._storage.levels[level]

    def _regenerates(self, level: int) -> bool:
        return bool(self._state[gl.GENERATE_MIPMAP] and level == self._state[gl.TEXTURE_BASE_LEVEL])

    def _changed(self, level: int) -> None:
        if self._regenerates(level) and 0 not in self._storage.levels[level].size:
            self.generate_mipmaps()
