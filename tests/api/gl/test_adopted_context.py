import ctypes
import itertools

import moderngl
import numpy as np
import pytest

import gpuext
from gpuext import gl
from gpuext._backends.gpu import device, programs

FRAME = bytes([10, 1, 50, 2, 21, 3, 101, 4] * 3)
CODES = [[[1, 10, 50], [2, 16, 76], [3, 21, 101], [4, 21, 101]]] * 3
QUERIES = {
    "DRAW_FRAMEBUFFER_BINDING": 0x8CA6, "READ_FRAMEBUFFER_BINDING": 0x8CAA, "VIEWPORT": 0x0BA2, "SCISSOR_BOX": 0x0C10,
    "BLEND": 0x0BE2, "SCISSOR_TEST": 0x0C11, "DEPTH_TEST": 0x0B71, "CULL_FACE": 0x0B44, "RASTERIZER_DISCARD": 0x8C89,
    "COLOR_WRITEMASK": 0x0C23, "POLYGON_MODE": 0x0B40, "CURRENT_PROGRAM": 0x8B8D, "ACTIVE_TEXTURE": 0x84E0,
    "TEXTURE_BINDING_2D": 0x8069, "SAMPLER_BINDING": 0x8919, "VERTEX_ARRAY_BINDING": 0x85B5,
    "PACK_ALIGNMENT": 0x0D05, "UNPACK_ALIGNMENT": 0x0CF5, "UNPACK_SKIP_ROWS": 0x0CF3, "UNPACK_ROW_LENGTH": 0x0CF2,
    "PIXEL_PACK_BUFFER_BINDING": 0x88ED, "PIXEL_UNPACK_BUFFER_BINDING": 0x88EF, "COLOR_LOGIC_OP": 0x0BF2,
    "UNPACK_SWAP_BYTES": 0x0CF0, "UNPACK_SKIP_PIXELS": 0x0CF4, "PACK_SWAP_BYTES": 0x0D00, "PACK_ROW_LENGTH": 0x0D02,
    "PACK_SKIP_ROWS": 0x0D03, "PACK_SKIP_PIXELS": 0x0D04, "CLAMP_READ_COLOR": 0x891C, "CLIP_DISTANCE0": 0x3000,
    "UNPACK_SKIP_IMAGES": 0x806D, "UNPACK_IMAGE_HEIGHT": 0x806E, "PACK_SKIP_IMAGES": 0x806B,
    "PACK_IMAGE_HEIGHT": 0x806C,
}  # fmt: skip


def gl_state():
    state = {}
    for name, pname in QUERIES.items():
        values = (ctypes.c_int * 4)()
        ctypes.CDLL("libGL.so.1").glGetIntegerv(pname, values)
        state[name] = list(values)
    ctypes.CDLL("libGL.so.1").glGetIntegeri_v(0x8F3A, 0, values)
    return state | {"IMAGE_BINDING_NAME": values[0]}


def set_hostile_state(theirs):
    target = theirs.framebuffer(theirs.texture((8, 8), 4), theirs.depth_renderbuffer((8, 8)))
    target.use()
    target.viewport, target.scissor, target.color_mask = (1, 2, 3, 4), (5, 5, 1, 1), (False, True, False, False)
    theirs.enable(moderngl.BLEND | moderngl.DEPTH_TEST | moderngl.CULL_FACE | moderngl.RASTERIZER_DISCARD)
    theirs.blend_func, theirs.cull_face, theirs.wireframe = (moderngl.ZERO, moderngl.ONE), "front_and_back", True
    theirs.sampler(filter=(moderngl.LINEAR_MIPMAP_LINEAR, moderngl.LINEAR)).use(0)
    theirs.texture((1, 1), 4).bind_to_image(0)
    theirs.texture((1, 1), 4).use(0)
    api = ctypes.CDLL("libGL.so.1")
    api.glUseProgram(theirs.program("#version 330\nvoid main() { gl_Position = vec4(0); }").glo)
    store = ("SKIP_ROWS", "SKIP_PIXELS", "SKIP_IMAGES", "ROW_LENGTH", "IMAGE_HEIGHT", "SWAP_BYTES")
    for way, name in itertools.product(("PACK", "UNPACK"), store):
        api.glPixelStorei(getattr(gl, f"{way}_{name}"), 1)
    for binding in (0x88EB, 0x88EC):  # PIXEL_PACK_BUFFER, PIXEL_UNPACK_BUFFER
        api.glBindBuffer(binding, theirs.buffer(reserve=4).glo)
    api.glEnable(QUERIES["COLOR_LOGIC_OP"])
    api.glEnable(QUERIES["CLIP_DISTANCE0"])
    api.glLogicOp(0x1500)  # CLEAR
    api.glColorMask(0, 0, 1, 0)  # not the one that moderngl would put back with the framebuffer
    api.glClampColor(QUERIES["CLAMP_READ_COLOR"], 1)
    return target


