"""Compiles shaders, and keeps the programs of passes."""

import os
import sys
import zlib
from collections import OrderedDict
from pathlib import Path
from typing import Any, NamedTuple

import moderngl

from gpuext._backends.gpu.includes import named_compiler_errors
from gpuext._backends.gpu.pass_source import PassSource, vertex_text
from gpuext._backends.gpu.session import Session
from gpuext._signals import held_signals

_KEPT_PROGRAMS = 256


class Program(NamedTuple):
    shader: moderngl.Program | moderngl.ComputeShader
    triangle: moderngl.VertexArray | None
    values: dict[str, Any]
    """What each uniform was last set to."""


def compiled(context: moderngl.Context, **arguments: Any) -> Any:
    """`context.program(**arguments)`, or given `compute_shader` a compute shader."""
    # moderngl's C code calls Python for each uniform, and crashes if a signal's handler raises there.
    with held_signals(), named_compiler_errors():
        if "compute_shader" in arguments:
            return context.compute_shader(arguments["compute_shader"])
        return context.program(**arguments)


def _dump(name: str, stage: str, text: str) -> None:
    """For contributors: see docs/glsl.md."""
    place = os.environ.get("GPUEXT_DUMP_PASSES")
    if not place:
        return
    file = f"{name.replace('/', '-')}-{zlib.crc32(text.encode()):08x}.{stage}"
    if place == "-":
        print(f"// {file}\n{text}", file=sys.stderr)
    else:
        Path(place).mkdir(parents=True, exist_ok=True)
        Path(place, file).write_text(text, "utf-8")


class Programs:
    """Those most lately used. Needs `with session:`."""

    def __init__(self, session: Session, compute: bool) -> None:
        self._session, self._compute = session, compute
        self._kept: OrderedDict[PassSource, Program] = OrderedDict()

    def __getitem__(self, source: PassSource) -> Program:
        if source in self._kept:
            self._kept.move_to_end(source)
        else:
            if len(self._kept) >= _KEPT_PROGRAMS:
                _, oldest = self._kept.popitem(last=False)
                for item in filter(None, (oldest.triangle, oldest.shader)):
                    self._session.free(item)
            self._kept[source] = self._build(source)
        return self._kept[source]

    def _build(self, source: PassSource) -> Program:
        context, keep = self._session.gl, self._session.objects.keep
        text = source.text(self._compute)
        _dump(source.name, "comp" if self._compute else "frag", text)
        if self._compute:
            return Program(keep(compiled(context, compute_shader=text)), None, {})
        shader = keep(compiled(context, vertex_shader=vertex_text(text), fragment_shader=text))
        return Program(shader, keep(context.vertex_array(shader, [])), {})
