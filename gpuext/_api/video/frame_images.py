"""The images that a resident frame is drawn into or captured from, and the type of their components."""

import sys
from typing import Any

import numpy as np

from gpuext import gl
from gpuext._api.gl.framebuffer import Framebuffer
from gpuext._api.gl.texture import Texture
from gpuext._api.ownership import Owner
from gpuext._descriptions.errors import InputError

_MODERNGL_TYPES = {"f1": "u1", "nu1": "u1", "nu2": "u2", "f2": "f4", "f4": "f4"}


def is_empty(texture: Texture, owner: Owner) -> bool:
    if texture._owner is not owner or texture._dimensions != 2:
        return False
    return 0 in (texture.get(gl.TEXTURE_WIDTH), texture.get(gl.TEXTURE_HEIGHT))


def stored_type(argument: str, image: object, owner: Owner, size: tuple[int, int]) -> np.dtype[Any]:
    if not isinstance(image, Texture | Framebuffer) or image._owner is not owner:
        raise InputError(f"{argument} must be a Texture or Framebuffer of this frame's context")
    image._use()
    level = image._storage.levels.get(0)
    rgba = (gl.RGBA8, gl.RGBA16, gl.RGBA32F)
    if image._dimensions != 2 or level is None or level.size[:2] != size or level.format.token not in rgba:
        raise InputError(f"{argument} must be 2D, {size[0]}x{size[1]}, and RGBA8, RGBA16 or RGBA32F")
    return level.format.word.dtype


def moderngl_type(target: Any, size: tuple[int, int], channels: str) -> np.dtype[Any]:
    moderngl = sys.modules.get("moderngl")  # if it was never imported, the target is none of its objects
    if moderngl is None or not isinstance(target, moderngl.Texture | moderngl.Framebuffer):
        raise InputError(
            f"target is a {type(target).__name__}; it must be a Texture or Framebuffer of this frame's context, "
            "gpuext's or moderngl's"
        )
    if target.size != size:
        raise InputError(f"target is {target.size[0]}x{target.size[1]}, and the frame {size[0]}x{size[1]}")
    images = [target] if isinstance(target, moderngl.Texture) else target.color_attachments
    if images is None:  # a window's, whose format is not known: GL rounds floats to it
        return np.dtype("u1" if channels == "ycbcra" else "f4")
    if len(images) != 1:
        raise InputError(f"target has {len(images)} colour attachments; give one, or the texture itself")
    (image,) = images
    if image.depth or image.components < 3 or image.dtype not in _MODERNGL_TYPES:
        raise InputError(
            f"target has {image.components} component(s) of dtype {image.dtype!r}; "
            f"it takes 3 or 4 of {', '.join(_MODERNGL_TYPES)}"
        )
    if image is target and image.samples:
        raise InputError("target is a multisample texture; give a framebuffer that holds it")
    return np.dtype(_MODERNGL_TYPES[image.dtype])