@pytest.mark.whole
@pytest.mark.parametrize("backend", ["fragment", "compute"])
def test_their_state_neither_changes_nor_spoils_results(backend, own_gl):
    target = set_hostile_state(own_gl)
    before = gl_state()
    with gpuext.Context(backend, adopt=own_gl) as ctx:
        assert gpuext.decode(FRAME, "uyvy", (4, 3), channels="ycbcr", ctx=ctx).tolist() == CODES
        texture = ctx.texture()
        texture.image((2, 1), gl.RED, gl.FLOAT, np.float32([2.25, 2.75]), internal_format=gl.R32F)
        texture.generate_mipmaps()
        assert texture.sample([0.25, 0.5], [[0, 0], [4, 0]])[:, 0].tolist() == [2.25, 2.5]
        volume = ctx.texture(gl.TEXTURE_3D)
        volume.image((1, 2, 2), gl.RGBA, gl.UNSIGNED_BYTE, bytes(range(16)))
        assert volume.get_image(gl.RGBA, gl.UNSIGNED_BYTE).tolist() == list(range(16))
        framebuffer = ctx.framebuffer((1, 1))
        framebuffer.draw_pixels((1, 1), gl.RGBA, gl.UNSIGNED_BYTE, bytes([1, 2, 3, 4]))
        assert framebuffer.read_pixels((1, 1), gl.BGR, gl.UNSIGNED_BYTE)[:3].tolist() == [3, 2, 1]
        assert framebuffer.moderngl.size == (1, 1)
        assert gl_state() == before
    assert gl_state() == before
    assert own_gl.fbo is target and own_gl.error == "GL_NO_ERROR"


def test_a_headless_context_of_ours_leaves_theirs_current(own_gl):
    theirs = own_gl.texture((1, 1), 4, b"abcd")
    with gpuext.Context("fragment") as ctx:
        assert gpuext.decode(FRAME, "uyvy", (4, 3), channels="ycbcr", ctx=ctx).tolist() == CODES
        assert theirs.read() == b"abcd"
    assert theirs.read() == b"abcd"


def test_release_frees_our_objects_in_their_context(own_gl):
    is_texture = ctypes.CDLL("libGL.so.1").glIsTexture
    with gpuext.Context(adopt=own_gl) as ctx:
        gpuext.decode(FRAME, "uyvy", (4, 3), ctx=ctx)
        ctx.framebuffer((2, 2))
        assert any(is_texture(name) & 1 for name in range(1, 50))
    assert not any(is_texture(name) & 1 for name in range(1, 50))


def test_their_release_is_an_error_for_us_not_a_crash(own_gl):
    ctx = gpuext.Context(adopt=own_gl)
    own_gl.release()
    with pytest.raises(gpuext.ContextError, match="moderngl context has been released"):
        ctx.texture()
    ctx.release()


def test_what_they_draw_is_what_we_read(shader_ctx):
    with shader_ctx.framebuffer((2, 1)) as framebuffer:
        framebuffer.moderngl.clear(0.2, 0.4, 0.6, 1)
        packed = framebuffer.read_pixels((2, 1), gl.FORMAT_SUBSAMPLE_24_24_OML, gl.UNSIGNED_BYTE)
    assert packed.tolist() == [51, 102, 153, 102]


@pytest.mark.parametrize("backend", ["fragment", "compute"])
def test_evicting_what_was_bound_when_they_took_the_context_flags_no_error(backend, monkeypatch):
    monkeypatch.setattr(programs, "_KEPT_PROGRAMS", 1)
    monkeypatch.setattr(device, "_KEPT_SCRATCH", 1)
    with gpuext.Context(backend) as ctx:
        gpuext.decode(FRAME, "uyvy", (4, 3), ctx=ctx)
        theirs = ctx.moderngl
        assert gpuext.decode(FRAME * 9, "uyvy", (4, 27), channels="ycbcr", ctx=ctx).tolist() == CODES * 9
        assert theirs.error == "GL_NO_ERROR"


def test_releasing_a_framebuffer_that_they_left_bound_flags_no_error(own_gl):
    with gpuext.Context(adopt=own_gl) as ctx, ctx.framebuffer((2, 1)) as framebuffer:
        framebuffer.moderngl.use()
    assert own_gl.error == "GL_NO_ERROR"
    assert gl_state()["DRAW_FRAMEBUFFER_BINDING"][0] == 0
