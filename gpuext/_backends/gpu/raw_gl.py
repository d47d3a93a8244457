"""The GL calls that moderngl lacks: state queries, pixel-store state, mip levels, and reads at a stride."""

import ctypes
import sys
from collections.abc import Callable
from typing import Any

import moderngl

ACTIVE_TEXTURE = 0x84E0
BACK = 0x0405
CLAMP_FRAGMENT_COLOR = 0x891B
CLAMP_READ_COLOR = 0x891C
COLOR_ATTACHMENT0 = 0x8CE0
COLOR_WRITEMASK = 0x0C23
CONTEXT_CORE_PROFILE_BIT = 0x1
CONTEXT_PROFILE_MASK = 0x9126
CURRENT_PROGRAM = 0x8B8D
DRAW_FRAMEBUFFER = 0x8CA9
DRAW_FRAMEBUFFER_BINDING = 0x8CA6
FILL = 0x1B02
FIXED_ONLY = 0x891D
FRAMEBUFFER_COMPLETE = 0x8CD5
FRONT = 0x0404
FRONT_AND_BACK = 0x0408
PIXEL_PACK_BUFFER = 0x88EB
PIXEL_PACK_BUFFER_BINDING = 0x88ED
PIXEL_UNPACK_BUFFER = 0x88EC
PIXEL_UNPACK_BUFFER_BINDING = 0x88EF
POLYGON_MODE = 0x0B40
READ_FRAMEBUFFER = 0x8CA8
READ_FRAMEBUFFER_BINDING = 0x8CAA
RED_INTEGER = 0x8D94
RG = 0x8227
RG_INTEGER = 0x8228
RGB_INTEGER = 0x8D98
RGBA_INTEGER = 0x8D99
SAMPLER_BINDING = 0x8919
TEXTURE0 = 0x84C0
TEXTURE_BINDING_2D = 0x8069
TEXTURE_BINDING_3D = 0x806A
TEXTURE_SWIZZLE_RGBA = 0x8E46
VERTEX_ARRAY_BINDING = 0x85B5
VIEWPORT = 0x0BA2

# Arguments: i a 32-bit integer or enum, b a boolean, f a float, p a pointer. A result, if any, follows the colon.
_SIGNATURES = {
    "ActiveTexture": "i",
    "BindBuffer": "ii",
    "BindFramebuffer": "ii",
    "BindImageTexture": "iiibiii",
    "BindSampler": "ii",
    "BindTexture": "ii",
    "BindVertexArray": "i",
    "CheckFramebufferStatus": "i:i",
    "ClampColor": "ii",
    "ColorMaski": "ibbbb",
    "DeleteFramebuffers": "ip",
    "DeleteSamplers": "ip",
    "Disable": "i",
    "Disablei": "ii",
    "Enable": "i",
    "Enablei": "ii",
    "Flush": "",
    "FramebufferTexture2D": "iiiii",
    "GenFramebuffers": "ip",
    "GenSamplers": "ip",
    "GetError": ":i",
    "GetFloatv": "ip",
    "GetIntegeri_v": "iip",
    "GetIntegerv": "ip",
    "GetSamplerParameteriv": "iip",
    "GetTexImage": "iiiip",
    "GetTexLevelParameteriv": "iiip",
    "GetTexParameteriv": "iip",
    "IsEnabled": "i:b",
    "IsProgram": "i:b",
    "IsSampler": "i:b",
    "PixelStorei": "ii",
    "PixelTransferf": "if",
    "PolygonMode": "ii",
    "ReadPixels": "iiiiiip",
    "SamplerParameteri": "iii",
    "TexImage2D": "iiiiiiiip",
    "TexImage3D": "iiiiiiiiip",
    "TexParameterfv": "iip",
    "TexParameteri": "iii",
    "TexSubImage2D": "iiiiiiiip",
    "TexSubImage3D": "iiiiiiiiiip",
    "UseProgram": "i",
    "Viewport": "iiii",
}
_TYPES: dict[str, Any] = {"i": ctypes.c_int, "b": ctypes.c_ubyte, "f": ctypes.c_float, "p": ctypes.c_void_p, "": None}
_PROTOTYPE = vars(ctypes)["WINFUNCTYPE" if sys.platform == "win32" else "CFUNCTYPE"]


class NativeGL:
    """`api.Viewport(...)` is glViewport of the context, which must be current."""

    def __init__(self, context: moderngl.Context) -> None:
        # The loader that moderngl itself used: the only one sure to match the context.
        self._load = context.mglo._context.load_opengl_function
        self._answer = (ctypes.c_int * 4)()
        self.compatibility = not self.integer(CONTEXT_PROFILE_MASK) & CONTEXT_CORE_PROFILE_BIT

    def __getattr__(self, name: str) -> Callable[..., int]:
        if name not in _SIGNATURES:
            raise AttributeError(name)
        arguments, _, result = _SIGNATURES[name].partition(":")
        prototype = _PROTOTYPE(_TYPES[result], *(_TYPES[letter] for letter in arguments))
        function: Callable[..., int] = prototype(self._load(f"gl{name}"))
        setattr(self, name, function)
        return function

    def integer(self, pname: int, index: int | None = None) -> int:
        if index is None:
            self.GetIntegerv(pname, self._answer)
        else:
            self.GetIntegeri_v(pname, index, self._answer)
        return int(self._answer[0])

    def number(self, pname: int) -> float:
        answer = ctypes.c_float()
        self.GetFloatv(pname, ctypes.byref(answer))
        return answer.value

    def four_integers(self, pname: int) -> list[int]:
        self.GetIntegerv(pname, self._answer)
        return list(self._answer)
