"""Sets aside a caller's GL state for the length of a call, and puts it back."""

from collections.abc import Callable, Sequence
from functools import partial

import moderngl

from gpuext import gl
from gpuext._backends.gpu import raw_gl
from gpuext._backends.gpu.raw_gl import NativeGL

# Depth and stencil tests are absent: they always pass on our framebuffers, which have neither buffer.
_INDEXED_SWITCHES = (0x0BE2,)  # BLEND, of draw buffer 0
_SWITCHES = (
    0x0B41,  # POLYGON_SMOOTH
    0x0B44,  # CULL_FACE
    0x0BD0,  # DITHER
    0x0BF2,  # COLOR_LOGIC_OP
    0x0C11,  # SCISSOR_TEST
    0x8C89,  # RASTERIZER_DISCARD
    *range(0x3000, 0x3008),  # CLIP_DISTANCE0 to 7
)
# The compatibility profile's own.
_LEGACY_SWITCHES = (0x0B42, 0x0BC0)  # POLYGON_STIPPLE, ALPHA_TEST
_PIXEL_TRANSFER = {
    0x0D10: 0.0,  # MAP_COLOR
    **dict.fromkeys((0x0D14, 0x0D18, 0x0D1A, 0x0D1C), 1.0),  # RED_SCALE to ALPHA_SCALE
    **dict.fromkeys((0x0D15, 0x0D19, 0x0D1B, 0x0D1D), 0.0),  # RED_BIAS to ALPHA_BIAS
}
_ZERO_STORE = (
    gl.UNPACK_SWAP_BYTES, gl.UNPACK_SKIP_ROWS, gl.UNPACK_SKIP_PIXELS, gl.UNPACK_SKIP_IMAGES,
    gl.UNPACK_IMAGE_HEIGHT, gl.UNPACK_ROW_LENGTH,
    gl.PACK_SWAP_BYTES, gl.PACK_SKIP_ROWS, gl.PACK_SKIP_PIXELS, gl.PACK_SKIP_IMAGES,
    gl.PACK_IMAGE_HEIGHT, gl.PACK_ROW_LENGTH,
)  # fmt: skip
_STORE = dict.fromkeys(_ZERO_STORE, 0) | {gl.UNPACK_ALIGNMENT: 1, gl.PACK_ALIGNMENT: 1}
_FRAMEBUFFER_BINDINGS = {
    raw_gl.DRAW_FRAMEBUFFER: raw_gl.DRAW_FRAMEBUFFER_BINDING,
    raw_gl.READ_FRAMEBUFFER: raw_gl.READ_FRAMEBUFFER_BINDING,
}
_TEXTURE_BINDINGS = (
    (moderngl.Texture, gl.TEXTURE_2D, raw_gl.TEXTURE_BINDING_2D),
    (moderngl.Texture3D, gl.TEXTURE_3D, raw_gl.TEXTURE_BINDING_3D),
)
_IMAGE_BINDING = range(0x8F3A, 0x8F3F)  # IMAGE_BINDING_NAME, _LEVEL, _LAYERED, _LAYER, _ACCESS
_IMAGE_BINDING_FORMAT = 0x906E


