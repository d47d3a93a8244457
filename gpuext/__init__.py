"""4:2:2 chroma resampling, phase-angle filtering and anisotropic mip sampling in GLSL."""

import importlib
from typing import TYPE_CHECKING

from gpuext import gl
from gpuext._descriptions.errors import ContextError, Error, GLError, InputError, ShaderError

# The rest is imported on first use, so that `gpuext --help` loads neither NumPy nor moderngl.
_HOMES = {
    "Context": "context",
    "Framebuffer": "gl.framebuffer",
    "Texture": "gl.texture",
    "VideoFrame": "video.frame",
    "resize": "arrays.resize",
    **dict.fromkeys(("warp", "remap"), "arrays.warps"),
    **dict.fromkeys(("PreparedMap", "PreparedSource"), "arrays.prepared"),
    **dict.fromkeys(("glsl", "program"), "gl.shader_source"),
    **dict.fromkeys(("decode", "encode", "repack"), "video.functions"),
    **dict.fromkeys(("decode_stream", "encode_stream", "repack_stream"), "video.streams"),
}

if TYPE_CHECKING:
    from gpuext._api.arrays.prepared import PreparedMap, PreparedSource
    from gpuext._api.arrays.resize import resize
    from gpuext._api.arrays.warps import remap, warp
    from gpuext._api.context import Context
    from gpuext._api.gl.framebuffer import Framebuffer
    from gpuext._api.gl.shader_source import glsl, program
    from gpuext._api.gl.texture import Texture
    from gpuext._api.video.frame import VideoFrame
    from gpuext._api.video.functions import decode, encode, repack
    from gpuext._api.video.streams import decode_stream, encode_stream, repack_stream
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'gpuext' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"gpuext._api.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return list(__all__)


__all__ = [
    "Context",
    "ContextError",
    "Error",
    "Framebuffer",
    "GLError",
    "InputError",
    "PreparedMap",
    "PreparedSource",
    "ShaderError",
    "Texture",
    "VideoFrame",
    "decode",
    "decode_stream",
    "encode",
    "encode_stream",
    "gl",
    "glsl",
    "program",
    "remap",
    "repack",
    "repack_stream",
    "resize",
    "warp",
]
