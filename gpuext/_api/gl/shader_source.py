"""The GLSL library, for callers' own shaders."""

from typing import Any

import moderngl

from gpuext._backends.gpu.includes import named_compiler_errors, resolve_includes
from gpuext._descriptions.errors import InputError


def glsl(text: str) -> str:
    """The source with each `#include "gpuext/..."` resolved. The caller's lines keep their numbers."""
    if not isinstance(text, str):
        raise InputError(f"text is a {type(text).__name__}; it takes GLSL source as a string")
    return resolve_includes(text)


def program(context: moderngl.Context, **arguments: Any) -> Any:
    """`context.program(**arguments)`, or given `compute_shader` a compute shader, with includes resolved.

    A compiler error is a `ShaderError` that names the library's files and lines.
    """
    resolved: dict[str, Any] = {
        name: glsl(value) if name.endswith("_shader") and value else value for name, value in arguments.items()
    }
    with named_compiler_errors():
        return (
            context.compute_shader(resolved["compute_shader"])
            if "compute_shader" in resolved
            else context.program(**resolved)
        )