class BorrowedState:
    """On creation, puts everything that could spoil a pass in its neutral state. `restore` undoes that."""

    def __init__(self, api: NativeGL, uses_images: bool) -> None:
        self._api = api
        self._undo: list[Callable[[], object]] = []
        self._units: set[int] = set()
        self._deleted: set[tuple[type, int]] = set()
        self._program = api.integer(raw_gl.CURRENT_PROGRAM)
        get, later, rebind = api.integer, self._later, self._rebind

        later(api.ActiveTexture, get(raw_gl.ACTIVE_TEXTURE))
        rebind(moderngl.VertexArray, get(raw_gl.VERTEX_ARRAY_BINDING), api.BindVertexArray)
        for target, pname in _FRAMEBUFFER_BINDINGS.items():
            rebind(moderngl.Framebuffer, get(pname), partial(api.BindFramebuffer, target))
        later(api.Viewport, *api.four_integers(raw_gl.VIEWPORT))
        if uses_images:
            image, *view = (get(pname, 0) for pname in (*_IMAGE_BINDING, _IMAGE_BINDING_FORMAT))
            rebind(moderngl.Texture, image, lambda name: api.BindImageTexture(0, name, *view))

        for switch in filter(api.IsEnabled, _SWITCHES + _LEGACY_SWITCHES * api.compatibility):
            later(api.Enable, switch)
            api.Disable(switch)
        for switch in filter(api.IsEnabled, _INDEXED_SWITCHES):
            later(api.Enablei, switch, 0)
            api.Disablei(switch, 0)
        for pname, neutral in _STORE.items():
            self._set(api.PixelStorei, pname, [get(pname)], [neutral])
        self._set(api.BindBuffer, raw_gl.PIXEL_PACK_BUFFER, [get(raw_gl.PIXEL_PACK_BUFFER_BINDING)], [0])
        self._set(api.BindBuffer, raw_gl.PIXEL_UNPACK_BUFFER, [get(raw_gl.PIXEL_UNPACK_BUFFER_BINDING)], [0])
        self._set(api.ColorMaski, 0, api.four_integers(raw_gl.COLOR_WRITEMASK), [1, 1, 1, 1])
        self._set(api.ClampColor, raw_gl.CLAMP_READ_COLOR, [get(raw_gl.CLAMP_READ_COLOR)], [raw_gl.FIXED_ONLY])
        if api.compatibility:
            self._neutralise_legacy_state()
        else:
            self._set(api.PolygonMode, raw_gl.FRONT_AND_BACK, [get(raw_gl.POLYGON_MODE)], [raw_gl.FILL])

    def _neutralise_legacy_state(self) -> None:
        api, clamp = self._api, raw_gl.CLAMP_FRAGMENT_COLOR
        for pname, neutral in _PIXEL_TRANSFER.items():
            self._set(api.PixelTransferf, pname, [api.number(pname)], [neutral])
        self._set(api.ClampColor, clamp, [api.integer(clamp)], [raw_gl.FIXED_ONLY])
        for face, mode in zip((raw_gl.FRONT, raw_gl.BACK), api.four_integers(raw_gl.POLYGON_MODE), strict=False):
            self._set(api.PolygonMode, face, [mode], [raw_gl.FILL])

    def _later(self, function: Callable[..., int], *arguments: float) -> None:
        self._undo.append(partial(function, *arguments))

    def _rebind(self, kind: type, name: int, bind: Callable[[int], int]) -> None:
        self._undo.append(lambda: bind(0 if (kind, name) in self._deleted else name))

    def forget(self, kind: type, name: int) -> None:
        """What was found bound may be ours. Binding it again after deleting it would be a GL error."""
        self._deleted.add((kind, name))

    def _set(self, function: Callable[..., int], target: int, found: Sequence[float], neutral: Sequence[float]) -> None:
        if found != neutral:
            self._later(function, target, *found)
            function(target, *neutral)

    def borrow_unit(self, unit: int) -> None:
        if unit in self._units:
            return
        self._units.add(unit)
        api = self._api
        api.ActiveTexture(raw_gl.TEXTURE0 + unit)
        for kind, target, pname in _TEXTURE_BINDINGS:
            self._rebind(kind, api.integer(pname), partial(api.BindTexture, target))
        self._later(api.ActiveTexture, raw_gl.TEXTURE0 + unit)
        self._set(api.BindSampler, unit, [api.integer(raw_gl.SAMPLER_BINDING)], [0])

    def restore(self) -> None:
        for undo in reversed(self._undo):
            undo()
        # A program that the caller deleted while in use ceased to exist when ours replaced it.
        self._api.UseProgram(self._program if self._api.IsProgram(self._program) else 0)
