"""The GLSL library, for callers' own shaders."""

from typing import Any

import moderngl

from gpuext._api.context import Context
from gpuext._backends.gpu.includes import resolve_includes
from gpuext._backends.gpu.programs import compiled
from gpuext._descriptions.errors import ContextError, InputError


def glsl(text: str) -> str:
    """The source with each `#include "gpuext/..."` resolved. The caller's lines keep their numbers."""
    if not isinstance(text, str):
        raise InputError(f"text is a {type(text).__name__}; it takes GLSL source as a string")
    return resolve_includes(text)


def program(context: "moderngl.Context | Context", **arguments: Any) -> Any:
    """`context.program(**arguments)`, or given `compute_shader` a compute shader, with includes resolved.

    `context` is moderngl's or gpuext's. A compiler error is a `ShaderError` that names the library's files and
    lines. Ctrl-C waits for the compiler, where it would crash moderngl.
    """
    gl_context = context.moderngl if isinstance(context, Context) else context
    if gl_context is None and isinstance(context, Context):
        raise ContextError(f"a program needs a shader back end, and this context's is {context.backend}")
    if not isinstance(gl_context, moderngl.Context):
        raise InputError(f"context is a {type(context).__name__}; it takes a moderngl.Context or a gpuext.Context")
    resolved = {name: glsl(value) if name.endswith("_shader") and value else value for name, value in arguments.items()}
    return compiled(gl_context, **resolved)
