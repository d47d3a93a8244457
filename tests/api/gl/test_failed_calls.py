"""A call that fails says why in one of our errors, and changes nothing."""

import itertools
import subprocess
import sys

import numpy as np
import pytest

import gpuext
from gpuext import gl
from gpuext._backends.cpu.gl import storage as cpu_storage
from gpuext._backends.gpu.device import Device

RGBA8 = (gl.RGBA, gl.UNSIGNED_BYTE)
NEW = np.full(8 * 8 * 4, 200, np.uint8)
CALLS = {
    "a new size": lambda texture: texture.image((8, 8), *RGBA8, NEW),
    "a new size, cleared": lambda texture: texture.image((8, 8), *RGBA8, None),
    "the same size": lambda texture: texture.image((4, 4), *RGBA8, NEW),
    "a new size of level 1": lambda texture: texture.image((8, 8), *RGBA8, NEW, level=1),
    "a new level": lambda texture: texture.image((8, 8), *RGBA8, NEW, level=3),
    "a part": lambda texture: texture.sub_image((2, 2), *RGBA8, NEW, at=(0, 0)),
    "mipmaps": lambda texture: texture.generate_mipmaps(),
}


def contents(texture):
    sizes = [texture.get(gl.TEXTURE_WIDTH, level=level) for level in range(5)]
    return [(size, size and texture.get_image(*RGBA8, level=level).tobytes()) for level, size in enumerate(sizes)]


@pytest.mark.parametrize("generate", [False, True], ids=["plain", "generating"])
@pytest.mark.parametrize("call", CALLS)
def test_whichever_allocation_fails_the_texture_is_as_it_was(ctx, call, generate, rng, monkeypatch):
    def failing(function):
        def attempt(*arguments, **options):
            if next(allocations) == fatal:
                raise MemoryError
            return function(*arguments, **options)

        return attempt

    texture = ctx.texture()
    for level in range(3):
        texture.image((4 >> level,) * 2, *RGBA8, rng.integers(256, size=64, dtype=np.uint8), level=level)
    texture.parameter(gl.GENERATE_MIPMAP, generate)
    before, shared = contents(texture), texture.moderngl
    steps = [(Device, "allocating"), (Device, "take"), (cpu_storage, "byte_rows"), (cpu_storage, "box_sums")]
    for fatal in itertools.count():  # noqa: B007
        with monkeypatch.context() as patch:
            for owner, name in [*steps, (cpu_storage.CpuStorage, "define")]:
                patch.setattr(owner, name, failing(getattr(owner, name)))
            allocations = itertools.count()
            try:
                CALLS[call](texture)
                break
            except gpuext.GLError as error:
                assert error.code == gl.OUT_OF_MEMORY
        assert contents(texture) == before and texture.moderngl is shared
    assert fatal > 0 and contents(texture) != before
    assert ctx.moderngl is None or ctx.moderngl.error == "GL_NO_ERROR"


@pytest.mark.parametrize("backend", ["fragment", "cpu"])
def test_images_too_large_for_memory(backend, environment):
    code = f"""if True:
        import resource, gpuext
        from gpuext import gl
        ctx = gpuext.Context("{backend}")
        texture = ctx.texture()
        texture.image((2, 2), gl.RGBA, gl.UNSIGNED_BYTE, bytes(range(16)))
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + (100 << 20),) * 2)
        for call in (
            lambda: ctx.framebuffer((16384, 16384), gl.RGBA32F),
            lambda: ctx.framebuffer((8192, 8192)),
            lambda: ctx.framebuffer((2, 2)).read_pixels((16384, 16384), gl.RGBA, gl.FLOAT),
            lambda: texture.image((4096, 4096), gl.RGBA, gl.FLOAT, None, internal_format=gl.RGBA32F),
        ):
            try:
                call()
            except gpuext.GLError as error:
                print(error.code == gl.OUT_OF_MEMORY)
        print(texture.get(gl.TEXTURE_WIDTH), texture.get_image(gl.RGBA, gl.UNSIGNED_BYTE).tolist() == list(range(16)))
    """
    result = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True, timeout=120)
    assert result.stdout == "True\n" * 4 + "2 True\n", result.stderr


def test_ragged_lists_and_other_odd_arguments(ctx):
    texture, ragged = ctx.texture(), [[0.5, 0.5], [0.5]]
    texture.image((1, 1), *RGBA8, bytes(4))
    for call, message in (
        (lambda: texture.sample(ragged), "coords has rows of unequal length"),
        (lambda: texture.sample([0, 0], ddy=ragged), "ddy has rows of unequal length"),
        (lambda: texture.image((1, 1), *RGBA8, ragged), "data is a list"),
        (lambda: texture.image(ragged, *RGBA8, None), "size is"),
        (lambda: texture.image((1, 1), ragged, gl.FLOAT, None), "format is"),
        (lambda: texture.image((1, 1), gl.RGBA, ragged, None), "type is"),
        (lambda: texture.get_image(*RGBA8, level=ragged), "level is"),
        (lambda: texture.sub_image((1, 1), *RGBA8, bytes(4), at=ragged), "at is"),
        (lambda: texture.parameter(gl.TEXTURE_BORDER_COLOR, ragged * 2), "takes a number"),
        (lambda: texture.parameter(gl.TEXTURE_BORDER_COLOR, np.array(1.0)), "takes four numbers"),
        (lambda: texture.parameter(gl.TEXTURE_MIN_LOD, [1, 2]), "takes a number"),
        (lambda: texture.parameter(gl.TEXTURE_MIN_LOD, 10**400), "takes a number"),
        (lambda: ctx.pixel_store(gl.PACK_ALIGNMENT, ragged), "takes a number"),
        (lambda: ctx.pixel_state(ragged).__enter__(), "settings is"),
        (lambda: ctx.pixel_state(4).__enter__(), "settings is"),
        (lambda: gpuext.program("gl", vertex_shader=""), "context is a str"),
    ):
        with pytest.raises(gpuext.Error, match=message):
            call()


def test_pixel_state_takes_pairs(ctx):
    with ctx.pixel_state([(gl.PACK_ALIGNMENT, 1), (gl.UNPACK_SKIP_ROWS, 3)]):
        assert (ctx.get(gl.PACK_ALIGNMENT), ctx.get(gl.UNPACK_SKIP_ROWS)) == (1, 3)


def test_a_program_needs_gl(cpu_ctx):
    with pytest.raises(gpuext.ContextError, match="needs a shader back end"):
        gpuext.program(cpu_ctx, vertex_shader="")
