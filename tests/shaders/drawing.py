"""Draws one expression of a user's own fragment shader."""

import numpy as np

import gpuext

COVER = """#version 330
void main() { gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0); }"""


def program_for(context, include, declarations, expression):
    source = f"""#version 330
        #include "gpuext/{include}"
        {declarations}
        out vec4 colour;
        void main() {{ vec2 at = gl_FragCoord.xy; colour = {expression}; }}"""
    return context.program(COVER, gpuext.glsl(source))


def draw(context, program, size):
    target = context.framebuffer(context.texture(size, 4, dtype="f4"))
    target.use()
    context.vertex_array(program, []).render(vertices=3)
    return np.frombuffer(target.read(components=4, dtype="f4"), np.float32).reshape(*size[::-1], 4)
