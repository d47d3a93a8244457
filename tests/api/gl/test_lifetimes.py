"""Objects that are dropped, moderngl's own collection, and windows that go first."""

import ctypes
import gc
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor

import pytest

import gpuext
from gpuext import gl
from tests.backends import SHADER_BACKENDS

RGBA8 = (gl.RGBA, gl.UNSIGNED_BYTE)
KINDS = ("Texture", "Buffer", "Framebuffer", "Program", "VertexArray", "Sampler")


def alive():
    """The objects of the current context."""
    library = ctypes.CDLL("libGL.so.1")
    return {(kind, name) for kind in KINDS for name in range(1, 200) if library[f"glIs{kind}"](name) & 1}


def busy_objects(ctx):
    texture, framebuffer, frame = ctx.texture(), ctx.framebuffer((2, 2)), ctx.video_frame("uyvy", (2, 2))
    texture.image((2, 2), *RGBA8, bytes(16))
    assert framebuffer.moderngl.size == texture.moderngl.size
    return [texture, framebuffer, frame]


@pytest.mark.parametrize("gc_mode", [None, "auto", "context_gc"])
def test_dropped_objects_are_freed_at_the_next_call(own_gl, gc_mode):
    own_gl.gc_mode = gc_mode
    with gpuext.Context(adopt=own_gl) as ctx:
        for item in busy_objects(ctx):
            item.release()
        before, objects = alive(), busy_objects(ctx)
        assert {kind for kind, _ in alive() - before} >= {"Texture", "Framebuffer"}
        objects.clear()
        ctx.get(gl.PACK_ALIGNMENT)
        own_gl.gc()
        assert alive() == before
    assert not alive() and own_gl.error == "GL_NO_ERROR"


def test_objects_dropped_on_another_thread_wait_for_their_own(own_gl):
    with gpuext.Context(adopt=own_gl) as ctx, ThreadPoolExecutor(1) as pool:
        objects = [ctx.texture()]
        name = objects[0].moderngl.glo
        pool.submit(objects.clear).result()
        assert ("Texture", name) in alive()
        ctx.get(gl.PACK_ALIGNMENT)
        assert ("Texture", name) not in alive()


@pytest.mark.parametrize("backend", SHADER_BACKENDS)
def test_a_dropped_adopting_context_is_freed_by_the_next(own_gl, backend):
    own_gl.gc_mode = "auto"
    busy_objects(gpuext.Context(backend, adopt=own_gl))
    gc.collect()
    assert ("Program" in dict(alive())) and not own_gl.objects
    with gpuext.Context(adopt=own_gl):
        assert not alive()
    assert own_gl.error == "GL_NO_ERROR"


def test_a_moderngl_object_outlives_the_dropped_texture_and_context(own_gl):
    texture = gpuext.Context(adopt=own_gl).texture()
    texture.image((1, 1), *RGBA8, b"abcd")
    theirs = texture.moderngl
    del texture
    gc.collect()
    with gpuext.Context(adopt=own_gl) as ctx:
        assert theirs.read() == b"abcd"
        del theirs
        ctx.get(gl.PACK_ALIGNMENT)
        assert not alive()


def test_the_callers_gc_finds_nothing_of_ours(own_gl):
    own_gl.gc_mode = "context_gc"
    with gpuext.Context(adopt=own_gl) as ctx:
        busy_objects(ctx)[1].release()
        ctx.framebuffer((2, 2))
        own_gl.gc()
        kept = busy_objects(ctx)
    del ctx, kept
    gc.collect()
    assert own_gl.gc() == 0


def test_release_after_their_context_has_gone_raises_nothing(own_gl):
    ctx = gpuext.Context(adopt=own_gl)
    objects = busy_objects(ctx)
    own_gl.release()
    for item in (*objects, ctx):
        item.release()


def test_release_after_their_window_has_gone_spares_the_next_window(display, environment):
    """The second window's context is given the first one's handle, as an allocator often does."""
    code = """
        import glfw, moderngl, gpuext
        from gpuext._backends.gpu.current import current_binding

        def window():
            handle = glfw.create_window(32, 32, "", None, None)
            glfw.make_context_current(handle)
            return handle, moderngl.create_context(libgl="libGL.so.1")

        assert glfw.init()
        first, theirs = window()
        ctx = gpuext.Context(adopt=theirs)
        early, late = ctx.texture(), ctx.texture()
        glfw.destroy_window(first)
        early.release()

        second, theirs = window()
        textures = [theirs.texture((1, 1), 4, b"abcd") for _ in range(4)]
        ctx._owner.use()._session._binding = current_binding()
        late.release()
        ctx.release()
        print([texture.read() for texture in textures] == [b"abcd"] * 4, theirs.error)
    """
    command, env = [sys.executable, "-c", textwrap.dedent(code)], environment | {"DISPLAY": display}
    result = subprocess.run(command, env=env, capture_output=True, text=True, timeout=120)
    assert (result.stdout, result.stderr) == ("True GL_NO_ERROR\n", "")
