"""`Texture.moderngl`: what we set reaches it, and what the caller sets or draws there does no harm."""

import ctypes

import moderngl
import numpy as np
import pytest

import gpuext
from gpuext import gl
from tests.backends import SHADER_BACKENDS
from tests.shaders.drawing import draw, program_for

RGBA8 = (gl.RGBA, gl.UNSIGNED_BYTE)
TEXELS = bytes([0, 40, 80, 255] * 2 + [20, 60, 100, 255] * 2)
MEAN = [10, 50, 90, 255]


@pytest.fixture(params=SHADER_BACKENDS)
def texture(request, own_gl):
    with gpuext.Context(request.param, adopt=own_gl) as ctx:
        texture = ctx.texture()
        texture.image((2, 2), *RGBA8, TEXELS)
        yield texture
    assert own_gl.error == "GL_NO_ERROR"


def driver_value(texture, pname):
    values = (ctypes.c_float * 4)()
    texture.moderngl.use(0)
    ctypes.CDLL("libGL.so.1").glGetTexParameterfv(gl.TEXTURE_2D, pname, values)
    return tuple(values) if pname == gl.TEXTURE_BORDER_COLOR else values[0]


def set_base_level(theirs):
    theirs.use(0)
    ctypes.CDLL("libGL.so.1").glTexParameteri(gl.TEXTURE_2D, gl.TEXTURE_BASE_LEVEL, 1)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda theirs: setattr(theirs, "filter", (moderngl.LINEAR_MIPMAP_NEAREST, moderngl.LINEAR)),
        lambda theirs: setattr(theirs, "swizzle", "BG0R"),
        set_base_level,
    ],
    ids=["filter", "swizzle", "base level"],
)
def test_our_passes_ignore_what_is_set_there_and_leave_it(texture, spoil):
    texture.parameter(gl.TEXTURE_MIN_FILTER, gl.NEAREST)
    spoil(theirs := texture.moderngl)
    settings = (theirs.filter, theirs.swizzle)
    assert (255 * texture.sample([0.25, 0.25])).round().tolist() == list(TEXELS[:4])
    texture.generate_mipmaps()
    assert texture.get_image(*RGBA8, level=1).tolist() == MEAN
    assert (theirs.filter, theirs.swizzle) == settings


def test_a_write_through_it_reaches_mipmapped_lookups(texture):
    texture.generate_mipmaps()
    theirs = texture.moderngl
    for value in (255, 0):
        theirs.write(bytes([value] * 16))
        assert texture.sample([0.25, 0.25]).tolist() == [value / 255] * 4


@pytest.mark.parametrize("taken_first", [False, True])
def test_parameters_reach_it_and_its_successor(texture, taken_first):
    state = {
        gl.TEXTURE_MIN_FILTER: gl.LINEAR_MIPMAP_NEAREST,
        gl.TEXTURE_MAG_FILTER: gl.NEAREST,
        gl.TEXTURE_WRAP_S: gl.CLAMP_TO_EDGE,
        gl.TEXTURE_WRAP_T: gl.CLAMP_TO_BORDER,
        gl.TEXTURE_BORDER_COLOR: (0.25, 0.5, 0.75, 1),
        gl.TEXTURE_MIN_LOD: 0.5,
        gl.TEXTURE_MAX_LOD: 3,
        gl.TEXTURE_MAX_LEVEL: 1,
    }
    if taken_first:
        assert texture.moderngl.repeat_x
    for pname, value in (state | {gl.GENERATE_MIPMAP: True}).items():
        texture.parameter(pname, value)
    for side in (2, 4):
        texture.image((side, side), *RGBA8, TEXELS * 4)
        assert {pname: driver_value(texture, pname) for pname in state} == state
        assert texture.moderngl.filter == (gl.LINEAR_MIPMAP_NEAREST, gl.NEAREST) and not texture.moderngl.repeat_x


def test_what_a_core_context_lacks_has_a_stand_in(texture):
    texture.parameter(gl.TEXTURE_MAG_FILTER, gl.PHASE_SGIX)
    texture.parameter(gl.TEXTURE_WRAP_S, gl.CLAMP)
    assert driver_value(texture, gl.TEXTURE_MAG_FILTER) == gl.NEAREST
    assert driver_value(texture, gl.TEXTURE_WRAP_S) == gl.CLAMP_TO_EDGE


def test_anisotropic_lookups_on_it_use_its_mipmaps_once_it_has_them(texture, own_gl):
    lookup = "gpuext_anisotropic_grad(image, vec2(0.25), vec2(2.0, 0.0), vec2(0.0, 2.0), 16)"
    program = program_for(own_gl, "anisotropic.glsl", "uniform sampler2D image;", lookup)
    theirs = texture.moderngl
    for expected in (TEXELS[:4], MEAN):
        theirs.use(0)
        assert (255 * draw(own_gl, program, (1, 1))[0, 0]).round().tolist() == list(expected)
        texture.generate_mipmaps()


def test_bind_takes_our_context_checks_its_unit_and_outlives_the_texture(own_gl):
    vertex = """#version 330
        #include "gpuext/texture.glsl"
        uniform sampler2D a; uniform gpuext_TextureState a_state; out vec4 found;
        void main() { found = gpuext_sample_grad(a, a_state, vec2(0.25), vec2(0), vec2(0)); }"""
    with gpuext.Context(adopt=own_gl) as ctx:
        program, texture = gpuext.program(ctx, vertex_shader=vertex, varyings=["found"]), ctx.texture()
        texture.image((1, 1), *RGBA8, bytes([255, 0, 255, 0]))
        for unit in ("x", 1.0, -1, 10**6, [1]):
            with pytest.raises(gpuext.InputError, match="unit is"):
                texture.bind(program, "a", unit=unit)
        with pytest.raises(gpuext.InputError, match="program must be"):
            texture.bind(texture.moderngl, "a")
        texture.bind(program, "a", unit=np.int64(3))
        del texture
        ctx.framebuffer((1, 1)).moderngl.use()
        own_gl.vertex_array(program, []).transform(found := own_gl.buffer(reserve=16), moderngl.POINTS, 1)
        assert np.frombuffer(found.read(), np.float32).tolist() == [1, 0, 1, 0]
