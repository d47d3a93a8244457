"""The source of a pass, as a fragment or a compute shader, and the texels that passes read and write."""

import re
from typing import NamedTuple

from gpuext import gl
from gpuext._backends.gpu import raw_gl
from gpuext._backends.gpu.includes import library, resolve_includes

Defines = tuple[tuple[str, str], ...]

# By moderngl dtype: GL type, bytes, and the ending of the image format's name.
_ELEMENTS = {
    "u1": (gl.UNSIGNED_BYTE, 1, "8ui"),
    "u2": (gl.UNSIGNED_SHORT, 2, "16ui"),
    "u4": (gl.UNSIGNED_INT, 4, "32ui"),
    "f1": (gl.UNSIGNED_BYTE, 1, "8"),
    "nu2": (gl.UNSIGNED_SHORT, 2, "16"),
    "f4": (gl.FLOAT, 4, "32f"),
}
_INTEGER_FORMATS = (raw_gl.RED_INTEGER, raw_gl.RG_INTEGER, raw_gl.RGB_INTEGER, raw_gl.RGBA_INTEGER)
_FORMATS = (gl.RED, raw_gl.RG, gl.RGB, gl.RGBA)


class Texel(NamedTuple):
    """A texel as it is in memory. One of three components is held in a texture of four."""

    components: int
    dtype: str

    @property
    def size(self) -> int:
        return self.components * _ELEMENTS[self.dtype][1]

    @property
    def held(self) -> "Texel":
        return Texel(4, self.dtype) if self.components == 3 else self

    @property
    def unsigned(self) -> bool:
        return self.dtype[0] == "u"

    @property
    def format_and_type(self) -> tuple[int, int]:
        return (_INTEGER_FORMATS if self.unsigned else _FORMATS)[self.components - 1], _ELEMENTS[self.dtype][0]


class PassSource(NamedTuple):
    """A file of shaders/passes, the macros it is built with, and the texel that it writes."""

    name: str
    defines: Defines
    target: Texel

    def text(self, compute: bool) -> str:
        prefix = "u" if self.target.unsigned else ""
        image_format = "rgba"[: self.target.held.components] + _ELEMENTS[self.target.dtype][2]
        entry: Defines = (("TARGET_TEXEL", f"{prefix}vec4"), ("FLAT", "uniform" if compute else "flat in"))
        if compute:
            entry += (("COMPUTE", ""), ("TARGET_IMAGE", f"{prefix}image2D"), ("TARGET_FORMAT", image_format))
        macros = "".join(f"#define {name} {value}\n" for name, value in (*entry, *self.defines))
        version = 430 if compute else 330
        return resolve_includes(f'#version {version} core\n{macros}#include "gpuext/passes/{self.name}.glsl"\n')


def uniform_behind(name: str) -> str:
    """The vertex shader's uniform that feeds a FLAT value of a fragment pass."""
    return f"{name}_source"


def vertex_text(fragment: str) -> str:
    """The vertex shader that goes with a fragment pass."""
    declared = dict.fromkeys(re.findall(r"^FLAT (\w+) (\w+);", fragment, re.MULTILINE))
    calls = " ".join(f"F({type}, {name}, {uniform_behind(name)})" for type, name in declared)
    return library()["gpuext/passes/cover.vert"].replace("\n", f"\n#define FLAT_VALUES(F) {calls}\n", 1)
